import type { End } from './end-records'
import { corrupt, type Origin } from './errors'
import { CENTRAL_HEADER_SIZE, extraIds, FULL_16, FULL_32, readUInt64 } from './format'

const UNIX_HOSTS = [3, 19] // the second is macOS

/** One entry's record in the central directory. Its fields are read where they lie, when they are asked for. */
export class CentralRecord {
  readonly nameStart: number
  readonly nameEnd: number
  private readonly extraEnd: number
  /** Where the following record starts. */
  readonly next: number

  readonly size: number
  readonly packedSize: number
  /** Of the local header, in the source. */
  readonly offset: number
  /** Whether the entry starts in another part of a split archive. */
  readonly isElsewhere: boolean
  /** The bytes from `offset` up to the next entry, or to the directory. */
  room = 0

  constructor(
    readonly bytes: Buffer,
    readonly view: DataView,
    private readonly at: number,
    end: End,
    origin: Origin,
  ) {
    this.nameStart = at + CENTRAL_HEADER_SIZE
    if (this.nameStart > bytes.length) throw corrupt(origin, 'its central directory ends inside an entry')
    this.nameEnd = this.nameStart + view.getUint16(at + 28, true)
    this.extraEnd = this.nameEnd + view.getUint16(at + 30, true)
    this.next = this.extraEnd + view.getUint16(at + 32, true)
    if (this.next > bytes.length) throw corrupt(origin, 'its central directory ends inside an entry')

    let size = view.getUint32(at + 24, true)
    let packedSize = view.getUint32(at + 20, true)
    let offset = view.getUint32(at + 42, true)
    let disk = view.getUint16(at + 34, true)
    if (size === FULL_32 || packedSize === FULL_32 || offset === FULL_32 || disk === FULL_16) {
      ;({ size, packedSize, offset, disk } = this.widen({ size, packedSize, offset, disk }, origin))
    }
    this.size = size
    this.packedSize = packedSize
    this.offset = offset + end.shift
    this.isElsewhere = disk < end.disk
  }

  /** The zip64 field holds, in this order, just those numbers whose own fields are full. */
  private widen(numbers: Record<'size' | 'packedSize' | 'offset' | 'disk', number>, origin: Origin): typeof numbers {
    let field = this.extra(extraIds.zip64)
    if (!field) return numbers
    for (const name of ['size', 'packedSize', 'offset'] as const) {
      if (numbers[name] !== FULL_32) continue
      numbers[name] = field.length < 8 ? NaN : readUInt64(field, 0)
      if (!Number.isSafeInteger(numbers[name])) throw corrupt(origin, 'an entry has a malformed zip64 field')
      field = field.subarray(8)
    }
    if (numbers.disk === FULL_16 && field.length >= 4) numbers.disk = field.readUInt32LE(0)
    return numbers
  }

  get isFromUnix(): boolean {
    return UNIX_HOSTS.includes(this.bytes[this.at + 5]!)
  }

  get flags(): number {
    return this.view.getUint16(this.at + 8, true)
  }

  get method(): number {
    return this.view.getUint16(this.at + 10, true)
  }

  /** The time in the low half, and the date in the high one. */
  get dosTime(): number {
    return this.view.getUint32(this.at + 12, true)
  }

  get externalAttributes(): number {
    return this.view.getUint32(this.at + 38, true)
  }

  /** Little-endian. */
  crc(): Uint8Array {
    return this.part(this.at + 16, 4)
  }

  name(): Buffer {
    return this.bytes.subarray(this.nameStart, this.nameEnd)
  }

  /** From the signature to the end of the name. */
  head(): Uint8Array {
    return this.part(this.at, this.nameEnd - this.at)
  }

  /** Where the data of an extra field starts in `bytes`, or -1 if there is none with at least `size` bytes. */
  findExtra(id: number, size = 0): number {
    const { view, extraEnd } = this
    // Some writers pad with bytes that are no field.
    for (let start = this.nameEnd + 4; start <= extraEnd;) {
      const fieldSize = view.getUint16(start - 2, true)
      if (start + fieldSize > extraEnd) break
      if (view.getUint16(start - 4, true) === id && fieldSize >= size) return start
      start += fieldSize + 4
    }
    return -1
  }

  extra(id: number, size = 0): Buffer | undefined {
    const start = this.findExtra(id, size)
    return start < 0 ? undefined : this.bytes.subarray(start, start + this.view.getUint16(start - 2, true))
  }

  /** A plain view, which is made much faster than a Buffer. */
  private part(start: number, length: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + start, length)
  }
}
