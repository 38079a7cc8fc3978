// The records of [UninstallRun] entries.
import { extname, resolve } from 'node:path'
import { quoted } from '../../core'
import { examine, whyWindowsRefuses } from '../../files'
import { getFolderPath } from '../../system/folders'
import { isUrl } from '../plan'
import { runItem } from '../sections/run'
import { bitsOf, type Converter } from './conversion'
import { normalised } from './paths'
import type { LogRecord } from './setup-log'

// prettier-ignore
const runHas = bitsOf({
  nowait: 0x1, waituntilidle: 0x2, shellexec: 0x4, skipifdoesntexist: 0x20, runhidden: 0x40, shellMayWait: 0x80,
  is64Bit: 0x100, dontlogparameters: 0x200, logoutput: 0x400,
})

const plainFlags = ['skipifdoesntexist', 'runhidden', 'dontlogparameters'] as const

function flagsOf(record: LogRecord, filename: string): string[] {
  const flags = plainFlags.filter((flag) => runHas(record, flag))
  const shellReturnsAtOnce = runHas(record, 'shellexec') && !runHas(record, 'shellMayWait')
  // Waiting for the end of a program that was only to become idle could take for ever.
  const waits = !runHas(record, 'nowait') && !runHas(record, 'waituntilidle') && !shellReturnsAtOnce
  // Setup starts a batch file as it does a program. We need the shell for that.
  if (runHas(record, 'shellexec') || /\.(bat|cmd)$/i.test(filename))
    return [...flags, 'shellexec', waits ? 'waituntilterminated' : 'nowait']
  if (!waits) return [...flags, 'nowait']
  return runHas(record, 'logoutput') ? [...flags, 'logoutput'] : flags
}

export const convertRun: Converter = (record, origin, conversion) => {
  const [program = '', args = '', folder, runOnceId, verb] = record.fields
  const byShell = runHas(record, 'shellexec')
  const bitness = byShell ? origin.bitness : runHas(record, 'is64Bit') ? 64 : 32
  // Setup's uninstaller works in the system folder.
  const absolute = (written: string): string => normalised(written) ?? resolve(getFolderPath('system'), written)
  const locate = (written: string): string => {
    const path = absolute(written)
    return /^[a-z]:\\$/i.test(path) ? path : origin.paths.local(path, bitness)
  }
  const programOf = (): string => {
    if (byShell && isUrl(program)) return program
    if (!/[\\/]/.test(program) && !runHas(record, 'skipifdoesntexist')) {
      if (program === '' || whyWindowsRefuses(program)) throw new Error(`${quoted(program)} is not a program's name`)
      return program
    }
    const path = locate(program)
    return extname(path) === '' && !byShell && examine(`${path}.exe`) ? `${path}.exe` : path
  }
  const filename = programOf()
  // Without a RunOnceId it is what a plan's entry for the same command gets, so that an upgrade does not run it twice.
  const id = runOnceId || JSON.stringify([filename, args].filter(Boolean))
  const command = {
    filename,
    args,
    workingDir: folder ? locate(folder) : undefined,
    verb: (byShell && verb) || undefined,
    flags: flagsOf(record, filename),
  }
  conversion.add(runItem, { id, ...command, acceptExitCodes: 'any' }, runOnceId ? id.toLowerCase() : id)
}
