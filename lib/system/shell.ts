import { resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { requireWindows } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions, type Call } from '../core/options'
import { checkBoolean, checkOneOf, checkOptions, checkPath, checkText, optionNames } from '../core/validate'
import { callWindows } from './call'
import { commandLineFor } from './command-line'
import { actingToken, environmentFor, originalToken, type Token } from './original-user'

/** Win32's `SW_*` numbers. Like Inno Setup, a minimized window does not take the focus. */
export const showCommands = { hidden: 0, normal: 1, maximized: 3, minimized: 7 } as const

/** @internal */
export type Show = keyof typeof showCommands

/** Options of `shellExecute`. An abort ends the wait, not the program. */
export interface ShellExecuteOptions extends AbortOptions {
  /** A list is quoted so that the program gets each item as it is. A string is the command line itself. */
  args?: readonly string[] | string | undefined
  /** Such as `open`, `print`, or `runas` to elevate. The default is the file type's own. */
  verb?: string | undefined
  /** Waits for the program to end. */
  wait?: boolean | undefined
  workingDirectory?: string | undefined
  show?: keyof typeof showCommands | undefined
  /** In an elevated process, opens it with the ordinary rights of the user who started that process. */
  asOriginalUser?: boolean | undefined
}

const shellOptionNames = optionNames<ShellExecuteOptions>({
  signal: true,
  args: true,
  verb: true,
  wait: true,
  workingDirectory: true,
  show: true,
  asOriginalUser: true,
})

/** @internal An empty string stands for the default. */
export interface ShellCommand {
  file: string
  args: string
  verb: string
  wait: boolean
  /** Waits until the program is ready for input. */
  untilIdle: boolean
  workingDirectory: string
  show: number
}

interface Binding {
  startShellExecute(command: ShellCommand, token?: Token, environment?: string[]): JobHandle<number | undefined>
  notifyAssociationsChanged(): void
}

/** @internal */
export function shellCommandOf(file: string, options: ShellExecuteOptions): ShellCommand {
  const { args, verb = '', wait = false, workingDirectory, show = 'normal' } = options
  return {
    file: checkPath(file, 'file'),
    args: commandLineFor(file, args, 'options.args'),
    verb: checkText(verb, 'options.verb'),
    wait: checkBoolean(wait, 'options.wait'),
    untilIdle: false,
    workingDirectory:
      workingDirectory === undefined ? '' : resolve(checkPath(workingDirectory, 'options.workingDirectory')),
    show: showCommands[checkOneOf(show, 'options.show', ['normal', 'minimized', 'maximized', 'hidden'])],
  }
}

/** @internal Gives the exit code, if it waited for a process. */
export function execute(command: ShellCommand, token: Token | undefined, call: Call): Promise<number | undefined> {
  const start = (): JobHandle<number | undefined> =>
    loadAddon<Binding>().startShellExecute(command, token, token && environmentFor(token))
  return runJob(call.operation, start, { signal: call.signal })
}

export async function shellExecute(file: string, given?: ShellExecuteOptions): Promise<{ exitCode?: number }> {
  const operation = 'shellExecute'
  requireWindows(operation)
  const options = checkOptions(given, shellOptionNames)
  const command = shellCommandOf(file, options)
  const asOriginalUser = checkBoolean(options.asOriginalUser ?? false, 'options.asOriginalUser')
  const call = { operation, signal: checkSignal(options.signal) }
  const token = asOriginalUser ? await originalToken(file, call) : actingToken()
  const exitCode = await execute(command, token, call)
  return exitCode === undefined ? {} : { exitCode }
}

export function notifyAssociationsChanged(): void {
  callWindows('notifyAssociationsChanged', (binding: Binding) => binding.notifyAssociationsChanged())
}
