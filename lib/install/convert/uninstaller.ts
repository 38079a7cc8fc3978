// Setup writes unins000.exe. A converted plan has a command line in its place, by default this package's own command.

import { joinArguments } from '../../system/command-line'
import { cliPath } from '../call/public-call'
import { literal } from './texts'

/** A command line with constants, in two parts. */
export interface Uninstaller {
  program: string
  args: string
}

/** Windows's quoting is right on every platform, since only Windows ever runs the command. */
export function defaultUninstallCommand(appId: string, mode?: 'admin' | 'user'): string {
  const command = [cliPath(), 'uninstall', `--app-id=${appId}`, ...(mode ? [`--mode=${mode}`] : [])]
  // The dot keeps the backslash of a drive's root from escaping the quote.
  return `"${literal(process.execPath)}" ${literal(joinArguments(command))} "{app}\\."`
}

export function splitCommand(command: string): Uninstaller {
  const [whole, quoted, bare] = /^\s*(?:"([^"]*)"?|(\S*))\s*/.exec(command)!
  return { program: quoted ?? bare!, args: command.slice(whole.length) }
}
