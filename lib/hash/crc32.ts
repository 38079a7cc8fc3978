import { loadAddon } from '../core/addon'

/** The CRC of zip, xz, 7z and Inno Setup, unsigned. Pass an earlier result to continue it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  return loadAddon<{ crc32(bytes: Uint8Array, previous: number): number }>().crc32(bytes, previous)
}
