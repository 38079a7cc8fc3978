import { abortError } from '../core'
import { Setback } from './setbacks'

/** Ends one try's waits for the network, after an abort or a silence. A caller's `fetch` may ignore the signal. */
export class Watchdog {
  readonly #controller = new AbortController()
  readonly signal: AbortSignal = this.#controller.signal
  /** Of the reply whose body is being read. */
  status: number | undefined
  #interrupt: ((reason: unknown) => void) | undefined

  constructor(
    private readonly timeout: number,
    private readonly outer: AbortSignal | undefined,
  ) {
    if (outer?.aborted) this.#onAbort()
    outer?.addEventListener('abort', this.#onAbort)
  }

  readonly #onAbort = (): void => this.stop(abortError(this.outer))

  readonly #onSilence = (): void =>
    this.stop(new Setback(`nothing arrived for ${this.timeout} ms`, { canPass: true, status: this.status }))

  /** The wait under way, and every later one, rejects with `reason`. */
  stop(reason: unknown): void {
    this.#interrupt?.(reason)
    this.#controller.abort(reason)
  }

  /** Only these waits are timed, so a slow disk is not taken for a silent server. `convert` gets what `start` throws. */
  async wait<T>(start: () => Promise<T>, convert: (error: unknown) => unknown): Promise<T> {
    this.signal.throwIfAborted()
    const timer = this.timeout > 0 ? setTimeout(this.#onSilence, this.timeout) : undefined
    try {
      // Not Promise.race, which would keep every chunk alive through the promise that never settles.
      return await new Promise<T>((resolve, reject) => {
        this.#interrupt = reject
        new Promise<T>((started) => started(start())).then(resolve, (error) => reject(convert(error)))
      })
    } finally {
      clearTimeout(timer)
    }
  }

  /** Also drops the connection, if its reply has not been read to the end. */
  close(): void {
    this.outer?.removeEventListener('abort', this.#onAbort)
    this.#controller.abort()
  }
}
