export const LARGEST_INPUT = 1 << 16

/** The input being tried, where the watching thread can still reach it after a hang or a crash. */
export class SharedInput {
  readonly #counts: Uint32Array
  readonly #bytes: Uint8Array

  constructor(readonly shared = new SharedArrayBuffer(8 + LARGEST_INPUT)) {
    this.#counts = new Uint32Array(shared, 0, 2)
    this.#bytes = new Uint8Array(shared, 8)
  }

  get executions(): number {
    return Atomics.load(this.#counts, 0)
  }

  get bytes(): Buffer {
    return Buffer.from(this.#bytes.subarray(0, this.#counts[1]))
  }

  begin(input: Buffer): void {
    this.#bytes.set(input)
    this.#counts[1] = input.length
    Atomics.add(this.#counts, 0, 1)
  }
}
