import { crc32 } from '../../hash/crc32'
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

export function isIntact(header: Buffer): boolean {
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
