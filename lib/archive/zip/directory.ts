// Reads the central directory, and checks that each entry has a place of its own.
import { failure } from '../../core/errors'
import { overLimit } from '../../core/limits'
import type { Pacer } from '../../core/pace'
import type { ByteSource } from '../shared/byte-source'
import type { ReadContext } from '../shared/container'
import { CentralRecord } from './central-record'
import type { End } from './end-records'
import { corrupt, incomplete, type Origin } from './errors'
import { FULL_16, LOCAL_HEADER_SIZE, signatures } from './format'

const LARGEST_DIRECTORY = 1e9

function checkCount(count: number, { maxEntries }: ReadContext, origin: Origin): void {
  if (count <= maxEntries) return
  const message = `The zip archive has at least ${count} entries, more than the option "maxEntries" (${maxEntries}) allows`
  throw overLimit(origin, 'maxEntries', message)
}

function checkSize(size: number, { memoryLimit }: ReadContext, origin: Origin): void {
  const found = `The zip archive's directory has ${size} bytes`
  if (size > LARGEST_DIRECTORY) throw failure(origin, 'ERR_LIMIT_EXCEEDED', `${found}, over the fixed limit of 1 GB`)
  if (size <= memoryLimit) return
  throw overLimit(origin, 'memoryLimit', `${found}, more than the option "memoryLimit" (${memoryLimit}) allows`)
}

export async function readDirectory(
  source: ByteSource,
  end: End,
  context: ReadContext,
  origin: Origin,
  pacer: Pacer,
): Promise<CentralRecord[]> {
  checkCount(end.count, context, origin)
  checkSize(end.directorySize, context, origin)
  const bytes = await source.read(end.directoryStart, end.directorySize)
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const records: CentralRecord[] = []
  let at = 0
  const signature = (): number => (at + 4 <= bytes.length ? view.getUint32(at, true) : 0)
  // The count is no guide, since it has only 16 bits unless the writer knew zip64.
  const readSome = (): void => {
    if (signature() !== signatures.central) return
    const record = new CentralRecord(bytes, view, at, end, origin)
    checkCount(records.push(record), context, origin)
    at = record.next
  }
  while (signature() === signatures.central) await pacer.repeat(1024, readSome)

  if (at < bytes.length && signature() !== signatures.seal) {
    if (at > 0 || !end.mayHideNames) throw corrupt(origin, 'its central directory holds something other than entries')
    const message = "The zip archive's directory has PKWARE's strong encryption, which is not supported"
    throw failure(origin, 'ERR_UNSUPPORTED', message)
  }
  const isCut = !end.isZip64 && records.length > FULL_16 && [FULL_16, records.length & FULL_16].includes(end.count)
  if (records.length !== end.count && !isCut) {
    throw corrupt(origin, `its central directory has ${records.length} entries, but should have ${end.count}`)
  }
  await assignRoom(records, end, origin, pacer)
  return records
}

/** Entries that share their data are how a zip bomb gets past what any method can compress. */
async function assignRoom(records: CentralRecord[], end: End, origin: Origin, pacer: Pacer): Promise<void> {
  const offsets = new Float64Array(records.length + 1)
  let count = 0
  let isSorted = true
  await pacer.each(records, ({ offset, isElsewhere }) => {
    if (isElsewhere) return
    if (offset < 0) throw incomplete(origin, 'start')
    if (offset >= end.directoryStart) throw corrupt(origin, 'an entry lies beyond the start of its central directory')
    if (count > 0 && offset <= offsets[count - 1]!) isSorted = false
    offsets[count++] = offset
  })
  offsets[count] = end.directoryStart
  if (!isSorted) offsets.subarray(0, count).sort()

  let index = 0
  await pacer.each(records, (record) => {
    if (record.isElsewhere) return
    record.room = offsets[(isSorted ? index++ : firstIndexOf(record.offset, offsets, count)) + 1]! - record.offset
    // The extra fields of the local header take room too. The addon checks that when it reads them.
    if (LOCAL_HEADER_SIZE + record.nameEnd - record.nameStart + record.packedSize <= record.room) return
    throw corrupt(origin, `the entry ${JSON.stringify(record.name().toString())} overlaps what follows it`)
  })
}

function firstIndexOf(value: number, sorted: Float64Array, count: number): number {
  let low = 0
  for (let high = count; low < high;) {
    const middle = (low + high) >>> 1
    if (sorted[middle]! < value) low = middle + 1
    else high = middle
  }
  return low
}
