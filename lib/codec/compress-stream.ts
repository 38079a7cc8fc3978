import type { TransformCallback } from 'node:stream'
import { runEncode } from './compress'
import { checkCompressOptions, wrongSize, type CompressContext, type CompressOptions } from './compress-options'
import { JobStream } from './job-stream'
import type { Output } from './pipeline'

/** Each piece costs a trip to the job's thread, and the encoder gives nothing back for less. */
const SMALLEST_PIECE = 32 << 10

export class CompressStream extends JobStream {
  readonly #context: CompressContext
  #written = 0

  constructor(options: CompressOptions | undefined) {
    const context = checkCompressOptions('createCompressStream', options)
    super(context.signal)
    this.#context = context
  }

  protected override fewestBytes(): number {
    return SMALLEST_PIECE
  }

  protected override run(_head: Buffer, signal: AbortSignal, output: Output): Promise<void> {
    return runEncode(this, { ...this.#context, signal }, output)
  }

  // A header may state the size, so input of another size must never give a stream that ends well.
  override _transform(chunk: Buffer, encoding: BufferEncoding, done: TransformCallback): void {
    const { size = Infinity } = this.#context.encoding
    this.#written += chunk.length
    if (this.#written > size) return done(wrongSize(size, `at least ${this.#written}`))
    super._transform(chunk, encoding, done)
  }

  override _flush(done: TransformCallback): void {
    const { size = this.#written } = this.#context.encoding
    if (this.#written !== size) return done(wrongSize(size, this.#written))
    super._flush(done)
  }
}
