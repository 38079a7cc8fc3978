// `spawn` for a program that is to have another token than this process, or a certain kind of window, which Node cannot do.
import { loadAddon } from '../core/addon'
import { runJob, type JobHandle } from '../core/job'
import type { Call } from '../core/options'
import { joinArguments } from './command-line'
import { environmentFor, variableIn, type Token } from './original-user'
import { findProgram } from './program-search'
import { showCommands, type Show } from './shell'

export interface Program {
  /** A path, or a name to look for on PATH. */
  file: string
  /** A string is the command line itself. */
  args: readonly string[] | string
  workingDirectory: string
  show: Show
  /** Its end is not waited for. */
  detached: boolean
  /** For a detached program: waits until it is ready for input. */
  untilIdle?: boolean
  /** Each as `name=value`. The default is that of the token's user. */
  environment?: string[]
  onOutput?: ((bytes: Buffer) => void) | undefined
}

interface Binding {
  startProgram(program: object, token: Token | undefined): JobHandle<number | undefined, Buffer>
}

const ownEnvironment = (): string[] => Object.entries(process.env).map((variable) => variable.join('='))

/**
 * Gives the exit code, unless the program is detached. An abort ends one that is not, and waits for that. Without a
 * token the program has our own rights.
 */
export function runWithToken(program: Program, token: Token | undefined, call: Call): Promise<number | undefined> {
  const { args, workingDirectory, detached, untilIdle = false, onOutput } = program
  const environment = program.environment ?? (token ? environmentFor(token) : ownEnvironment())
  const show = showCommands[program.show]
  const file = findProgram(program.file, workingDirectory, variableIn(environment, 'PATH'), call)
  const line = typeof args === 'string' ? args : joinArguments(args)
  const commandLine = `"${program.file}"${line && ` ${line}`}`
  const start = { file, commandLine, workingDirectory, show, detached, untilIdle, environment, wantsOutput: !!onOutput }
  return runJob(call.operation, () => loadAddon<Binding>().startProgram(start, token), {
    signal: call.signal,
    onRequest(bytes, reply) {
      onOutput?.(bytes)
      reply.answer()
    },
  })
}
