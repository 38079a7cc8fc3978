import { types } from 'node:util'
import type { Feed } from '../codec/pipeline'
import { abortError, InnoNativeError, throwIfAborted } from '../core/errors'
import type { Reply } from '../core/job'
import { invalidType } from '../core/validate'
import { createHash, type Hash } from '../hash/hash'
import type { SourceOptions } from './options'
import type { ReadContext } from './shared/container'

const EMPTY = new Uint8Array(0)

export function sha256Mismatch(expected: string, actual: string, operation: string, path?: string): InnoNativeError {
  const message = `The source's SHA-256 is ${actual}, not the expected ${expected}`
  return new InnoNativeError('ERR_CHECKSUM_MISMATCH', message, { operation, path })
}

/** An iterator whose `return` takes effect even while a `next` is waiting, as on a stalled download. */
function interruptibleIterator(stream: AsyncIterable<unknown>): AsyncIterator<unknown> {
  const { getReader, destroy } = stream as Partial<{ getReader(): ReadableStreamDefaultReader; destroy(): void }>
  const done = { done: true, value: undefined } as const
  if (typeof getReader === 'function') {
    const reader = getReader.call(stream)
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      return: () => reader.cancel().then(() => done),
    }
  }
  const iterator = stream[Symbol.asyncIterator]()
  if (typeof destroy !== 'function') return iterator
  return {
    next: () => iterator.next(),
    async return() {
      destroy.call(stream)
      return done
    },
  }
}

/** A caller's stream, read once: cut to the archive's part of it, and checked against its SHA-256 before it ends. */
export class StreamSource implements Feed {
  private readonly iterator: AsyncIterator<unknown>
  private readonly hash: Hash | undefined
  private chunk: Uint8Array = EMPTY
  private peeked: Uint8Array = EMPTY
  private position = 0
  private ended = false
  private demands = Promise.resolve()

  constructor(
    stream: AsyncIterable<unknown>,
    private readonly options: SourceOptions,
    private readonly context: ReadContext,
  ) {
    this.iterator = interruptibleIterator(stream)
    if (options.sha256) this.hash = createHash('sha256')
  }

  /** The first `size` bytes, or all if there are fewer. They are read again later. */
  async peek(size: number): Promise<Uint8Array> {
    let head = Buffer.alloc(0)
    while (head.length < size) {
      const piece = await this.read(size - head.length)
      if (piece.length === 0) break
      head = Buffer.concat([head, piece])
    }
    return (this.peeked = head)
  }

  /** At most `most` bytes, valid until the next call. They are empty only at the end. */
  async read(most: number): Promise<Uint8Array> {
    if (this.peeked.length > 0) {
      const { peeked } = this
      this.peeked = EMPTY
      return peeked
    }
    const { offset, length = Infinity } = this.options
    const end = offset + length
    while (!this.ended) {
      const start = this.position
      if (start >= end && !this.hash) break
      const piece = await this.take(Math.min(most, (start < offset ? offset : start < end ? end : Infinity) - start))
      if (piece.length > 0 && start >= offset && start < end) return piece
    }
    return EMPTY
  }

  onDemand(most: number, reply: Reply): void {
    this.demands = this.demands.then(async () => reply.answer(await this.read(most))).catch(reply.fail)
  }

  /** Releases the stream, unless it has ended. */
  close(): void {
    if (this.ended) return
    this.ended = true
    // Nothing waits for this: a generator that is stalled would never answer.
    void (async () => this.iterator.return?.())().catch(() => {})
  }

  private async take(most: number): Promise<Uint8Array> {
    if (this.chunk.length === 0) await this.fetch()
    const piece = this.chunk.subarray(0, most)
    this.chunk = this.chunk.subarray(piece.length)
    this.position += piece.length
    this.hash?.update(piece)
    return piece
  }

  private async fetch(): Promise<void> {
    const { done, value } = await this.nextOrAbort()
    if (!done) {
      if (!types.isUint8Array(value)) throw invalidType('chunk of source', 'a Buffer or Uint8Array', value)
      this.chunk = value
    } else if (!this.ended) {
      this.ended = true
      this.checkWhole()
    }
  }

  private nextOrAbort(): Promise<IteratorResult<unknown>> {
    const { signal } = this.context
    throwIfAborted(signal)
    const next = this.iterator.next()
    if (!signal) return next
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(abortError(signal))
      signal.addEventListener('abort', abort)
      Promise.resolve(next)
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', abort))
      if (signal.aborted) abort()
    })
  }

  private checkWhole(): void {
    const { sha256, offset, length = 0 } = this.options
    const { operation } = this.context
    const actual = this.hash?.digest()
    if (sha256 && actual !== sha256) throw sha256Mismatch(sha256, actual!, operation)
    if (this.position >= offset + length) return
    const message = `The input ends after ${this.position} bytes, but needs ${offset + length}`
    throw new InnoNativeError('ERR_TRUNCATED', message, { operation })
  }
}
