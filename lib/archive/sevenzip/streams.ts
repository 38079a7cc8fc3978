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

/** Reads where the data lies, how it is coded and how it divides into files. It must all lie before `dataEnd`. */
export function readContents(cursor: HeaderCursor, dataEnd: number): Content[] {
  const packed = cursor.accept(Tag.packedStreams) ? readPackedStreams(cursor, dataEnd) : []
  const folders = cursor.accept(Tag.folders) ? readFolders(cursor, packed) : []
  const contents = cursor.accept(Tag.substreams)
    ? readSubstreams(cursor, folders)
    : folders.map((folder) => ({ folder, offset: 0, size: folder.root.size, crc: folder.crc }))
  cursor.expect('end')
  return contents
}

function checkRecordCount({ reading }: HeaderCursor, count: number, what: string): void {
  if ((count - FREE_RECORDS) * MEMORY_PER_RECORD > reading.context.memoryLimit) {
    throw reading.overLimit('memoryLimit', `${count} ${what}`)
  }
}

function readPackedStreams(cursor: HeaderCursor, dataEnd: number): PackedStream[] {
  let offset = cursor.number()
  const count = cursor.number()
  cursor.require(count)
  checkRecordCount(cursor, count, 'packed streams')
  cursor.expect('sizes')
  const streams: PackedStream[] = []
  while (streams.length < count) {
    const length = cursor.number()
    streams.push({ offset, length })
    offset += length
    if (offset > dataEnd) throw cursor.reading.corrupt('places data outside the archive')
  }
  // The CRCs of the files cover the same bytes.
  if (cursor.accept(Tag.crcs)) cursor.crcs(count)
  cursor.skipToEnd()
  return streams
}

function readFolders(cursor: HeaderCursor, packed: PackedStream[]): Folder[] {
  cursor.expect('folderList')
  const count = cursor.number()
  cursor.expectInline()
  let packedTaken = 0
  const takePacked = (): PackedStream => {
    if (packedTaken === packed.length) throw cursor.reading.corrupt('has fewer packed streams than its folders need')
    return packed[packedTaken++]!
  }
  const folders: Folder[] = []
  for (let stepCount = 0; folders.length < count;) {
    const folder = readFolder(cursor, takePacked)
    folders.push(folder)
    stepCount += folder.steps.length
    checkRecordCount(cursor, stepCount, 'methods or more')
  }

  cursor.expect('outputSizes')
  for (const { steps } of folders) for (const step of steps) step.size = cursor.number()
  if (cursor.accept(Tag.crcs)) cursor.crcs(count).forEach((crc, index) => (folders[index]!.crc = crc))
  cursor.skipToEnd()
  return folders
}

function readSubstreams(cursor: HeaderCursor, folders: Folder[]): Content[] {
  const { reading } = cursor
  const counted = cursor.accept(Tag.substreamCounts)
  const counts = folders.map(() => (counted ? cursor.number() : 1))
  const total = counts.reduce((sum, count) => sum + count, 0)
  cursor.require(total - folders.length)
  // A compressed header is itself one substream.
  if (total > Math.max(reading.context.maxEntries, 1)) throw reading.overLimit('maxEntries', `${total} files`)

  const sized = cursor.accept(Tag.sizes)
  const contents: Content[] = []
  folders.forEach((folder, index) => {
    const count = counts[index]!
    if (count > 1 && !sized) throw reading.corrupt('lacks the sizes of its files')
    // The last file takes what is left of the folder, and an only file has the folder's CRC.
    for (let left = count, offset = 0; left > 0; left--) {
      const size = left > 1 ? cursor.number() : folder.root.size - offset
      if (size < 0) throw reading.corrupt('has files that are larger than their folder')
      contents.push({ folder, offset, size, crc: count === 1 ? folder.crc : undefined })
      offset += size
    }
  })

  if (cursor.accept(Tag.crcs)) {
    const lacking = contents.filter(({ crc }) => crc === undefined)
    cursor.crcs(lacking.length).forEach((crc, index) => (lacking[index]!.crc = crc))
  }
  cursor.skipToEnd()
  return contents
}
