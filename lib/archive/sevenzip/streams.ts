import { readFolder, type Folder, type PackedStream } from './folder'
import { Tag, type HeaderCursor } from './header-cursor'

/** The bytes of one file, within the output of a folder. */
export interface Content {
  folder: Folder
  offset: number
  size: number
  crc: number | undefined
}

/** What a method or a packed stream counts against `memoryLimit`. A compressed header can list millions in a few KB. */
const MEMORY_PER_RECORD = 1024
const FREE_RECORDS = 65_536

export type OnFolders = (folders: Folder[]) => Promise<void>

/**
 * Reads where the data lies, how it is coded and how it divides into files. It must all lie before `dataEnd`.
 * `onFolders` is called before the last and longest part.
 */
export async function readContents(cursor: HeaderCursor, dataEnd: number, onFolders?: OnFolders): Promise<Content[]> {
  const packed = cursor.accept(Tag.packedStreams) ? await readPackedStreams(cursor, dataEnd) : []
  const folders = cursor.accept(Tag.folders) ? await readFolders(cursor, packed) : []
  await onFolders?.(folders)
  const contents = cursor.accept(Tag.substreams)
    ? await readSubstreams(cursor, folders)
    : folders.map((folder) => ({ folder, offset: 0, size: folder.root.size, crc: folder.crc }))
  cursor.expect('end')
  return contents
}

function checkRecordCount({ reading }: HeaderCursor, count: number, what: string): void {
  if ((count - FREE_RECORDS) * MEMORY_PER_RECORD > reading.context.memoryLimit) {
    throw reading.overLimit('memoryLimit', `${count} ${what}`)
  }
}

async function readPackedStreams(cursor: HeaderCursor, dataEnd: number): Promise<PackedStream[]> {
  let offset = cursor.number()
  const count = cursor.number()
  cursor.require(count)
  checkRecordCount(cursor, count, 'packed streams')
  cursor.expect('sizes')
  const streams: PackedStream[] = []
  await cursor.reading.pacer.repeat(count, () => {
    const length = cursor.number()
    streams.push({ offset, length })
    offset += length
    if (offset > dataEnd) throw cursor.reading.corrupt('places data outside the archive')
  })
  // The CRCs of the files cover the same bytes.
  if (cursor.accept(Tag.crcs)) await cursor.crcs(streams.map(() => ({})))
  cursor.skipToEnd()
  return streams
}

async function readFolders(cursor: HeaderCursor, packed: PackedStream[]): Promise<Folder[]> {
  cursor.expect('folderList')
  const count = cursor.number()
  cursor.expectInline()
  let packedTaken = 0
  const takePacked = (): PackedStream => {
    if (packedTaken === packed.length) throw cursor.reading.corrupt('has fewer packed streams than its folders need')
    return packed[packedTaken++]!
  }
  const folders: Folder[] = []
  const { pacer } = cursor.reading
  let stepCount = 0
  await pacer.repeat(count, () => {
    const folder = readFolder(cursor, takePacked)
    folders.push(folder)
    stepCount += folder.steps.length
    checkRecordCount(cursor, stepCount, 'methods or more')
  })

  cursor.expect('outputSizes')
  await pacer.repeat(count, (index) => {
    for (const step of folders[index]!.steps) step.size = cursor.number()
  })
  if (cursor.accept(Tag.crcs)) await cursor.crcs(folders)
  cursor.skipToEnd()
  return folders
}

async function readSubstreams(cursor: HeaderCursor, folders: Folder[]): Promise<Content[]> {
  const { reading } = cursor
  const counted = cursor.accept(Tag.substreamCounts)
  const counts = folders.map(() => (counted ? cursor.number() : 1))
  const total = counts.reduce((sum, count) => sum + count, 0)
  cursor.require(total - folders.length)
  // A compressed header is itself one substream.
  if (total > Math.max(reading.context.maxEntries, 1)) throw reading.overLimit('maxEntries', `${total} files`)

  const sized = cursor.accept(Tag.sizes)
  const contents: Content[] = []
  if (!sized && counts.some((count) => count > 1)) throw reading.corrupt('lacks the sizes of its files')
  let [index, left, offset] = [-1, 0, 0]
  await reading.pacer.repeat(total, () => {
    for (; left === 0; offset = 0) left = counts[++index]!
    const folder = folders[index]!
    // The last file takes what is left of the folder, and an only file has the folder's CRC.
    const size = --left > 0 ? cursor.number() : folder.root.size - offset
    if (size < 0) throw reading.corrupt('has files that are larger than their folder')
    contents.push({ folder, offset, size, crc: counts[index] === 1 ? folder.crc : undefined })
    offset += size
  })

  if (cursor.accept(Tag.crcs)) await cursor.crcs(contents.filter(({ crc }) => crc === undefined))
  cursor.skipToEnd()
  return contents
}
