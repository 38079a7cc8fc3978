// From the paths that Setup wrote down to those that this process can use.
import { parse, resolve, sep } from 'node:path'
import { quoted } from '../../core'
import { below, isAtOrInside, isInside, samePath, whyWindowsRefuses } from '../../files'
import { getFolderPath, systemFolder } from '../../system/folders'
import { osBitness, type Bitness } from '../../system/os-info'
import { realPathOf } from '../journal'
import { appFoldersOf, type SetupLog } from './setup-log'

/** Work on a path's ancestors grows with the square of their number. */
const DEEPEST_PATH = 256
const LONGEST_PATH = 32767

/** `undefined` unless it is absolute, and on a drive or a share. Inno Setup 7 writes paths with the prefix `\\?\`. */
export function normalised(written: string): string | undefined {
  const path = written
    .replaceAll('/', sep)
    .replace(/^\\\\\?\\(?:(UNC\\)|(?=[a-z]:))/i, (_, share) => (share ? '\\\\' : ''))
  const isAbsolute = /^([a-z]:\\|\\\\(?![.?]\\)[^\\]+\\[^\\])/i.test(path)
  return isAbsolute && path.length <= LONGEST_PATH && !path.includes('\0') ? resolve(path) : undefined
}

/** A short name or a junction gives a folder a second spelling. */
export const isSameFolder = (a: string, b: string): boolean => samePath(a, b) || samePath(realPathOf(a), realPathOf(b))

/** How the log spells `dir`. With no spelling, the log is a copy, or is about a program in another folder. */
export const spellingsOf = (dir: string, log: SetupLog): string[] =>
  appFoldersOf(log)
    .flatMap((written) => normalised(written) ?? [])
    .filter((folder) => isSameFolder(folder, dir))

export class LoggedPaths {
  readonly #system = getFolderPath('system')
  readonly #native = below(getFolderPath('windows'), 'Sysnative')

  constructor(
    private readonly dir: string,
    private readonly spellings: readonly string[],
  ) {}

  /** The path in Setup's own spelling. To a record of 32 bits, System32 is SysWOW64. Throws if it is not safe to use. */
  asWritten(written: string, bitness: Bitness, { wildcards = false } = {}): string {
    const path = normalised(written)
    if (!path) throw new Error(`${quoted(written)} is not an absolute path`)
    const names = path.slice(parse(path).root.length).split(sep)
    if (names[0] === '') throw new Error(`${quoted(path)} is the root of a drive`)
    if (wildcards) names.push(names.pop()!.replace(/[*?]/g, '_'))
    if (names.length > DEEPEST_PATH || names.some(whyWindowsRefuses)) {
      throw new Error(`${quoted(path)} is not a name that a file can have on Windows`)
    }
    if (isAtOrInside(this.#native, path)) return systemFolder(osBitness()) + path.slice(this.#native.length)
    return isAtOrInside(this.#system, path) ? systemFolder(bitness) + path.slice(this.#system.length) : path
  }

  /** Likewise, but in `{app}` with the spelling of `dir`. A file under two names would look obsolete under one of them. */
  local(written: string, bitness: Bitness, options?: { wildcards: boolean }): string {
    const path = this.asWritten(written, bitness, options)
    if (this.spellings.some((folder) => samePath(folder, path))) return this.dir
    const app = this.spellings.find((folder) => isInside(folder, path))
    return app ? below(this.dir, path.slice(below(app, '').length)) : path
  }
}
