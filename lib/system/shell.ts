import { resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { requireWindows } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions } from '../core/options'
import { checkBoolean, checkOneOf, checkOptions, checkPath, checkText, optionNames } from '../core/validate'
import { callWindows } from './call'
import { commandLineFor } from './command-line'

/** Win32's `SW_*` numbers. Like Inno Setup, a minimized window does not take the focus. */
export const showCommands = { hidden: 0, normal: 1, maximized: 3, minimized: 7 } as const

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
}

const shellOptionNames = optionNames<ShellExecuteOptions>({
  signal: true,
  args: true,
  verb: true,
  wait: true,
  workingDirectory: true,
  show: true,
})

interface Binding {
  startShellExecute(command: object): JobHandle<number | undefined>
  notifyAssociationsChanged(): void
}

export async function shellExecute(file: string, options?: ShellExecuteOptions): Promise<{ exitCode?: number }> {
  const operation = 'shellExecute'
  requireWindows(operation)
  const {
    args,
    verb = '',
    wait = false,
    workingDirectory,
    show = 'normal',
    signal,
  } = checkOptions(options, shellOptionNames)
  const command = {
    file: checkPath(file, 'file'),
    args: commandLineFor(file, args, 'options.args'),
    verb: checkText(verb, 'options.verb'),
    wait: checkBoolean(wait, 'options.wait'),
    workingDirectory:
      workingDirectory === undefined ? '' : resolve(checkPath(workingDirectory, 'options.workingDirectory')),
    show: showCommands[checkOneOf(show, 'options.show', ['normal', 'minimized', 'maximized', 'hidden'])],
  }
  const exitCode = await runJob(operation, () => loadAddon<Binding>().startShellExecute(command), {
    signal: checkSignal(signal),
  })
  return exitCode === undefined ? {} : { exitCode }
}

export function notifyAssociationsChanged(): void {
  callWindows('notifyAssociationsChanged', (binding: Binding) => binding.notifyAssociationsChanged())
}
