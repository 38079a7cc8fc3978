// Finds and decodes the header of an NSIS installer. After the program come a short first header, the header, and the
// files. The last two are either blocks, each after its 32-bit length, or in a solid installer one stream of such blocks.
import { hasCode } from '../../core/errors'
import { readIfPresent, readPeImage } from '../../system/pe/image'
import type { ByteSource } from '../shared/byte-source'
import type { Coder, ReadContext } from '../shared/container'
import { decodeToBuffer } from '../shared/decode'

const ALIGNMENT = 512
const FIRST_HEADER_SIZE = 28
const MAGIC = '\xef\xbe\xad\xdeNullsoftInst'
const LZMA_PROPERTIES_SIZE = 5
/** Real ones have well under a megabyte. */
const LARGEST_HEADER = 64 * 2 ** 20

export const LENGTH_SIZE = 4
/** The bit of a block's length that says that the block is compressed. */
export const COMPRESSED = 2 ** 31

export interface Installer {
  /** Where the header's block starts. */
  start: number
  headerSize: number
  is64Bit: boolean
}

export interface Header {
  bytes: Buffer
  /** Where the files' blocks start in the source. A solid installer has no such place. */
  filesStart: number | undefined
}

/** Gives `undefined` when the source is no NSIS installer. */
export async function findInstaller(source: ByteSource): Promise<Installer | undefined> {
  const image = await readPeImage(source)
  if (!image) return undefined
  const at = Math.ceil(image.end / ALIGNMENT) * ALIGNMENT
  const first = await readIfPresent(source, at, FIRST_HEADER_SIZE)
  if (first?.toString('latin1', 4, 20) !== MAGIC) return undefined
  return { start: at + FIRST_HEADER_SIZE, headerSize: first.readUInt32LE(20), is64Bit: image.is64Bit }
}

/** Only the program's code knows the method, so this goes by the first bytes. */
async function decode(packed: ByteSource, size: number, context: ReadContext): Promise<Buffer> {
  const head = await packed.read(0, LZMA_PROPERTIES_SIZE + 1)
  const from = (offset: number): Coder[] => [
    { kind: 'ranges', ranges: [{ source: packed, offset, length: packed.size - offset }] },
  ]
  const coder: Coder =
    head[0] === 0x5d && head[1] === 0 && head[5] === 0
      ? { kind: 'lzma', inputs: from(LZMA_PROPERTIES_SIZE), properties: head.subarray(0, LZMA_PROPERTIES_SIZE), size }
      : { kind: head[0] === 0x31 && head[1]! < 14 ? 'nsis-bzip2' : 'deflate', inputs: from(0), size }
  return decodeToBuffer(coder, context, size)
}

function unlessDamaged(error: unknown): undefined {
  if (hasCode(error, 'ERR_CORRUPT_DATA', 'ERR_TRUNCATED', 'ERR_UNSUPPORTED')) return undefined
  throw error
}

/** Gives `undefined` for a header that is damaged, or packed in some fork's own way. */
export async function readHeader(
  source: ByteSource,
  { start, headerSize }: Installer,
  context: ReadContext,
): Promise<Header | undefined> {
  const length = (await readIfPresent(source, start, LENGTH_SIZE))?.readUInt32LE(0)
  if (length === undefined || headerSize > Math.min(LARGEST_HEADER, context.memoryLimit)) return undefined

  async function asBlock(size: number, isCompressed: boolean): Promise<Header> {
    const block = source.window(start + LENGTH_SIZE, size)
    const bytes = await (isCompressed ? decode(block, headerSize, context) : block.read(0, size))
    return { bytes, filesStart: start + LENGTH_SIZE + size }
  }

  async function asSolid(): Promise<Header | undefined> {
    const bytes = await decode(source.window(start), LENGTH_SIZE + headerSize, context)
    if (bytes.readUInt32LE(0) !== headerSize) return undefined
    return { bytes: bytes.subarray(LENGTH_SIZE), filesStart: undefined }
  }

  if (length === headerSize) return asBlock(length, false).catch(unlessDamaged)
  // The start of a solid stream may look like a length, so that form is told by what it decodes to.
  const solid = await asSolid().catch(unlessDamaged)
  return solid ?? (length > COMPRESSED ? asBlock(length - COMPRESSED, true).catch(unlessDamaged) : undefined)
}
