import { open, stat } from 'node:fs/promises'
import { resolve } from 'node:path'
import { rangeIfPresent } from '../../core/bytes'
import { InnoNativeError } from '../../core/errors'

/**
 * Seekable input: a window on a file or on bytes in memory. It holds no handle, so it needs no closing, and an open
 * archive never keeps its file from being replaced.
 */
export class ByteSource {
  private constructor(
    /** An absolute path, or the bytes themselves. */
    readonly backing: string | Uint8Array,
    readonly start: number,
    readonly size: number,
    /** The path that the caller gave, beside which volumes and slices are sought. Spooled streams have none. */
    readonly path: string | undefined,
  ) {}

  static async ofFile(path: string, { spooled = false } = {}): Promise<ByteSource> {
    const absolute = resolve(path)
    return new ByteSource(absolute, 0, (await stat(absolute)).size, spooled ? undefined : absolute)
  }

  static ofBytes(bytes: Uint8Array): ByteSource {
    return new ByteSource(bytes, 0, bytes.length, undefined)
  }

  window(offset: number, length = this.size - offset): ByteSource {
    this.checkRange(offset, length)
    return new ByteSource(this.backing, this.start + offset, length, this.path)
  }

  /** Throws `ERR_TRUNCATED` unless the range lies inside the source. */
  checkRange(offset: number, length: number): void {
    if (offset >= 0 && length >= 0 && offset + length <= this.size) return
    throw this.truncated(offset + Math.max(length, 0), this.size)
  }

  /** Exactly `length` bytes, or `ERR_TRUNCATED` before anything is allocated. */
  async read(offset: number, length: number): Promise<Buffer> {
    this.checkRange(offset, length)
    const from = this.start + offset
    if (typeof this.backing !== 'string') {
      const range = rangeIfPresent(this.backing, from, length)
      if (!range) throw this.truncated(from + length, this.backing.length)
      return Buffer.from(range)
    }
    const bytes = Buffer.allocUnsafe(length)
    const file = await open(this.backing)
    try {
      for (let done = 0; done < length;) {
        const { bytesRead } = await file.read(bytes, done, Math.min(length - done, 1 << 30), from + done)
        if (bytesRead === 0) throw this.truncated(from + length, from + done)
        done += bytesRead
      }
      return bytes
    } finally {
      await file.close()
    }
  }

  private truncated(needed: number, present: number): InnoNativeError {
    return new InnoNativeError('ERR_TRUNCATED', `The input ends after ${present} bytes, but needs ${needed}`, {
      operation: 'openArchive',
      path: this.path,
    })
  }
}
