import type { FileHandle } from 'node:fs/promises'
import { throwIfAborted } from '../core'
import { createHash, type Hash } from '../hash/hash'

const MOST_WAITING = 2 << 20
const READ_SIZE = 1 << 20

/** Appends to a file and hashes it. The network is read meanwhile, and what arrives during one write makes the next. */
export class FileWriter {
  /** Those that are written and hashed. */
  bytes = 0
  /** Called after each write, while `bytes` and `digest()` describe the file. */
  onWritten: (() => Promise<unknown> | undefined) | undefined
  #hash: Hash = createHash('sha256')
  #waiting: Uint8Array[] = []
  #waitingBytes = 0
  #writing: Promise<void> | undefined
  #failure: { error: unknown } | undefined

  constructor(readonly file: FileHandle) {}

  digest(): string {
    return this.#hash.digest()
  }

  /** The file's bytes from `start` to `end`. It ends early if the file does. */
  async *read(start: number, end: number, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
    for (let at = start; at < end;) {
      throwIfAborted(signal)
      const buffer = Buffer.allocUnsafe(Math.min(READ_SIZE, end - at))
      const { bytesRead } = await this.file.read(buffer, 0, buffer.length, at)
      if (bytesRead === 0) return
      at += bytesRead
      yield buffer.subarray(0, bytesRead)
    }
  }

  /** Takes the file's first `bytes` as written, and cuts off the rest. */
  async continueAt(bytes: number, signal?: AbortSignal): Promise<void> {
    this.#hash = createHash('sha256')
    this.bytes = 0
    for await (const chunk of this.read(0, bytes, signal)) {
      this.#hash.update(chunk)
      this.bytes += chunk.length
    }
    await this.file.truncate(this.bytes)
  }

  async add(chunk: Uint8Array): Promise<void> {
    this.#waiting.push(chunk)
    this.#waitingBytes += chunk.length
    if (chunk.length > 0 && !this.#failure) this.#writing ??= this.#writeWaiting()
    if (this.#waitingBytes >= MOST_WAITING || this.#failure) await this.settle()
  }

  /** Waits until all is written, and throws if a write has failed. */
  async settle(): Promise<void> {
    await this.#writing
    if (this.#failure) throw this.#failure.error
  }

  async #writeWaiting(): Promise<void> {
    try {
      while (this.#waitingBytes > 0) {
        const batch = Buffer.concat(this.#waiting.splice(0))
        this.#waitingBytes = 0
        for (let done = 0; done < batch.length;)
          done += (await this.file.write(batch, done, batch.length - done, this.bytes + done)).bytesWritten
        this.#hash.update(batch)
        this.bytes += batch.length
        await this.onWritten?.()
      }
    } catch (error) {
      this.#failure = { error }
    }
    this.#writing = undefined
  }
}
