import type { ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { dirname, isAbsolute, join } from 'node:path'
import type { Readable } from 'node:stream'
import { failure, onWindows, quoted, seam, throwIfAborted, toPublicError } from '../../../core'
import { getFolderPath, isElevated } from '../../../system'
import { commandLineFor } from '../../../system/command-line'
import { systemFolder } from '../../../system/folders'
import { actingToken, originalToken, type Token } from '../../../system/original-user'
import { findFromSystemFolder } from '../../../system/program-search'
import { runWithToken } from '../../../system/run-with-token'
import { execute, shellCommandOf, type Show } from '../../../system/shell'
import { accountOf, launchAs, originalUid, type Launch } from '../../../system/unix-user'
import type { Settings } from '../../call'
import { bitnessOf, has } from '../../plan'

export interface Command {
  filename: string
  /** A string is a Windows command line. */
  args: string[] | string
  workingDir?: string
  verb?: string
  flags: string[]
  acceptExitCodes: number[] | 'any'
}

/** ERROR_SUCCESS_REBOOT_INITIATED and ERROR_SUCCESS_REBOOT_REQUIRED. */
const RESTART_CODES = [1641, 3010]
/** A program may hand its output pipes to another that outlives it. */
const LAST_OUTPUT_MS = 200
const LAST_WORDS_MS = 2000

/** Windows looks for a bare name in the working directory first, which must not be the downloads folder. */
function workingDirOf({ filename, workingDir }: Command): string | undefined {
  if (workingDir !== undefined) return workingDir
  return isAbsolute(filename) ? dirname(filename) : onWindows ? getFolderPath('system') : undefined
}

export const isBatchFile = (name: string): boolean => /\.(bat|cmd)[. ]*$/i.test(name)

/** cmd.exe takes away the first and the last quote of what follows /C, so the whole line gets a pair more. */
function throughCmd(command: Command): Command {
  const line = commandLineFor(command.filename, command.args, 'args')
  return {
    ...command,
    filename: join(systemFolder(bitnessOf(command)!), 'cmd.exe'),
    args: `/C ""${command.filename}"${line && ` ${line}`}"`,
    workingDir: workingDirOf(command),
  }
}

const showOf = (command: Command): Show =>
  (['hidden', 'minimized', 'maximized'] as const).find((show) => has(command, `run${show}`)) ?? 'normal'

/** An abort ends the program, and waits for that, since it may hold files that the rollback must move. */
async function waitFor(child: ChildProcess, { signal }: Settings): Promise<number | string> {
  let timer: NodeJS.Timeout | undefined
  const stop = (): void => {
    child.kill()
    timer = setTimeout(() => child.kill('SIGKILL'), LAST_WORDS_MS)
  }
  signal?.addEventListener('abort', stop)
  const closed = new Promise((done) => child.once('close', done))
  try {
    const [code, killer] = await once(child, 'exit')
    clearTimeout(timer)
    await Promise.race([closed, new Promise((done) => (timer = setTimeout(done, LAST_OUTPUT_MS)))])
    throwIfAborted(signal)
    return code ?? killer
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', stop)
    for (const pipe of [child.stdout, child.stderr]) pipe?.destroy()
  }
}

/** Off Windows `postinstall` alone does not ask for it: a program that registers a daemon there needs root. */
export const wantsOriginalUser = (entry: { flags?: readonly string[] | undefined }): boolean =>
  has(entry, 'runasoriginaluser') || (onWindows && has(entry, 'postinstall') && !has(entry, 'runascurrentuser'))

function logLinesOf(input: Readable, settings: Settings): void {
  // Most installations run no program, and these modules take milliseconds to load.
  const { createInterface } = require('node:readline') as typeof import('node:readline')
  createInterface({ input }).on('line', settings.log!)
}

async function startNatively(
  command: Command,
  token: Token | undefined,
  settings: Settings,
): Promise<number | undefined> {
  const { PassThrough } = require('node:stream') as typeof import('node:stream')
  const output = has(command, 'logoutput') && settings.log ? new PassThrough() : undefined
  if (output) logLinesOf(output, settings)
  const program = {
    ...{ file: command.filename, args: command.args, workingDirectory: workingDirOf(command)! },
    show: showOf(command),
    detached: has(command, 'nowait') || has(command, 'waituntilidle'),
    untilIdle: has(command, 'waituntilidle'),
    onOutput: output && ((bytes: Buffer) => void output.write(bytes)),
  }
  try {
    return await runWithToken(program, token, settings)
  } finally {
    // The last line may lack its line break.
    if (output) await once(output.end(), 'end')
  }
}

async function launchOf(command: Command, settings: Settings): Promise<Launch> {
  const file = command.filename
  const args = command.args === '' ? [] : [command.args].flat()
  const uid = !onWindows && wantsOriginalUser(command) && isElevated() ? originalUid(process.env) : undefined
  if (uid === undefined) return { file, args, options: {} }
  return launchAs(await accountOf(uid, settings), file, args, workingDirOf(command) ?? '.', settings)
}

/** Gives the exit code, the name of the signal that ended the program, or nothing if it is not waited for. */
async function start(command: Command, settings: Settings): Promise<number | string | undefined> {
  const { filename, args, verb } = command
  const byShell = has(command, 'shellexec')
  if (onWindows && !byShell && has(command, 'batch') && isBatchFile(filename))
    return start(throughCmd(command), settings)
  if (!byShell && has(command, 'fromsystemdir') && !isAbsolute(filename))
    return start({ ...command, filename: findFromSystemFolder(filename, bitnessOf(command)!, settings) }, settings)
  const show = showOf(command)
  const untilIdle = has(command, 'waituntilidle')
  const token = onWindows
    ? wantsOriginalUser(command)
      ? await originalToken(filename, settings)
      : actingToken()
    : undefined
  if (byShell) {
    const options = {
      args,
      verb,
      show,
      wait: has(command, 'waituntilterminated'),
      workingDirectory: workingDirOf(command),
    }
    return execute({ ...shellCommandOf(filename, options), untilIdle }, token, settings)
  }
  // Node's `spawn` can do none of these.
  if (token || untilIdle || show === 'minimized' || show === 'maximized') return startNatively(command, token, settings)
  const launch = await launchOf(command, settings)
  throwIfAborted(settings.signal)
  const { spawn } = require('node:child_process') as typeof import('node:child_process')
  const detached = has(command, 'nowait')
  const output = has(command, 'logoutput') && settings.log ? 'pipe' : 'ignore'
  const child = spawn(launch.file, launch.args, {
    ...launch.options,
    // Node then quotes nothing, not even the program's own name.
    ...(typeof args === 'string' && { windowsVerbatimArguments: true, argv0: `"${filename}"` }),
    cwd: workingDirOf(command),
    stdio: ['ignore', output, output],
    windowsHide: show === 'hidden',
    detached,
  })
  for (const input of [child.stdout, child.stderr]) if (input) logLinesOf(input, settings)
  if (!detached) return waitFor(child, settings)
  await once(child, 'spawn')
  child.unref()
  return undefined
}

/** Gives whether the program asks for a restart. `subject` is what a failure is about. */
export async function runCommand(command: Command, settings: Settings, subject = command.filename): Promise<boolean> {
  const { filename, args, acceptExitCodes } = command
  throwIfAborted(settings.signal)
  seam.onStep?.(`run ${filename}`)
  settings.log?.(`run ${[filename, ...(has(command, 'dontlogparameters') ? [] : [args].flat())].map(quoted).join(' ')}`)
  const outcome = await start(command, settings).catch((error) => {
    throw toPublicError(error, settings.operation)
  })
  if (outcome === undefined || outcome === 0) return false
  const exitCode = typeof outcome === 'number' ? outcome >>> 0 : undefined
  const ending = exitCode === undefined ? `was ended by ${outcome}` : `exited with code ${exitCode}`
  const message = `${quoted(filename)} ${ending}${subject === filename ? '' : ` for ${quoted(subject)}`}`
  settings.log?.(message)
  if (exitCode !== undefined && RESTART_CODES.includes(exitCode)) return true
  if (acceptExitCodes === 'any' || acceptExitCodes.some((code) => code >>> 0 === exitCode)) return false
  throw Object.assign(failure(settings, 'ERR_RUN_FAILED', message, subject), { exitCode })
}
