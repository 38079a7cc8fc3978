import type { Reading } from './reading'

/** What precedes each part of a header. */
export const Tag = {
  end: 0x00,
  header: 0x01,
  archiveProperties: 0x02,
  additionalStreams: 0x03,
  mainStreams: 0x04,
  files: 0x05,
  packedStreams: 0x06,
  folders: 0x07,
  substreams: 0x08,
  sizes: 0x09,
  crcs: 0x0a,
  folderList: 0x0b,
  outputSizes: 0x0c,
  substreamCounts: 0x0d,
  emptyStreams: 0x0e,
  emptyFiles: 0x0f,
  antiItems: 0x10,
  names: 0x11,
  modifiedTimes: 0x14,
  attributes: 0x15,
  encodedHeader: 0x17,
} as const

const MS_FROM_1601_TO_1970 = 11_644_473_600_000

/** Reads the primitives of a 7z header. Running past its end is `ERR_CORRUPT_DATA`. */
export class HeaderCursor {
  private at = 0
  private readonly view: DataView

  constructor(
    private readonly data: Buffer,
    readonly reading: Reading,
  ) {
    this.view = new DataView(data.buffer, data.byteOffset, data.length)
  }

  get left(): number {
    return this.data.length - this.at
  }

  /** Call it with the least that a count implies, before allocating for that count. */
  require(size: number): void {
    if (size > this.left) throw this.reading.corrupt('ends in the middle of a record')
  }

  private advance(size: number): number {
    const start = this.at
    this.require(size)
    this.at = start + size
    return start
  }

  byte(): number {
    return this.data[this.advance(1)]!
  }

  bytes(size: number): Buffer {
    return this.data.subarray(this.advance(size), this.at)
  }

  uint32(): number {
    return this.view.getUint32(this.advance(4), true)
  }

  /** Each leading 1 of the first byte announces one more byte. Those are the low part, and its other bits the top. */
  number(): number {
    const first = this.byte()
    if (first < 0x80) return first
    const extra = Math.clz32((~first << 24) | 0x800000)
    const start = this.advance(extra)
    let value = first & (0x7f >> extra)
    for (let at = this.at - 1; at >= start; at--) value = value * 256 + this.data[at]!
    if (value > Number.MAX_SAFE_INTEGER) throw this.reading.corrupt('has an impossibly large number')
    return value
  }

  /** A FILETIME, in whole milliseconds since 1970. */
  time(): number {
    const low = this.uint32()
    const high = this.uint32()
    // 2^32 is split into 429,496 * 10,000 + 7,296, so that no step is too large to be exact.
    return high * 429_496 + Math.floor((high * 7296 + low) / 10_000) - MS_FROM_1601_TO_1970
  }

  /** Steps over the next tag if it is this one. */
  accept(tag: number): boolean {
    if (this.data[this.at] !== tag) return false
    this.at++
    return true
  }

  expect(tag: keyof typeof Tag): void {
    if (!this.accept(Tag[tag])) throw this.reading.corrupt(`lacks its "${tag}" tag at byte ${this.at}`)
  }

  /** Steps over sized records that a later version of the format may add, and over the end tag. */
  skipToEnd(): void {
    while (this.number() !== Tag.end) this.advance(this.number())
  }

  /** The format lets some lists live in streams of their own. No known program writes them so. */
  expectInline(): void {
    if (this.byte() !== 0) throw this.reading.unsupported('header data in external streams')
  }

  flags(count: number): (index: number) => boolean {
    const start = this.advance(Math.ceil(count / 8))
    return (index) => (this.data[start + (index >>> 3)]! & (0x80 >> (index & 7))) !== 0
  }

  /** A list of values, of which each call reads the next. Items without one give `undefined`. */
  column(count: number, type: 'uint32' | 'time', { mayBeExternal = false } = {}): () => number | undefined {
    const present = this.byte() === 0 ? this.flags(count) : undefined
    if (mayBeExternal) this.expectInline()
    let index = 0
    return () => (present?.(index++) === false ? undefined : type === 'time' ? this.time() : this.uint32())
  }

  /** Reads a list of CRCs, one for each item. */
  async crcs(items: { crc?: number | undefined }[]): Promise<void> {
    const next = this.column(items.length, 'uint32')
    await this.reading.pacer.repeat(items.length, (index) => (items[index]!.crc = next()))
  }
}
