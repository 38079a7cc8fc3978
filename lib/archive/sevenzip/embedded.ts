// Finds the 7z archives inside a program.
import { throwIfAborted } from '../../core/errors'
import { readPeImage } from '../../system/pe/image'
import type { ByteSource } from '../shared/byte-source'
import type { SkippedEntry } from '../shared/types'
import type { Reading } from './reading'
import { isIntact, SIGNATURE, START_HEADER_SIZE } from './start-header'

/** In hex: PE, ELF, a shell script, and Mach-O (32-bit, 64-bit and universal). */
const EXECUTABLE = /^(4d5a|7f454c46|2321|c[ef]faedfe|cafebabe)/
const SEARCH_DISTANCE = 8 * 1024 * 1024
const SEARCH_STEP = 256 * 1024

/** Where archives start between `from` and `to`. One that is stored inside another does not count. */
async function* search(source: ByteSource, from: number, to: number, signal?: AbortSignal): AsyncGenerator<number> {
  for (let start = from; start < Math.min(source.size, to);) {
    throwIfAborted(signal)
    const bytes = await source.read(start, Math.min(SEARCH_STEP + START_HEADER_SIZE - 1, source.size - start))
    let next = 0
    while (next < SEARCH_STEP) {
      const at = bytes.indexOf(SIGNATURE, next)
      if (at < 0 || at + START_HEADER_SIZE > bytes.length || start + at >= to) break
      next = at + 1
      // The program holds the signature too, so only one with a right CRC counts.
      if (!isIntact(bytes.subarray(at))) continue
      yield start + at
      next = at + START_HEADER_SIZE + Number(bytes.readBigUInt64LE(at + 12) + bytes.readBigUInt64LE(at + 20))
    }
    start += Math.max(next, SEARCH_STEP)
  }
}

/** Where the archive starts: at 0, or behind the program of a self-extractor. */
export async function findArchive(source: ByteSource, signal?: AbortSignal): Promise<number | undefined> {
  const magic = await source.read(0, Math.min(source.size, SIGNATURE.length))
  // Less than a signature is a cut archive, or a very small first volume.
  if (magic.length > 1 && magic.equals(SIGNATURE.subarray(0, magic.length))) return 0
  if (!EXECUTABLE.test(magic.toString('hex'))) return undefined
  // A Windows program tells where it ends, however large it is. A text of settings may come before the archive.
  const image = await readPeImage(source)
  for (const from of image ? [image.end, 0] : [0]) {
    for await (const start of search(source, from, from + SEARCH_DISTANCE, signal)) return start
  }
  return undefined
}

/** Where a program holds archives besides the one at `start`, however far from it. */
export async function findOtherArchives(source: ByteSource, start: number, reading: Reading): Promise<number[]> {
  const others: number[] = []
  if (start === 0) return others
  const { signal, maxEntries } = reading.context
  for (const found of [search(source, 0, start, signal), search(source, start, source.size, signal)]) {
    for await (const offset of found) {
      if (offset !== start) others.push(offset)
      if (others.length > maxEntries) {
        throw reading.overLimit('maxEntries', `${others.length} other archives beside it`)
      }
    }
  }
  return others
}

/** `offset` counts from the start of `source`, which the option of that name may have moved already. */
export const otherArchive = (source: ByteSource, offset: number, name?: string): SkippedEntry => ({
  path: name ?? `archive at offset ${source.start + offset}`,
  reason: `the program holds several 7z archives, and only one is read. For this one, give the offset ${source.start + offset}`,
})
