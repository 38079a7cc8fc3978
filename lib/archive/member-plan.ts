// The work of a container as one buffer, which native/binding/member_plan.cc reads on the job's thread. The addon would
// have to walk objects on the JS thread and in one go, and that stalls the event loop from a few thousand entries on.
import type { NativeCoder } from '../codec/pipeline'
import type { Pacer } from '../core/pace'
import type { Member, StreamPlan } from './shared/container'
import { toNativeEntry, type SourceTable } from './shared/native'
import type { Entry } from './shared/types'

/** A number is one byte, unless that byte is one of these. A double follows the first. */
const LARGE_NUMBER = 254
const NO_NUMBER = 255

/** Bytes, UTF-16 text and lists follow their length. */
class PlanWriter {
  private buffer = Buffer.allocUnsafeSlow(1 << 16)
  private view = new DataView(this.buffer.buffer)
  private size = 0

  private reserve(count: number): number {
    const start = this.size
    this.size += count
    if (this.size > this.buffer.length) this.grow()
    return start
  }

  /** Apart from `reserve`, which V8 inlines dozens of times. Compiling that competes with the decoder for a core. */
  private grow(): void {
    const larger = Buffer.allocUnsafeSlow(2 * this.size)
    this.buffer.copy(larger)
    this.buffer = larger
    this.view = new DataView(larger.buffer)
  }

  number(value = NaN): void {
    const isSmall = (value & 0xff) === value && value < LARGE_NUMBER
    const isLarge = !isSmall && !Number.isNaN(value)
    const at = this.reserve(isLarge ? 9 : 1)
    this.buffer[at] = isSmall ? value : isLarge ? LARGE_NUMBER : NO_NUMBER
    if (isLarge) this.view.setFloat64(at + 1, value, true)
  }

  bytes(bytes: Uint8Array | undefined): void {
    this.number(bytes?.length ?? 0)
    if (!bytes) return
    const at = this.reserve(bytes.length)
    this.buffer.set(bytes, at)
  }

  text(text = ''): void {
    this.number(text.length)
    const { length } = text
    const start = this.reserve(2 * length)
    const { view } = this
    for (let index = 0; index < length; index++) view.setUint16(start + 2 * index, text.charCodeAt(index), true)
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.size)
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
  const indexes = new Map<Entry, number>()
  plan.number(entries.length)
  await pacer.repeat(entries.length, (index) => {
    indexes.set(entries[index]!, index)
    writeEntry(plan, entries[index]!)
  })

  const write = (member: Member): void => writeMember(plan, member, indexes)
  plan.number(streams.length)
  await pacer.each(streams, ({ coder, unverifiedPassword, isWhole, members }) => {
    writeCoder(plan, sources.toNativeCoder(coder))
    plan.number(unverifiedPassword ? 1 : 0)
    plan.number(isWhole ? 1 : 0)
    plan.number(members.length)
    // A zip has a stream for each entry, and a promise for each would cost more than the writing.
    return members.length === 1 ? write(members[0]!) : pacer.each(members, write)
  })
  return plan.finish()
}

function writeEntry(plan: PlanWriter, entry: Entry): void {
  const { path, type, mtimeMs, mode, attributes, linkTarget } = toNativeEntry(entry)
  plan.text(path)
  plan.number(type)
  plan.number(mtimeMs)
  plan.number(mode)
  plan.number(attributes)
  plan.text(linkTarget)
}

function writeCoder(plan: PlanWriter, coder: NativeCoder): void {
  plan.text(coder.kind)
  if ('ranges' in coder) {
    plan.number(coder.ranges.length)
    for (const { source, offset, length } of coder.ranges) {
      plan.number(source)
      plan.number(offset)
      plan.number(length)
    }
    return
  }
  plan.bytes(coder.properties)
  plan.number(coder.size)
  plan.number(coder.inputs.length)
  for (const input of coder.inputs) writeCoder(plan, input)
}

function writeMember(plan: PlanWriter, member: Member, indexes: Map<Entry, number>): void {
  plan.number(member.offset)
  plan.number(member.size)
  plan.text(member.filter)
  plan.text(member.checksum?.algorithm)
  plan.bytes(member.checksum?.digest)
  plan.number(member.entries.length)
  for (const entry of member.entries) plan.number(indexes.get(entry))
}
