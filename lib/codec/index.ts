// The modules behind these load on first use, which keeps `require` quick.
import type { Transform } from 'node:stream'
import type { DecompressOptions } from './options'

export type { DecompressFormat, DecompressOptions } from './options'

/**
 * Decodes .xz, .lzma or a raw stream off the JS thread. The blocks of an .xz file decode in parallel.
 *
 * Fails with `ERR_UNKNOWN_FORMAT`, `ERR_UNSUPPORTED`, `ERR_CORRUPT_DATA`, `ERR_TRUNCATED`, `ERR_CHECKSUM_MISMATCH` or
 * `ERR_LIMIT_EXCEEDED`. Leave `data` unchanged until it settles.
 */
export function decompress(data: Uint8Array, options?: DecompressOptions): Promise<Buffer> {
  return (require('./decompress') as typeof import('./decompress')).decompress(data, options)
}

/** Like {@link decompress}, on the calling thread and without progress. */
export function decompressSync(data: Uint8Array, options?: DecompressOptions): Buffer {
  return (require('./decompress') as typeof import('./decompress')).decompressSync(data, options)
}

/**
 * A stream that decodes on a thread of its own, with backpressure both ways. It fails as {@link decompress} does.
 * A checksum follows the bytes that it covers, so trust the output only once the stream has ended.
 */
export function createDecompressStream(options?: DecompressOptions): Transform {
  return new (require('./stream') as typeof import('./stream')).DecompressStream(options)
}
