// What a record of the central directory means as an entry.
import { basename } from 'node:path'
import type { Entry } from '../shared/types'
import type { CentralRecord } from './central-record'
import { flags } from './format'
import { modifiedTimeOf } from './times'

const DIRECTORY_ATTRIBUTE = 0x10
const REPARSE_POINT = 0x400
/** Among Windows attributes, p7zip's sign that the high half is a Unix mode. */
const HAS_UNIX_MODE = 0x8000
/** As in 7z, a longer file is an ordinary one, such as a cloud placeholder that was read through. */
const LONGEST_REPARSE_DATA = 4095

const UNIX_TYPE = 0o170000
const OWNER_EXECUTE = 0o100
const unixTypes = new Map<number, Entry['type']>([
  [0o100000, 'file'],
  [0o040000, 'directory'],
  [0o120000, 'symlink'],
  [0o010000, 'special'],
  [0o020000, 'special'],
  [0o060000, 'special'],
  [0o140000, 'special'],
])

/** A part that is empty or a dot. */
const UNTIDY = /(^|\/)\.?(\/|$)/

/** With its type, or 0 if there is none. */
function unixModeOf(record: CentralRecord): number {
  const stored = record.externalAttributes
  const mode = stored >>> 16
  // Old DOS programs left rubbish in the bits that they did not use.
  return record.isFromUnix || ((stored & 0xff00) === HAS_UNIX_MODE && unixTypes.has(mode & UNIX_TYPE)) ? mode : 0
}

function typeOf(name: string, size: number, unixMode: number, attributes: number): Entry['type'] {
  if (name.endsWith('/')) return 'directory'
  const type = unixTypes.get(unixMode & UNIX_TYPE) ?? (attributes & DIRECTORY_ATTRIBUTE ? 'directory' : 'file')
  if (size === 0) return type === 'symlink' ? 'file' : type
  const isReparseData = unixMode === 0 && attributes & REPARSE_POINT && size <= LONGEST_REPARSE_DATA
  // What has content is never left out for its type: zip gives what it read from a pipe the mode of a FIFO.
  return type === 'symlink' || isReparseData ? 'symlink' : 'file'
}

function tidy(name: string): string {
  if (!UNTIDY.test(name)) return name
  const parts = name.split('/')
  return parts.filter((part) => part !== '' && part !== '.').join('/') || '.'
}

/** Data that was packed from a pipe may have no name. */
const nameAfterArchive = (path: string | undefined): string =>
  /^(.*[^.])\.zip$/i.exec(basename(path ?? ''))?.[1] ?? 'data'

export function entryOf(record: CentralRecord, storedName: string, archivePath: string | undefined): Entry {
  const unixMode = unixModeOf(record)
  const attributes = record.externalAttributes & (record.isFromUnix ? 0xff : HAS_UNIX_MODE - 1)
  // Outside Unix a backslash cannot be part of a name, and Windows PowerShell stores it as the separator.
  const name = unixMode === 0 ? storedName.replaceAll('\\', '/') : storedName
  const type = typeOf(name, record.packedSize === 0 ? 0 : record.size, unixMode, attributes)
  const path = name === '' && type === 'file' ? nameAfterArchive(archivePath) : tidy(name)
  const entry: Entry = { path, type, size: type === 'directory' ? 0 : record.size }
  const mtime = modifiedTimeOf(record)
  if (mtime) entry.mtime = mtime
  // Some libraries store a type alone, or one mode for everything. Taken at its word, that would lock the owner out.
  const isFileModeOnFolder =
    type === 'directory' && unixTypes.get(unixMode & UNIX_TYPE) !== type && !(unixMode & OWNER_EXECUTE)
  if (unixMode & 0o777 && !isFileModeOnFolder) entry.mode = unixMode & 0o7777
  else if (type === 'symlink' && unixMode !== 0) entry.mode = 0o777
  if (attributes !== 0 || !record.isFromUnix) entry.attributes = attributes
  if (record.flags & flags.encrypted && type !== 'directory') entry.encrypted = true
  return entry
}
