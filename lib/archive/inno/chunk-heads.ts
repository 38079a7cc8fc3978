// The pipeline must know each decoder's properties to share out memory, and they stand at the head of each chunk.
// An installer that is not solid has a chunk for every file, so heads are read and decrypted in batches.
import { throwIfAborted } from '../../core/errors'
import type { ByteRange, Coder, ReadContext } from '../shared/container'
import { decodeToBuffer } from '../shared/decode'

/** Reading this much in vain costs less than another request to the OS. */
const LARGEST_GAP = 128 * 1024
const LARGEST_READ = 1024 * 1024
const HEADS_PER_JOB = 512

/** The part of some ranges from `start` to `end`, counted through them all. */
export function cutRanges(ranges: ByteRange[], start: number, end = Infinity): ByteRange[] {
  if (ranges.length === 1) {
    const { source, offset, length } = ranges[0]!
    return [{ source, offset: offset + start, length: Math.min(end, length) - start }]
  }
  const cut: ByteRange[] = []
  let passed = 0
  for (const { source, offset, length } of ranges) {
    const from = Math.max(start - passed, 0)
    const to = Math.min(end - passed, length)
    if (from < to) cut.push({ source, offset: offset + from, length: to - from })
    passed += length
  }
  return cut
}

/** The bytes of many short ranges, joined. They come in the order of the file. */
export async function readHeads(ranges: ByteRange[], signal: AbortSignal | undefined): Promise<Buffer> {
  const all = Buffer.allocUnsafe(ranges.reduce((sum, { length }) => sum + length, 0))
  for (let first = 0, filled = 0; first < ranges.length;) {
    const { source, offset: start } = ranges[first]!
    let end = start
    let next = first
    for (; next < ranges.length; next++) {
      const { source: other, offset, length } = ranges[next]!
      if (other !== source || offset < start || offset > end + LARGEST_GAP || offset > start + LARGEST_READ) break
      end = Math.max(end, offset + length)
    }
    throwIfAborted(signal)
    const bytes = await source.read(start, end - start)
    for (; first < next; first++) {
      const { offset, length } = ranges[first]!
      for (let at = offset - start; at < offset - start + length; at++) all[filled++] = bytes[at]!
    }
  }
  return all
}

/** The output of each of these steps, which all give `size` bytes. */
export async function decodeHeads(coders: Coder[], size: number, context: ReadContext): Promise<Buffer[]> {
  const heads: Buffer[] = []
  for (let first = 0; first < coders.length; first += HEADS_PER_JOB) {
    const inputs = coders.slice(first, first + HEADS_PER_JOB)
    const joined = await decodeToBuffer({ kind: 'join', inputs }, context, inputs.length * size)
    for (let at = 0; at < joined.length; at += size) heads.push(joined.subarray(at, at + size))
  }
  return heads
}
