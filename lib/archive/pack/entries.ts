// Checks and copies the caller's list of entries.
import { resolve } from 'node:path'
import { types } from 'node:util'
import { rangeIfPresent } from '../../core/bytes'
import { failure, quoted } from '../../core/errors'
import { Pacer } from '../../core/pace'
import {
  checkInteger,
  checkObject,
  checkPath,
  checkSpelling,
  checkString,
  invalidType,
  invalidValue,
  optional,
  optionNames,
} from '../../core/validate'
import { checkEntryPath, isUnicode, unsafeEntry } from './entry-path'
import type { Piece, Time } from './item'
import { checkTime, type Settings } from './options'
import type { PackEntry } from './types'

export interface ListedEntry {
  /** Empty for the archive's top. */
  path: string
  source?: string | undefined
  data?: Piece | undefined
  linkTarget?: string | undefined
  mode?: number | undefined
  time?: Time | undefined
}

const entryNames = optionNames<PackEntry>({
  path: true,
  source: true,
  data: true,
  linkTarget: true,
  mode: true,
  mtime: true,
})

/** The caller's bytes are not copied, so they may be gone when their turn comes. */
export function pieceOfCaller(bytes: Uint8Array, path: string): Piece {
  return {
    size: bytes.length,
    countsAsProgress: true,
    bytes(offset, length) {
      const range = rangeIfPresent(bytes, offset, length)
      if (range) return range
      const message = `The bytes of ${quoted(path)} were detached or shrunk while they were being packed`
      throw failure({ operation: 'pack' }, 'ERR_FILE_CHANGED', message, path)
    },
  }
}

function checkData(value: unknown, name: string): Uint8Array {
  if (typeof value === 'string') return Buffer.from(value)
  if (types.isUint8Array(value)) return value
  throw invalidType(name, 'a string, a Buffer or a Uint8Array', value)
}

function checkEntry(entry: PackEntry, name: string): ListedEntry {
  checkSpelling(checkObject(entry, name), entryNames, name)
  const path = checkEntryPath(checkString(entry.path, `${name}.path`))
  const source = optional(entry.source, `${name}.source`, checkPath)
  const data = optional(entry.data, `${name}.data`, checkData)
  const linkTarget = optional(entry.linkTarget, `${name}.linkTarget`, checkPath)
  if ([source, data, linkTarget].filter((each) => each !== undefined).length > 1) {
    throw invalidValue(name, 'an entry with only one of source, data and linkTarget', entry)
  }
  // Such as a variable that was never set. Taking that for a folder would leave a file out.
  const unset = ['source', 'data', 'linkTarget'].find((key) => key in entry)
  if (unset && (source ?? data ?? linkTarget) === undefined && !/[/\\]$/.test(entry.path)) {
    throw invalidType(`${name}.${unset}`, 'set, or else left out for a folder', undefined)
  }
  if (linkTarget && !isUnicode(linkTarget)) throw unsafeEntry(path, 'has a target that is not valid Unicode')
  // The bits of the type, which `fs.Stats` has too, say nothing new.
  const mode = optional(entry.mode, `${name}.mode`, (value, what) => checkInteger(value, what, 0, 0o177777) & 0o7777)
  const time = optional(entry.mtime, `${name}.mtime`, checkTime)
  return { path, source: source && resolve(source), data: data && pieceOfCaller(data, path), linkTarget, mode, time }
}

export async function checkEntries(source: unknown, { signal }: Settings): Promise<ListedEntry[]> {
  if (typeof source === 'string') return [{ path: '', source: resolve(checkPath(source, 'source')) }]
  if (!Array.isArray(source)) throw invalidType('source', "a folder's path or an array of entries", source)
  return new Pacer(signal).map([...source], (entry, index) => checkEntry(entry, `source[${index}]`))
}
