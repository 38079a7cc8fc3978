import { crc32 } from '../../hash/crc32'
import { readPeImage } from '../../system/pe/image'
import type { ByteSource } from '../shared/byte-source'
import type { Reading } from './reading'
import type { Volumes } from './volumes'

export const START_HEADER_SIZE = 32

/** Where the real header is, counted from the end of the start header. */
export interface HeaderLocation {
  offset: number
  size: number
  crc: number
}

export const SIGNATURE = Buffer.from('377abcaf271c', 'hex')
/** In hex: PE, ELF, a shell script, and Mach-O (32-bit, 64-bit and universal). */
const EXECUTABLE = /^(4d5a|7f454c46|2321|c[ef]faedfe|cafebabe)/
const SEARCH_DISTANCE = 8 * 1024 * 1024
const SEARCH_STEP = 256 * 1024

/** Where the archive starts: at 0, or behind the program of a self-extractor. */
export async function findArchive(source: ByteSource): Promise<number | undefined> {
  const magic = await source.read(0, Math.min(source.size, SIGNATURE.length))
  // Less than a signature is a cut archive, or a very small first volume.
  if (magic.length > 1 && magic.equals(SIGNATURE.subarray(0, magic.length))) return 0
  if (!EXECUTABLE.test(magic.toString('hex'))) return undefined
  // A Windows program tells where it ends, however large it is. A text of settings may come before the archive.
  const image = await readPeImage(source)
  return (image && (await search(source, image.end))) ?? search(source, 0)
}

async function search(source: ByteSource, from: number): Promise<number | undefined> {
  for (let start = from; start < Math.min(source.size, from + SEARCH_DISTANCE); start += SEARCH_STEP) {
    const bytes = await source.read(start, Math.min(SEARCH_STEP + START_HEADER_SIZE - 1, source.size - start))
    // The program holds the signature too, so only one with a right CRC counts.
    for (let at = bytes.indexOf(SIGNATURE); at >= 0; at = bytes.indexOf(SIGNATURE, at + 1)) {
      if (at + START_HEADER_SIZE <= bytes.length && isIntact(bytes.subarray(at))) return start + at
    }
  }
  return undefined
}

function isIntact(header: Buffer): boolean {
  return crc32(header.subarray(12, START_HEADER_SIZE)) === header.readUInt32LE(8)
}

/** Reads the start header, and makes sure that all of the archive is there. */
export async function locateHeader(volumes: Volumes, reading: Reading): Promise<HeaderLocation> {
  await volumes.extendTo(START_HEADER_SIZE, reading)
  const header = await volumes.read(0, START_HEADER_SIZE)
  if (header[6] !== 0) throw reading.unsupported(`version ${header[6]}.${header[7]} of the format`)
  // The packer fills these in last.
  if (header.subarray(8).every((byte) => byte === 0)) {
    throw reading.error('ERR_TRUNCATED', 'The 7z archive is unfinished: the program that packed it did not end')
  }
  if (!isIntact(header)) throw reading.error('ERR_CHECKSUM_MISMATCH', 'The CRC of the 7z start header does not match')

  const offset = Number(header.readBigUInt64LE(12))
  const size = Number(header.readBigUInt64LE(20))
  await volumes.extendTo(START_HEADER_SIZE + offset + size, reading)
  return { offset, size, crc: header.readUInt32LE(28) }
}
