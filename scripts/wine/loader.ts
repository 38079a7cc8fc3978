import { spawnSync } from 'node:child_process'
import { copyFileSync, existsSync, mkdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cached } from '../support/cache'
import { downloadPackages } from '../support/debian'
import { capture } from '../support/process'

const LOADER_32 = '/usr/lib/wine/wine'
const LOADER_64 = '/usr/lib/wine/wine64'

export interface Loader {
  /** The command that runs a Windows program. */
  command: string
  /** Whether 32-bit programs, such as ISCC and Setup, are emulated. Their times then compare with nothing. */
  emulates32Bit: boolean
}

/**
 * Wine starts the loaders that stand beside its own, and finds its files relative to them. So this mirrors /usr, with
 * a script in place of the 32-bit loader.
 */
function makeEmulatingLoader(usr: string): void {
  const folder = join(usr, 'lib/wine')
  mkdirSync(folder, { recursive: true })
  for (const name of ['share', 'lib/x86_64-linux-gnu', 'lib/i386-linux-gnu', 'lib/wine/wineserver']) {
    symlinkSync(join('/usr', name), join(usr, name))
  }
  copyFileSync(LOADER_64, join(folder, 'wine64'))
  copyFileSync(LOADER_32, join(folder, 'wine32'))
  // Debian 12's qemu shares one segment table among threads, which Wine does not survive. Debian 13's is static.
  const work = dirname(usr)
  capture('dpkg-deb', ['--extract', ...downloadPackages(work, 'trixie', 'amd64', ['qemu-user']), work])
  copyFileSync(join(work, 'usr/bin/qemu-i386'), join(folder, 'qemu-i386'))
  const preload = ['-o', join(folder, 'qemu-fixes.so'), join(__dirname, 'qemu-fixes.c')]
  capture('gcc', ['-m32', '-O2', '-shared', '-fPIC', '-nostdlib', ...preload])
  const script = '#!/bin/sh\nexec "${0%/*}/qemu-i386" -E LD_PRELOAD="${0%/*}/qemu-fixes.so" -0 "$0" "${0}32" "$@"\n'
  writeFileSync(join(folder, 'wine'), script, { mode: 0o755 })
}

function chooseLoader(): Loader {
  // Some virtual machines run 64-bit code only.
  const lacks32Bit = existsSync(LOADER_32) && spawnSync(LOADER_32, ['--version']).status !== 0
  if (!lacks32Bit) return { command: 'wine', emulates32Bit: false }
  const usr = cached(`wine/qemu-loader-${statSync(LOADER_64).mtimeMs}`, makeEmulatingLoader)
  return { command: join(usr, 'lib/wine/wine64'), emulates32Bit: true }
}

let chosen: Loader | undefined

export function wineLoader(): Loader {
  return (chosen ??= chooseLoader())
}

let canFixLayout: boolean | undefined

/**
 * The program and arguments that run `args` in Wine. Debian's Wine has no preloader, so once in thousands of starts the
 * kernel's random heap covers a page that Windows programs need, and the start fails. `setarch` turns that off for this
 * command and its children. Some containers forbid it.
 */
export function wineCommand(...args: string[]): [string, string[]] {
  const fixedLayout = ['--addr-no-randomize']
  canFixLayout ??= spawnSync('setarch', [...fixedLayout, 'true']).status === 0
  const { command } = wineLoader()
  return canFixLayout ? ['setarch', [...fixedLayout, command, ...args]] : [command, args]
}
