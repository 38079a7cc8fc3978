import { basename } from 'node:path'
import type { Entry } from '../shared/types'
import { HeaderCursor, Tag } from './header-cursor'
import type { Content } from './streams'

/** The entries in order, and where the bytes of each are. Folders and empty files have none. */
export type Items = Map<Entry, Content | undefined>

/** The header's records about files, by tag. Each holds one property of all the files. */
type Records = Map<number, HeaderCursor>

const WANTED_RECORDS = new Set<number>([
  Tag.emptyStreams,
  Tag.emptyFiles,
  Tag.antiItems,
  Tag.names,
  Tag.modifiedTimes,
  Tag.attributes,
])

const REPARSE_POINT = 0x400
export const HAS_UNIX_MODE = 0x8000
const UNIX_TYPE = 0o170000
const UNIX_SYMLINK = 0o120000
const OWNER_READ = 0o400
/** 7-Zip takes a longer file for an ordinary one, such as a cloud placeholder that was read through. */
const LONGEST_REPARSE_DATA = 4095

/** Reads the list of files, and hands `contents` out in order to those that have data. */
export async function readItems(cursor: HeaderCursor, contents: Content[]): Promise<Items> {
  const { reading } = cursor
  const listed = cursor.accept(Tag.files)
  const count = listed ? cursor.number() : 0
  cursor.require((count - contents.length) / 8)
  if (count > reading.context.maxEntries) throw reading.overLimit('maxEntries', `${count} entries`)
  const records: Records = listed ? readRecords(cursor) : new Map()

  // Two of the lists of flags count only the files without data.
  const lacksData = records.get(Tag.emptyStreams)?.flags(count)
  let emptyCount = 0
  for (let index = 0; index < count; index++) if (lacksData?.(index)) emptyCount++
  if (count - emptyCount !== contents.length) throw reading.corrupt('lists more or fewer files than it has data for')
  const isEmptyFile = records.get(Tag.emptyFiles)?.flags(emptyCount)
  const isAntiItem = records.get(Tag.antiItems)?.flags(emptyCount)
  const nextName = readNames(records.get(Tag.names))
  const nextTime = records.get(Tag.modifiedTimes)?.column(count, 'time', { mayBeExternal: true })
  const nextAttributes = records.get(Tag.attributes)?.column(count, 'uint32', { mayBeExternal: true })

  const items: Items = new Map()
  let emptyIndex = -1
  let contentIndex = 0
  await reading.pacer.repeat(count, (index) => {
    const name = nextName()
    const time = nextTime?.()
    const attributes = nextAttributes?.()
    const content = lacksData?.(index) ? undefined : contents[contentIndex++]
    if (!content) emptyIndex++
    // An anti-item of an update archive asks for a deletion, which extracting never does.
    if (!content && isAntiItem?.(emptyIndex)) return
    const type = content || isEmptyFile?.(emptyIndex) ? 'file' : 'directory'
    const path = name || (type === 'file' ? nameAfterArchive(reading.path) : '.')
    const entry: Entry = { path, type, size: content?.size ?? 0 }
    if (time !== undefined) entry.mtime = new Date(time)
    applyAttributes(entry, attributes)
    if (content?.folder.encrypted) entry.encrypted = true
    items.set(entry, content)
  })
  return items
}

function readRecords(cursor: HeaderCursor): Records {
  const records: Records = new Map()
  for (let tag = cursor.number(); tag !== Tag.end; tag = cursor.number()) {
    const data = cursor.bytes(cursor.number())
    if (WANTED_RECORDS.has(tag)) records.set(tag, new HeaderCursor(data, cursor.reading))
  }
  return records
}

function readNames(record: HeaderCursor | undefined): () => string {
  if (!record) return () => ''
  record.expectInline()
  const names = record.bytes(record.left).toString('utf16le')
  let at = 0
  return () => {
    const end = names.indexOf('\0', at)
    if (end < 0) throw record.reading.corrupt('has fewer names than files')
    const name = names.slice(at, end)
    at = end + 1
    return name
  }
}

/** Data that was packed from a pipe has no name. */
function nameAfterArchive(path: string | undefined): string {
  const name = basename(path ?? '')
  return /^(.*[^.])\.(?:7z(?:\.\d+)?|exe)$/i.exec(name)?.[1] ?? 'data'
}

/** Windows attributes are in the low half. With a flag there, a Unix mode is in the high half. */
function applyAttributes(entry: Entry, stored: number | undefined): void {
  const unixMode = (stored ?? 0) >>> 16
  // On ReFS the same flag marks an integrity stream, and the high half then looks like no mode.
  if (stored !== undefined && stored & HAS_UNIX_MODE && unixMode & (UNIX_TYPE | OWNER_READ)) {
    entry.mode = unixMode & 0o7777
    entry.attributes = stored & (HAS_UNIX_MODE - 1)
    if ((unixMode & UNIX_TYPE) === UNIX_SYMLINK && entry.size > 0) entry.type = 'symlink'
    return
  }
  // Outside Unix a backslash cannot be part of a name, and some libraries store it as the separator.
  entry.path = entry.path.replaceAll('\\', '/')
  if (stored === undefined) return
  entry.attributes = stored
  if (stored & REPARSE_POINT && entry.size > 0 && entry.size <= LONGEST_REPARSE_DATA) entry.type = 'symlink'
}
