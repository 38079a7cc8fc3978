// The modules behind these load on first use, which keeps `require` quick.
import type { Transform } from 'node:stream'
import type { CompressOptions } from './compress-options'
import type { DecompressOptions } from './options'

export type { CompressFormat, CompressOptions } from './compress-options'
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
  return new (require('./decompress-stream') as typeof import('./decompress-stream')).DecompressStream(options)
}

/**
 * Encodes .xz, .lzma or a raw stream off the JS thread. The bytes that it gives do not depend on `threads`.
 *
 * Fails with `ERR_LIMIT_EXCEEDED` if one thread needs more than `memoryLimit`. Leave `data` unchanged until it settles.
 */
export function compress(data: Uint8Array, options?: CompressOptions): Promise<Buffer> {
  return (require('./compress') as typeof import('./compress')).compress(data, options)
}

/** Like {@link compress}, but it blocks the calling thread and reports no progress. */
export function compressSync(data: Uint8Array, options?: CompressOptions): Buffer {
  return (require('./compress') as typeof import('./compress')).compressSync(data, options)
}

/** A stream that encodes on threads of its own, with backpressure both ways. It fails as {@link compress} does. */
export function createCompressStream(options?: CompressOptions): Transform {
  return new (require('./compress-stream') as typeof import('./compress-stream')).CompressStream(options)
}

/**
 * The `properties` that {@link decompress} needs for a raw stream which was compressed with these options.
 * Store them with the stream, because a later release may give a level another dictionary.
 */
export function compressionProperties(options: CompressOptions): Buffer {
  return (require('./compress') as typeof import('./compress')).compressionProperties(options)
}
