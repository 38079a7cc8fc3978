import { delimiter, dirname, extname, isAbsolute, resolve } from 'node:path'
import { failure, quoted } from '../core/errors'
import type { Call } from '../core/options'
import { onWindows } from '../core/platform'
import { isAtOrInside } from '../files/paths'
import { plainFs } from '../files/plain-fs'
import { getFolderPath, systemFolder } from './folders'
import type { Bitness } from './os-info'

function isProgram(path: string): boolean {
  try {
    const stats = plainFs.statSync(path)
    return stats.isFile() && (onWindows || (stats.mode & 0o111) !== 0)
  } catch {
    return false
  }
}

/** The file that `spawn` would start, for the ways of starting a program that search for nothing. */
export function findProgram(name: string, workingDir: string, searchPath: string | undefined, call: Call): string {
  const listed = (searchPath ?? '').split(delimiter).filter(Boolean)
  const folders = onWindows ? [workingDir, ...listed.map((folder) => folder.replaceAll('"', ''))] : listed
  const endings = onWindows ? [...(extname(name) ? [''] : []), '.com', '.exe'] : ['']
  const found = (isAbsolute(name) ? [''] : folders)
    .flatMap((folder) => endings.map((ending) => resolve(workingDir, folder, name + ending)))
    .find(isProgram)
  if (found !== undefined) return found
  throw failure(call, 'ENOENT', `Cannot start ${quoted(name)}: there is no such program`, name)
}

/**
 * The file that Windows finds for a program of that bitness which works in the system folder, as Setup does. Unlike
 * `spawn`, it never looks in the new program's working folder, which may be the downloads folder.
 */
export function findFromSystemFolder(name: string, bitness: Bitness, call: Call): string {
  const [named, real] = [getFolderPath('system'), systemFolder(bitness)]
  const listed = (process.env.PATH ?? '').split(delimiter)
  const folders = listed.map((folder) => (isAtOrInside(named, folder) ? real + folder.slice(named.length) : folder))
  return findProgram(name, real, [dirname(named), ...folders].join(delimiter), call)
}
