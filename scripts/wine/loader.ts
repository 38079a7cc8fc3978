import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { cached } from '../support/cache'
import { installPackages } from '../support/debian'

const LOADER_32 = '/usr/lib/wine/wine'
const LOADER_64 = '/usr/lib/wine/wine64'

export interface Loader {
  /** The command that runs a Windows program. */
  command: string
  /** Whether 32-bit programs, such as ISCC and Setup, are emulated. Their times then compare with nothing. */
  emulates32Bit: boolean
}

function chooseLoader(): Loader {
  const lacks32Bit = existsSync(LOADER_32) && spawnSync(LOADER_32, ['--version']).status !== 0
  if (!lacks32Bit) return { command: 'wine', emulates32Bit: false }
  // Some virtual machines run 64-bit code only. When Wine cannot start its own 32-bit loader, it tries the one beside
  // WINELOADER, and that one runs it in qemu.
  installPackages('qemu')
  const folder = cached('wine/emulating-loader', (path) => {
    mkdirSync(path)
    symlinkSync(LOADER_64, join(path, 'wine64'))
    writeFileSync(join(path, 'wine'), `#!/bin/sh\nexec qemu-i386 ${LOADER_32} "$@"\n`, { mode: 0o755 })
  })
  return { command: join(folder, 'wine64'), emulates32Bit: true }
}

let chosen: Loader | undefined

export function wineLoader(): Loader {
  return (chosen ??= chooseLoader())
}
