// The records at the end of a zip, which say where its central directory is.
import type { ByteSource } from '../shared/byte-source'
import { readUInt64, signatures } from './format'

const END_SIZE = 22
const LOCATOR_SIZE = 20
const END64_SIZE = 56
const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1')
/** Input that is stuffed with signatures gets no more attention than this. A comment has room for fewer. */
const MOST_CANDIDATES = 20_000
const MOST_READS = 256
/** From this version on, the central directory may be encrypted. */
const VERSION_WITH_HIDDEN_NAMES = 62

/** What the end records say. Positions are in the source. */
export interface End {
  position: number
  commentEnd: number
  directoryStart: number
  directorySize: number
  /** What to add to the archive's offsets. It is 0 unless something was put in front without adjusting them. */
  shift: number
  count: number
  isZip64: boolean
  /** Of a split archive: the number of this part, and whether the directory starts in an earlier one. */
  disk: number
  directoryIsElsewhere: boolean
  mayHideNames: boolean
  /** Another zip follows this one, as after `cat a.zip b.zip`. */
  isFollowed: boolean
}

/** The last bytes of a source. */
export class Tail {
  private readsLeft = MOST_READS

  private constructor(
    private readonly source: ByteSource,
    private readonly start: number,
    private readonly bytes: Buffer,
  ) {}

  static async of(source: ByteSource, size: number): Promise<Tail> {
    const start = Math.max(0, source.size - size)
    return new Tail(source, start, await source.read(start, source.size - start))
  }

  from(position: number): Buffer {
    return this.bytes.subarray(position - this.start)
  }

  /** The last end that `belongs` to the source. An end inside the comment of another does not count. */
  async findEnd(belongs: (end: End) => boolean): Promise<End | undefined> {
    const { bytes, start } = this
    let found: End | undefined
    let at = bytes.length - END_SIZE + 1
    for (let left = MOST_CANDIDATES; left > 0 && at > 0; left--) {
      at = bytes.lastIndexOf(END_SIGNATURE, at - 1)
      if (at < 0) break
      const commentEnd = start + at + END_SIZE + bytes.readUInt16LE(at + 20)
      if (commentEnd > this.source.size || (found && commentEnd < found.commentEnd)) continue
      const end = await this.readEnd(start + at, commentEnd)
      if (belongs(end) && (await this.leadsToDirectory(end))) found = end
    }
    return found && { ...found, isFollowed: this.from(found.commentEnd).includes(END_SIGNATURE) }
  }

  private async readEnd(position: number, commentEnd: number): Promise<End> {
    const plain = this.from(position)
    const large = await this.findEnd64(position)
    const record = large?.record
    const directorySize = record ? readUInt64(record, 40) : plain.readUInt32LE(12)
    const directoryStart = (large?.position ?? position) - directorySize
    const disk = record ? record.readUInt32LE(16) : plain.readUInt16LE(4)
    return {
      position,
      commentEnd,
      directoryStart,
      directorySize,
      shift: directoryStart - (record ? readUInt64(record, 48) : plain.readUInt32LE(16)),
      count: record ? readUInt64(record, 32) : plain.readUInt16LE(10),
      isZip64: record !== undefined,
      disk,
      directoryIsElsewhere: (record ? record.readUInt32LE(20) : plain.readUInt16LE(6)) < disk,
      mayHideNames: record !== undefined && record[14]! >= VERSION_WITH_HIDDEN_NAMES,
      isFollowed: false,
    }
  }

  private async findEnd64(endPosition: number): Promise<{ position: number; record: Buffer } | undefined> {
    const locatorPosition = endPosition - LOCATOR_SIZE
    const locator = await this.recordAt(locatorPosition, LOCATOR_SIZE, signatures.locator)
    if (!locator) return undefined
    // Something in front makes the stated position wrong, but the record rarely has more than its fixed fields.
    for (const position of [locatorPosition - END64_SIZE, readUInt64(locator, 8)]) {
      const record = await this.recordAt(position, END64_SIZE, signatures.end64)
      if (record && position + END64_SIZE <= locatorPosition) return { position, record }
    }
    return undefined
  }

  private async leadsToDirectory(end: End): Promise<boolean> {
    if (end.directoryIsElsewhere) return end.commentEnd === this.source.size
    // Numbers that add up are proof enough, and a directory that is then not there is damage.
    if (end.shift === 0 || end.directorySize === 0) return true
    return (await this.recordAt(end.directoryStart, 4, signatures.central)) !== undefined
  }

  private async recordAt(position: number, size: number, signature: number): Promise<Buffer | undefined> {
    if (position < 0 || position + size > this.source.size) return undefined
    if (position < this.start && this.readsLeft-- <= 0) return undefined
    const record = position < this.start ? await this.source.read(position, size) : this.from(position)
    return record.readUInt32LE(0) === signature ? record : undefined
  }
}
