// The framing of the two header blocks: a checked size, then pieces that each have a CRC.
import { overLimit } from '../../core/limits'
import { Pacer } from '../../core/pace'
import { crc32 } from '../../hash/crc32'
import { ByteSource } from '../shared/byte-source'
import type { Coder, ReadContext } from '../shared/container'
import { decodeToBuffer } from '../shared/decode'
import { corrupt, type Origin } from './errors'
import { readSize } from './fields'
import { since, type DataVersion } from './version'

const CRC_SIZE = 4
const PIECE_SIZE = 4096
export const LZMA_PROPERTIES_SIZE = 5

/**
 * Real blocks have a few megabytes, most of them the wizard's pictures, and a million files would need about 300. Any
 * part of one this size still fits in a string.
 */
const LARGEST_BLOCK = 500 * 2 ** 20

export const bytesCoder = (bytes: Uint8Array): Coder => ({
  kind: 'ranges',
  ranges: [{ source: ByteSource.ofBytes(bytes), offset: 0, length: bytes.length }],
})

export interface StoredBlock {
  bytes: Buffer
  compressed: boolean
}

/** Reads through the setup data, from just after the version's name. */
export class BlockReader {
  constructor(
    private readonly source: ByteSource,
    private position: number,
    private readonly version: DataVersion,
    private readonly context: ReadContext,
    private readonly origin: Origin,
  ) {}

  /** `size` bytes that follow their CRC. */
  async readChecked(size: number): Promise<Buffer> {
    return this.check(await this.read(CRC_SIZE + size))
  }

  async readBlock(): Promise<StoredBlock> {
    const wide = since('6.7.0')(this.version)
    const frame = await this.readChecked(wide ? 9 : 5)
    const storedSize = readSize(frame, 0, wide)
    this.source.checkRange(this.position, storedSize)
    if (storedSize > this.limit) throw this.overLimit()
    return { bytes: await this.joinPieces(await this.read(storedSize)), compressed: frame.at(-1) !== 0 }
  }

  async decode(block: StoredBlock, decrypt?: (input: Coder) => Coder): Promise<Buffer> {
    const bytes = decrypt
      ? await decodeToBuffer(decrypt(bytesCoder(block.bytes)), this.context, this.limit)
      : block.bytes
    if (!block.compressed) return bytes
    if (bytes.length < LZMA_PROPERTIES_SIZE) throw corrupt(this.origin, 'a compressed header is empty')
    const properties = bytes.subarray(0, LZMA_PROPERTIES_SIZE)
    const inputs = [bytesCoder(bytes.subarray(LZMA_PROPERTIES_SIZE))]
    return decodeToBuffer({ kind: 'lzma', inputs, properties }, this.context, this.limit).catch((error) => {
      // The pipeline would blame maxOutputSize, which has no say here.
      throw error?.code === 'ERR_LIMIT_EXCEEDED' ? this.overLimit() : error
    })
  }

  private get limit(): number {
    return Math.min(this.context.memoryLimit, LARGEST_BLOCK)
  }

  private overLimit(): Error {
    const message = `A header of the installer needs more than ${this.limit} bytes, which is what the option "memoryLimit" allows, up to 500 MiB`
    return overLimit(this.origin, 'memoryLimit', message)
  }

  private async read(size: number): Promise<Buffer> {
    const bytes = await this.source.read(this.position, size)
    this.position += size
    return bytes
  }

  private check(piece: Buffer): Buffer {
    const bytes = piece.subarray(CRC_SIZE)
    if (bytes.length === 0 || crc32(bytes) !== piece.readUInt32LE(0))
      throw corrupt(this.origin, 'a header fails its CRC')
    return bytes
  }

  /** Checks the pieces, and moves them together in place. */
  private async joinPieces(stored: Buffer): Promise<Buffer> {
    const stride = CRC_SIZE + PIECE_SIZE
    let size = 0
    await new Pacer(this.context.signal).repeat(Math.ceil(stored.length / stride), (index) => {
      size += this.check(stored.subarray(index * stride, (index + 1) * stride)).copy(stored, size)
    })
    return stored.subarray(0, size)
  }
}
