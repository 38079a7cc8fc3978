// The work of a container as one buffer, which native/binding/member_plan.cc reads on the job's thread. The addon would
// have to walk objects on the JS thread and in one go, and that stalls the event loop from a few thousand entries on.
import type { Pacer } from '../core/pace'
import type { Coder, Member, StreamPlan } from './shared/container'
import { toNativeEntry, type SourceTable } from './shared/native'
import type { Entry } from './shared/types'

/** A number is one byte, unless that byte is one of these. A double follows the first. */
const LARGE_NUMBER = 254
const NO_NUMBER = 255
const VALUES_PER_BATCH = 512

/** Bytes and UTF-16 text follow their length, and so does a list. `undefined` is a missing number. */
type Value = number | undefined | string | Uint8Array

/**
 * Values are gathered, and then encoded by one loop. V8 would inline a method for each kind of value dozens of times,
 * and compiling that competes with the decoder for a core.
 */
class PlanWriter {
  readonly values: Value[] = []
  private buffer = Buffer.allocUnsafeSlow(1 << 16)
  private size = 0

  encodeBatch(): void {
    if (this.values.length >= VALUES_PER_BATCH) this.encode()
  }

  finish(): Buffer {
    this.encode()
    return this.buffer.subarray(0, this.size)
  }

  private encode(): void {
    const { values } = this
    let { buffer, size } = this
    let view = new DataView(buffer.buffer)
    for (let index = 0; index < values.length; index++) {
      const value = values[index]
      const hasContent = typeof value === 'string' || typeof value === 'object'
      const number = hasContent ? value.length : value
      const most = size + 9 + (hasContent ? 2 * value.length : 0)
      if (most > buffer.length) {
        this.buffer = Buffer.allocUnsafeSlow(2 * most)
        buffer.copy(this.buffer)
        buffer = this.buffer
        view = new DataView(buffer.buffer)
      }
      if (number === undefined) {
        buffer[size++] = NO_NUMBER
      } else if ((number & 0xff) === number && number < LARGE_NUMBER) {
        buffer[size++] = number
      } else {
        buffer[size] = LARGE_NUMBER
        view.setFloat64(size + 1, number, true)
        size += 9
      }
      if (typeof value === 'string') {
        for (let at = 0; at < value.length; at++, size += 2) view.setUint16(size, value.charCodeAt(at), true)
      } else if (typeof value === 'object') {
        buffer.set(value, size)
        size += value.length
      }
    }
    this.size = size
    values.length = 0
  }
}

/** Members may name entries that are not among `entries`; those are left out. */
export async function writeMemberPlan(
  entries: Entry[],
  streams: StreamPlan[],
  sources: SourceTable,
  pacer: Pacer,
): Promise<Buffer> {
  const plan = new PlanWriter()
  const { values } = plan
  const indexes = new Map<Entry, number>()

  function writeCoder(coder: Coder): void {
    if (coder.kind === 'ranges') {
      values.push(coder.kind, coder.ranges.length)
      for (const range of coder.ranges)
        values.push(sources.numberOf(range), range.source.start + range.offset, range.length)
    } else {
      values.push(coder.kind, coder.properties ?? '', coder.size, coder.inputs.length)
      coder.inputs.forEach(writeCoder)
    }
  }

  function writeMember({ offset, size, filter, checksum, entries: sharing }: Member): void {
    values.push(offset, size, filter ?? '', checksum?.algorithm ?? '', checksum?.digest ?? '', sharing.length)
    for (let index = 0; index < sharing.length; index++) values.push(indexes.get(sharing[index]!))
    plan.encodeBatch()
  }

  values.push(entries.length)
  await pacer.repeat(entries.length, (index) => {
    indexes.set(entries[index]!, index)
    const { path, type, mtimeMs, mode, attributes, linkTarget = '' } = toNativeEntry(entries[index]!)
    values.push(path, type, mtimeMs, mode, attributes, linkTarget)
    plan.encodeBatch()
  })
  values.push(streams.length)
  await pacer.each(streams, ({ coder, unverifiedPassword, isWhole, members }) => {
    writeCoder(coder)
    values.push(unverifiedPassword ? 1 : 0, isWhole ? 1 : 0, members.length)
    // A zip has a stream for each entry, and a promise for each would cost more than the writing.
    return members.length === 1 ? writeMember(members[0]!) : pacer.each(members, writeMember)
  })
  return plan.finish()
}
