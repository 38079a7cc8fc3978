import { Transform, type TransformCallback } from 'node:stream'
import type { Reply } from '../core/job'
import { HEAD_SIZE } from './detect'
import { checkDecompressOptions, coderFor, type DecompressContext, type DecompressOptions } from './options'
import { runDecode, type Feed } from './pipeline'
import { StreamOutput } from './stream-output'

export class DecompressStream extends Transform implements Feed {
  readonly #context: DecompressContext
  readonly #output = new StreamOutput(this)
  readonly #stop = new AbortController()
  readonly #demands: { most: number; reply: Reply }[] = []
  #unsent: Buffer = Buffer.alloc(0)
  #whenSent: TransformCallback | undefined
  #inputEnded = false
  #job: Promise<void> | undefined

  constructor(options: DecompressOptions | undefined) {
    const context = checkDecompressOptions('createDecompressStream', options, false)
    super(context.signal ? { signal: context.signal } : {})
    // The stream's consumer is the second thread. With one native thread, "starved" means that nothing else is under way.
    this.#context = { ...context, threads: 1, signal: this.#stop.signal }
  }

  onDemand(most: number, reply: Reply): void {
    this.#demands.push({ most, reply })
    this.#send()
  }

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    const needsMoreHead = !this.#job && !this.#context.properties && this.#unsent.length + chunk.length < HEAD_SIZE
    this.#unsent = needsMoreHead || this.#unsent.length > 0 ? Buffer.concat([this.#unsent, chunk]) : chunk
    if (needsMoreHead) return done()
    this.#whenSent = done
    this.#start()
    this.#send()
  }

  override _flush(done: TransformCallback): void {
    this.#inputEnded = true
    this.#start().then(
      () => done(),
      () => {}, // the failure has destroyed the stream
    )
    this.#send()
  }

  override _read(size: number): void {
    this.#output.resume()
    super._read(size)
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#stop.abort()
    done(error)
  }

  #start(): Promise<void> {
    if (this.#job) return this.#job
    const run = async (): Promise<void> =>
      runDecode([this], coderFor(this.#context, this.#unsent), this.#context, this.#output)
    this.#job = run()
    this.#job.catch((error: Error) => this.destroy(error))
    return this.#job
  }

  #send(): void {
    while (this.#demands.length > 0 && (this.#unsent.length > 0 || this.#inputEnded)) {
      const { most, reply } = this.#demands.shift()!
      reply.answer(this.#unsent.subarray(0, most))
      this.#unsent = this.#unsent.subarray(most)
    }
    if (this.#unsent.length > 0) return
    const done = this.#whenSent
    this.#whenSent = undefined
    done?.()
  }
}
