import { addAbortSignal, Transform, type TransformCallback } from 'node:stream'
import type { Reply } from '../core/job'
import type { Feed, Output } from './pipeline'
import { StreamOutput } from './stream-output'

/** A Transform that feeds a native job and gives its output, with backpressure both ways. */
export abstract class JobStream extends Transform implements Feed {
  readonly #output = new StreamOutput(this)
  readonly #stop = new AbortController()
  readonly #demands: { most: number; reply: Reply }[] = []
  readonly #gathered: Buffer[] = []
  #gatheredSize = 0
  #unsent: Buffer = Buffer.alloc(0)
  #whenSent: TransformCallback | undefined
  #inputEnded = false
  #job: Promise<void> | undefined

  constructor(signal: AbortSignal | undefined) {
    super()
    // Not as an option: a signal that is aborted already would call `_destroy` before the fields exist.
    if (signal) addAbortSignal(signal, this)
  }

  /** How much input is gathered before the job gets it. The head is what the job starts with. */
  protected abstract fewestBytes(isHead: boolean): number

  /** Runs the job, with this stream as its source. */
  protected abstract run(head: Buffer, signal: AbortSignal, output: Output): Promise<void>

  onDemand(most: number, reply: Reply): void {
    this.#demands.push({ most, reply })
    this.#send()
  }

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    if (this.#gatheredSize + chunk.length < this.fewestBytes(!this.#job)) {
      // A copy, because the writer may reuse its buffer once `done` has been called.
      this.#gathered.push(Buffer.from(chunk))
      this.#gatheredSize += chunk.length
      return done()
    }
    this.#unsent = this.#withGathered(chunk)
    this.#whenSent = done
    this.#start()
    this.#send()
  }

  override _flush(done: TransformCallback): void {
    this.#unsent = this.#withGathered(this.#unsent)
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

  #withGathered(last: Buffer): Buffer {
    this.#gatheredSize = 0
    return this.#gathered.length > 0 ? Buffer.concat([...this.#gathered.splice(0), last]) : last
  }

  #start(): Promise<void> {
    if (this.#job) return this.#job
    const run = async (): Promise<void> => this.run(this.#unsent, this.#stop.signal, this.#output)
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
