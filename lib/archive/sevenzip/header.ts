import { InnoNativeError } from '../../core/errors'
import { crc32 } from '../../hash/crc32'
import { decodeToBuffer } from '../shared/decode'
import type { Coders } from './coders'
import { readItems, type Items } from './files'
import { startLargestFolder } from './head-start'
import { HeaderCursor, Tag } from './header-cursor'
import type { Reading } from './reading'
import { locateHeader, START_HEADER_SIZE } from './start-header'
import { readContents, type OnFolders } from './streams'
import type { Volumes } from './volumes'

export interface Header {
  items: Items
  /** The password that decrypted the header, which is thus known to be right. */
  provenPassword?: string | undefined
}

/** Its names must fit one string. */
const LARGEST_HEADER = 1_000_000_000
const SIGNS_OF_WRONG_KEY = new Set(['ERR_CORRUPT_DATA', 'ERR_TRUNCATED', 'ERR_CHECKSUM_MISMATCH'])

/** Reads the header at the archive's end. That is either the list of files, or tells how to decode the list. */
export async function readHeader(volumes: Volumes, coders: Coders, reading: Reading): Promise<Header> {
  const { offset: dataEnd, size, crc } = await locateHeader(volumes, reading)
  if (size === 0) return { items: new Map() }
  checkSize(size, reading)
  const cursor = openChecked(await volumes.read(START_HEADER_SIZE + dataEnd, size), crc, reading)
  const onFolders: OnFolders = (folders) => startLargestFolder(folders, volumes, coders, reading)
  if (!cursor.accept(Tag.encodedHeader)) return { items: await readPlainHeader(cursor, dataEnd, onFolders) }

  const [content, another] = await readContents(cursor, dataEnd)
  if (!content) return { items: new Map() }
  if (another) throw reading.corrupt('is encoded in more than one piece')
  checkSize(content.size, reading)
  const { encrypted } = content.folder
  const [coder] = await coders.of([content.folder], reading)
  let decoded: HeaderCursor | undefined
  try {
    decoded = openChecked(await decodeToBuffer(coder!, reading.context, content.size), content.crc, reading)
    const items = await readPlainHeader(decoded, dataEnd, onFolders)
    return { items, provenPassword: encrypted ? reading.context.password : undefined }
  } catch (error) {
    const keyInDoubt = encrypted && !(decoded && content.crc !== undefined)
    if (!keyInDoubt || !(error instanceof InnoNativeError) || !SIGNS_OF_WRONG_KEY.has(error.code)) throw error
    throw reading.error('ERR_WRONG_PASSWORD', 'The password is wrong, or the encrypted 7z header is damaged', error)
  }
}

function checkSize(size: number, reading: Reading): void {
  if (size > reading.context.memoryLimit) throw reading.overLimit('memoryLimit', `a header of ${size} bytes`)
  if (size <= LARGEST_HEADER) return
  const message = `The 7z header has ${size} bytes. The limit is ${LARGEST_HEADER}; no option raises it`
  throw reading.error('ERR_LIMIT_EXCEEDED', message)
}

function openChecked(bytes: Buffer, crc: number | undefined, reading: Reading): HeaderCursor {
  if (crc === undefined || crc32(bytes) === crc) return new HeaderCursor(bytes, reading)
  throw reading.error('ERR_CHECKSUM_MISMATCH', 'The CRC of the 7z header does not match')
}

async function readPlainHeader(cursor: HeaderCursor, dataEnd: number, onFolders: OnFolders): Promise<Items> {
  cursor.expect('header')
  if (cursor.accept(Tag.archiveProperties)) cursor.skipToEnd()
  // Only external lists would refer to these.
  if (cursor.accept(Tag.additionalStreams)) await readContents(cursor, dataEnd)
  const contents = cursor.accept(Tag.mainStreams) ? await readContents(cursor, dataEnd, onFolders) : []
  const items = await readItems(cursor, contents)
  cursor.expect('end')
  return items
}
