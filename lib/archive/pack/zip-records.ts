// The records of a zip file, as in PKWARE's APPNOTE.TXT. The extended time is Info-ZIP's.
import { ByteBuilder } from './byte-builder'
import { dateOf, windowsTimeOf, type Item, type Time } from './item'
import { storedAttributesOf } from './modes'

/** An entry as it lies in the file. */
export interface Member {
  item: Item
  offset: number
  size: number
  packedSize: number
  crc: number
  isDeflated: boolean
  /** The old time field has no zone. It is local by custom, which a reproducible archive cannot follow. */
  inUtc: boolean
}

const signatures = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator: 0x07064b50 }
const extraIds = { zip64: 0x0001, windowsTimes: 0x000a, unixTime: 0x5455 }
const versions = { plain: 20, zip64: 45 }

/** Unix, so that the modes count, and version 6.3, which has the flag for UTF-8. */
const MADE_BY = (3 << 8) | 63
const UTF8_FLAG = 1 << 11
const DEFLATE = 8
/** In a field, these say that the zip64 record has the value. */
const FULL_16 = 0xffff
const FULL_32 = 0xffffffff

/** The time and then the date, in steps of two seconds from 1980 to 2107. */
function dosTimeOf(time: Time, inUtc: boolean): number {
  const zoned = dateOf(time).getTime() - (inUtc ? 0 : dateOf(time).getTimezoneOffset() * 60_000)
  const date = new Date(Math.min(Math.max(zoned || 0, Date.UTC(1980, 0)), Date.UTC(2108, 0) - 1))
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate()
  return day * 0x10000 + ((date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1))
}

function extraFields(time: Time, largeNumbers: number[]): Buffer {
  const extra = new ByteBuilder()
  if (largeNumbers.length > 0) extra.uint16(extraIds.zip64).uint16(8 * largeNumbers.length)
  for (const number of largeNumbers) extra.uint64(number)
  // Readers differ on the sign of Unix time. Its one flag says that only the time of last change follows.
  if (time.seconds >= 0 && time.seconds < 2 ** 31) {
    return extra.uint16(extraIds.unixTime).uint16(5).byte(1).uint32(time.seconds).finish()
  }
  // A reserved word, and then the attribute 1: the times of last change, last use and creation.
  extra.uint16(extraIds.windowsTimes).uint16(32).uint32(0).uint16(1).uint16(24)
  return extra.uint64(windowsTimeOf(time)).uint64(0).uint64(0).finish()
}

/** Writes the fields that both headers have, and gives the name and the extra fields. */
function writeCommon(header: ByteBuilder, member: Member, hasOffset: boolean): Buffer[] {
  const { item, offset, size, packedSize, crc, isDeflated, inUtc } = member
  // An entry that does not shrink is stored, so its size alone decides, and a header keeps its length when it is redone.
  const [isLarge, isFar] = [size >= FULL_32, offset >= FULL_32]
  const name = Buffer.from(item.type === 'directory' ? `${item.path}/` : item.path)
  const extra = extraFields(item.time, [
    ...(isLarge ? [size, packedSize] : []),
    ...(isFar && hasOffset ? [offset] : []),
  ])
  header.uint16(isLarge || isFar ? versions.zip64 : versions.plain).uint16(UTF8_FLAG)
  header
    .uint16(isDeflated ? DEFLATE : 0)
    .uint32(dosTimeOf(item.time, inUtc))
    .uint32(crc)
  header.uint32(isLarge ? FULL_32 : packedSize).uint32(isLarge ? FULL_32 : size)
  header.uint16(name.length).uint16(extra.length)
  return [name, extra]
}

export function localHeader(member: Member): Buffer {
  const header = new ByteBuilder().uint32(signatures.local)
  for (const bytes of writeCommon(header, member, false)) header.bytes(bytes)
  return header.finish()
}

export function centralHeader(member: Member): Buffer {
  const header = new ByteBuilder().uint32(signatures.central).uint16(MADE_BY)
  const tail = writeCommon(header, member, true)
  // No comment, the first disk, and no internal attributes.
  header.uint16(0).uint16(0).uint16(0)
  header.uint32(storedAttributesOf(member.item)).uint32(Math.min(member.offset, FULL_32))
  for (const bytes of tail) header.bytes(bytes)
  return header.finish()
}

/** For a central directory of `count` entries that lies from `start` to `end`. All the zeros are disk numbers. */
export function endRecords(count: number, start: number, end: number): Buffer {
  const records = new ByteBuilder()
  const size = end - start
  if (count >= FULL_16 || size >= FULL_32 || start >= FULL_32) {
    const REST_OF_RECORD = 44
    records.uint32(signatures.end64).uint64(REST_OF_RECORD).uint16(MADE_BY).uint16(versions.zip64)
    records.uint32(0).uint32(0).uint64(count).uint64(count).uint64(size).uint64(start)
    records.uint32(signatures.locator).uint32(0).uint64(end).uint32(1)
  }
  const shortCount = Math.min(count, FULL_16)
  records.uint32(signatures.end).uint16(0).uint16(0).uint16(shortCount).uint16(shortCount)
  const NO_COMMENT = 0
  return records.uint32(Math.min(size, FULL_32)).uint32(Math.min(start, FULL_32)).uint16(NO_COMMENT).finish()
}
