// Finds where each frame of Zstandard data ends (RFC 8878). node:zlib cannot be left to: it stops after the first
// frame, and takes a cut one for whole.
import { InnoNativeError, type ErrorCode } from '../core/errors'
import { Pacer } from '../core/pace'
import type { PipelineContext } from './pipeline'

/** Gives the next bytes, which are empty only at the end. They need stay valid only until the next call. */
export type ReadPiece = () => Promise<Uint8Array>

export interface FrameHeader {
  headerSize: number
  windowSize: number
  contentSize: number | undefined
  needsDictionary: boolean
  hasChecksum: boolean
}

const MAGIC = 0xfd2fb528
const SKIPPABLE_MAGIC = 0x184d2a5 // and four more bits
const LONGEST_HEADER = 18
const BLOCK_HEADER = 3
const RUN_BLOCK = 1

const littleEndian = (bytes: Buffer): number => bytes.reduceRight((value, byte) => value * 256 + byte, 0)

/** Gives nothing unless `bytes` start with a frame's whole header. */
export function parseFrameHeader(bytes: Buffer): FrameHeader | undefined {
  if (bytes.length < 6 || bytes.readUInt32LE() !== MAGIC) return undefined
  const flags = bytes[4]!
  const isOneSegment = (flags & 0x20) !== 0
  const dictionaryStart = isOneSegment ? 5 : 6
  const sizeStart = dictionaryStart + [0, 1, 2, 4][flags & 3]!
  const sizeLength = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]!
  const headerSize = sizeStart + sizeLength
  if (bytes.length < headerSize) return undefined
  const contentSize = littleEndian(bytes.subarray(sizeStart, headerSize)) + (sizeLength === 2 ? 256 : 0)
  return {
    headerSize,
    windowSize: isOneSegment ? contentSize : 2 ** (7 + (bytes[5]! >> 3)) * (8 + (bytes[5]! & 7)),
    contentSize: sizeLength > 0 ? contentSize : undefined,
    needsDictionary: littleEndian(bytes.subarray(dictionaryStart, sizeStart)) !== 0,
    hasChecksum: (flags & 4) !== 0,
  }
}

export class FrameReader {
  private bytes = Buffer.alloc(0)
  private hasEnded = false
  private readonly pacer: Pacer

  constructor(
    private readonly read: ReadPiece,
    private readonly context: Pick<PipelineContext, 'operation' | 'signal'>,
  ) {
    this.pacer = new Pacer(context.signal)
  }

  /** Goes to the next frame that holds data. Only zeros may follow the last, as when tar pads its output. */
  async nextHeader(): Promise<FrameHeader | undefined> {
    for (;;) {
      await this.fill(LONGEST_HEADER)
      const header = parseFrameHeader(this.bytes)
      if (header) return header
      if (!this.bytes[0]) return this.skipZeros()
      await this.need(4)
      const magic = this.bytes.readUInt32LE()
      if (magic === MAGIC) throw this.truncated()
      if (magic >>> 4 !== SKIPPABLE_MAGIC) throw this.notAFrame()
      await this.need(8)
      for (let left = 8 + this.bytes.readUInt32LE(4); left > 0; left -= this.take(left).length) await this.need(1)
    }
  }

  /** All of the frame that `nextHeader` has found, from its header on. The pieces are never changed afterwards. */
  async *frame({ headerSize, hasChecksum }: FrameHeader): AsyncGenerator<Buffer> {
    let known = headerSize // how far ahead the frame is known to reach
    for (let isLast = false; !isLast || known > 0;) {
      await this.need(known > 0 ? 1 : BLOCK_HEADER)
      while (!isLast && known + BLOCK_HEADER <= this.bytes.length) {
        const block = this.bytes.readUIntLE(known, BLOCK_HEADER)
        isLast = (block & 1) !== 0
        known += BLOCK_HEADER + (((block >> 1) & 3) === RUN_BLOCK ? 1 : block >> 3) + (isLast && hasChecksum ? 4 : 0)
      }
      const piece = this.take(known)
      known -= piece.length
      yield piece
    }
  }

  private async skipZeros(): Promise<undefined> {
    for (; this.bytes.length > 0; await this.fill(1)) {
      if (this.take(Infinity).some((byte) => byte !== 0)) throw this.notAFrame()
    }
    return undefined
  }

  private take(most: number): Buffer {
    const piece = this.bytes.subarray(0, Math.min(most, this.bytes.length))
    this.bytes = this.bytes.subarray(piece.length)
    return piece
  }

  private async fill(size: number): Promise<void> {
    // Bytes in memory arrive without the event loop ever having a turn.
    await this.pacer.repeat(1, () => {})
    while (this.bytes.length < size && !this.hasEnded) {
      const piece = await this.read()
      this.hasEnded = piece.length === 0
      this.bytes = Buffer.concat([this.bytes, piece])
    }
  }

  private async need(size: number): Promise<void> {
    await this.fill(size)
    if (this.bytes.length < size) throw this.truncated()
  }

  private truncated = (): Error => this.error('ERR_TRUNCATED', 'The input ends too early')
  private notAFrame = (): Error => this.error('ERR_CORRUPT_DATA', 'Other data follows the Zstandard data')

  private error(code: ErrorCode, message: string): Error {
    return new InnoNativeError(code, message, { operation: this.context.operation })
  }
}
