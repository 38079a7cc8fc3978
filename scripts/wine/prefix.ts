import { lstatSync, mkdirSync, mkdtempSync, readdirSync, rmSync, unlinkSync } from 'node:fs'
import { join } from 'node:path'
import { cached, cacheFolder } from '../support/cache'
import { capture, run } from '../support/process'
import { wineCommand, wineLoader } from './loader'

/** Wine's services inherit the streams of the command that starts them, and would hold a pipe open for ever. */
export const silently = { stdio: 'ignore', timeout: 600_000 } as const

export function wineEnvironment(prefix: string, display: string): NodeJS.ProcessEnv {
  return {
    ...process.env,
    WINEPREFIX: prefix,
    ...(wineLoader().emulates32Bit && { INNO_NATIVE_EMULATED_32_BIT: '1' }),
    DISPLAY: display,
    WINEDEBUG: process.env.WINEDEBUG ?? '-all',
    // No offers to download Mono or Gecko, no entries in the user's menus, no debugger waiting after a crash.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe,winedbg.exe=',
    // The locale decides how Wine spells file names on the host.
    LC_ALL: 'C.UTF-8',
  }
}

/** Wine links Desktop, Documents and the like to the user's real folders, where tests must not write. */
function replaceLinksWithFolders(folder: string): void {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name)
    const stats = lstatSync(path)
    if (stats.isDirectory()) replaceLinksWithFolders(path)
    if (!stats.isSymbolicLink()) continue
    unlinkSync(path)
    mkdirSync(path)
  }
}

function templatePrefix(display: string): string {
  const version = /[\d.]+/.exec(capture(...wineCommand('--version')))?.[0]
  return cached(`wine/prefix-${version}`, (prefix) => {
    console.error('Making a Wine prefix (once)')
    const options = { ...silently, env: wineEnvironment(prefix, display) }
    run(...wineCommand('wineboot', '--init'), options)
    // A new prefix reports Windows 7, which Node refuses.
    run(...wineCommand('winecfg', '-v', 'win10'), options)
    run('wineserver', ['--wait'], options)
    replaceLinksWithFolders(join(prefix, 'drive_c/users'))
  })
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH'
  }
}

/** A new, empty folder for one session. Those left by killed processes are removed on the way. */
export function makeSessionFolder(): string {
  const parent = join(cacheFolder, 'wine')
  mkdirSync(parent, { recursive: true })
  for (const name of readdirSync(parent)) {
    const owner = /^session-(\d+)-/.exec(name)?.[1]
    if (owner && !isRunning(Number(owner))) rmSync(join(parent, name), { recursive: true, force: true })
  }
  return mkdtempSync(join(parent, `session-${process.pid}-`))
}

/** Makes a clean prefix in a moment: Wine's own programs are hard links into a template, and all else is a copy. */
export function createPrefix(prefix: string, display: string): void {
  const template = templatePrefix(display)
  capture('cp', ['--archive', '--link', template, prefix])
  const programs = ['dll', 'exe', 'sys', 'drv', 'ocx', 'cpl', 'nls', '*16'].flatMap((type) => [
    '!',
    '-name',
    `*.${type}`,
  ])
  const copy = ['cp', '--archive', '--parents', '--remove-destination', '--target-directory', prefix]
  capture('find', ['.', '-type', 'f', ...programs, '-exec', ...copy, '{}', '+'], { cwd: template })
}
