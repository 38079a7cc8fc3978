// From a run entry's `filename` and `workingDir` to what is started, and where.
import { isAbsolute, resolve } from 'node:path'
import { viewOf } from '../../../constants/machine'
import { invalidValue, onWindows } from '../../../core'
import { systemFolder } from '../../../system/folders'
import type { Bitness } from '../../../system/os-info'
import { bitnessOf, expandLoosely, expandPath, expandText, has, isUrl, type Expanding, type Flagged } from '../../plan'
import { isBatchFile, type Command } from './run-command'

interface Named extends Flagged {
  filename: string
  workingDir?: string | undefined
}

type Place = Pick<Command, 'filename' | 'workingDir'>

const hasFolder = (name: string): boolean => /[\\/]/.test(name)

function placeOf(entry: Named, named: string, context: Expanding, bitness?: Bitness): Place {
  if (!isUrl(named) && !isAbsolute(named) && hasFolder(named))
    throw invalidValue('filename', 'an absolute path, or a name to look for on PATH', named)
  return {
    filename: isAbsolute(named) ? resolve(named) : named,
    workingDir: entry.workingDir ? expandPath(entry.workingDir, 'workingDir', context, bitness) : undefined,
  }
}

/** Setup's own working folder is the system folder, so that is where Windows starts from for a relative name. */
function placeFromSystemFolder(entry: Named, named: string, context: Expanding, bitness: Bitness): Place {
  const system = systemFolder(bitness)
  const folder = entry.workingDir && expandLoosely(entry.workingDir, context, bitness)
  const workingDir = folder ? resolve(system, folder) : undefined
  if (isUrl(named)) return { filename: named, workingDir }
  // The shell and cmd.exe search for themselves, starting in the working folder.
  const isSearchedLater = has(entry, 'shellexec') || isBatchFile(named)
  if (hasFolder(named) || has(entry, 'skipifdoesntexist'))
    return { filename: resolve((isSearchedLater && workingDir) || system, named), workingDir }
  return { filename: named, workingDir: workingDir ?? system }
}

export function locateProgram(entry: Named, context: Expanding): Place & Pick<Command, 'flags'> {
  const bitness = viewOf(bitnessOf(entry) ?? context.constants.bitness)
  const address = has(entry, 'shellexec') ? expandText(entry.filename, context) : ''
  const named = isUrl(address) ? address : expandLoosely(entry.filename, context, bitness)
  const place = (has(entry, 'fromsystemdir') ? placeFromSystemFolder : placeOf)(entry, named, context, bitness)
  const flags = [...(entry.flags ?? [])]
  const needsCmd = onWindows && !has(entry, 'shellexec') && isBatchFile(named)
  if (needsCmd && !has(entry, 'batch')) {
    const expected = "a program, since a batch file needs the flag 'batch', or 'shellexec' and 'waituntilterminated'"
    throw invalidValue('filename', expected, named)
  }
  // The journal keeps the flags, and so which system folder is meant.
  if ((needsCmd || has(entry, 'fromsystemdir')) && !bitnessOf(entry)) flags.push(`${bitness}bit`)
  return { ...place, flags }
}
