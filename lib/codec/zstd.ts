// Zstandard, through node:zlib.
import type { Transform } from 'node:stream'
import * as zlib from 'node:zlib'
import { InnoNativeError, type ErrorCode } from '../core/errors'
import { overLimit } from '../core/limits'
import type { PipelineContext } from './pipeline'
import { FrameReader, type FrameHeader, type ReadPiece } from './zstd-frames'

/** What newer versions of Node add to the module. */
interface ZstdSupport {
  createZstdDecompress?(options: { chunkSize: number; params: Record<number, number> }): Transform
  constants: { ZSTD_d_windowLogMax: number }
}

const { createZstdDecompress, constants } = zlib as unknown as ZstdSupport

const LARGEST_WINDOW_LOG = process.arch === 'ia32' || process.arch === 'arm' ? 30 : 31
const LARGEST_PIECE = 256 << 10
const SMALLEST_PIECE = 1 << 10

const failures: Record<string, [ErrorCode, string]> = {
  ZSTD_error_checksum_wrong: ['ERR_CHECKSUM_MISMATCH', 'The checksum of the Zstandard data does not match'],
  ZSTD_error_memory_allocation: ['ENOMEM', 'Cannot allocate the window for the Zstandard data'],
}

export function checkZstdSupport({ operation }: PipelineContext, path: string | undefined): void {
  if (createZstdDecompress) return
  const message = `The input is Zstandard data, which needs Node 22.15, Node 23.8 or a later version. This is Node ${process.versions.node}`
  throw new InnoNativeError('ERR_UNSUPPORTED', message, { operation, path })
}

function checkFrame({ windowSize, contentSize, needsDictionary }: FrameHeader, context: PipelineContext): void {
  const { operation, memoryLimit } = context
  if (needsDictionary) {
    const message = 'The Zstandard data needs a dictionary from another file, which is not supported'
    throw new InnoNativeError('ERR_UNSUPPORTED', message, { operation })
  }
  const memory = Math.min(windowSize, contentSize ?? Infinity)
  if (memory > memoryLimit) {
    const message = `The input asks for at least ${memory} bytes of memory, over the limit of ${memoryLimit}. The option memoryLimit raises it`
    throw overLimit(context, 'memoryLimit', message)
  }
  if (windowSize > 2 ** LARGEST_WINDOW_LOG) {
    const message = `The Zstandard data has a window of ${windowSize} bytes, over the fixed limit of ${2 ** LARGEST_WINDOW_LOG}`
    throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation })
  }
}

async function* decodeFrame(
  { contentSize = Infinity }: FrameHeader,
  packed: AsyncIterable<Buffer>,
  { operation }: PipelineContext,
): AsyncGenerator<Buffer> {
  const decoder = createZstdDecompress!({
    chunkSize: Math.min(Math.max(contentSize + 1, SMALLEST_PIECE), LARGEST_PIECE),
    params: { [constants.ZSTD_d_windowLogMax]: LARGEST_WINDOW_LOG },
  })
  let inputFailure: { error: unknown } | undefined
  async function feed(): Promise<void> {
    for await (const piece of packed) {
      await new Promise((written) => decoder.write(piece, written))
      if (decoder.destroyed) return
    }
    decoder.end()
  }
  const fed = feed().catch((error: unknown) => {
    inputFailure = { error }
    decoder.destroy()
  })
  try {
    yield* decoder
  } catch (cause) {
    const name = String((cause as { code?: string }).code)
    const [code, message] = failures[name] ?? ['ERR_CORRUPT_DATA', 'The Zstandard data is damaged']
    if (!inputFailure) throw new InnoNativeError(code, message, { operation, cause })
  }
  await fed
  if (inputFailure) throw inputFailure.error
}

/** Decodes no further ahead than its consumer reads. Call `checkZstdSupport` first. */
export async function* decodeZstd(read: ReadPiece, context: PipelineContext): AsyncGenerator<Buffer> {
  const frames = new FrameReader(read, context)
  for (let header = await frames.nextHeader(); header; header = await frames.nextHeader()) {
    checkFrame(header, context)
    yield* decodeFrame(header, frames.frame(header), context)
  }
}
