import { LARGEST_INPUT } from './shared-input'

const EDGES = [
  0,
  1,
  2,
  0x7f,
  0x80,
  0xff,
  0x100,
  0x7fff,
  0x8000,
  0xffff,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
  2 ** 32,
  2 ** 53,
  -1,
].map(BigInt)

const splice = (bytes: Buffer, at: number, removed: number, added: Uint8Array): Buffer =>
  Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)])

/** Seeded changes to bytes, of the kinds that trip parsers: edge values, wrong lengths, repeats and cuts. */
export class Mutator {
  #state: number
  readonly #words: Buffer[]

  constructor(seed: number, words: string[]) {
    this.#state = Math.imul(seed, 0x9e3779b1) || 1
    this.#words = words.map((word) => Buffer.from(word))
  }

  below(limit: number): number {
    this.#state ^= this.#state << 13
    this.#state ^= this.#state >>> 17
    this.#state ^= this.#state << 5
    return (this.#state >>> 0) % Math.max(limit, 1)
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!
  }

  /** `other` lends pieces. */
  mutate(original: Buffer, other: Buffer): Buffer {
    let bytes: Buffer = Buffer.from(original)
    for (let left = 1 + this.below(1 << this.below(4)); left > 0; left--) {
      const at = this.below(bytes.length)
      // Most changes keep the length: in a binary format, all that follows a shift is noise.
      if (this.#words.length > 0 && this.below(3) === 0) bytes = this.#useWord(bytes, at)
      else if (this.below(4) === 0) bytes = this.#resize(bytes, at, other)
      else this.#overwrite(bytes, at)
      bytes = bytes.subarray(0, LARGEST_INPUT - 16)
    }
    return bytes
  }

  #overwrite(bytes: Buffer, at: number): void {
    const choice = this.below(4)
    if (choice === 0) bytes[at]! ^= 1 << this.below(8)
    else if (choice === 1) bytes[at] = this.below(256)
    else if (choice === 2) bytes[at]! += this.below(9) - 4
    else Buffer.from(BigInt64Array.of(this.pick(EDGES)).buffer).copy(bytes, at, 0, 1 << this.below(4))
  }

  #resize(bytes: Buffer, at: number, other: Buffer): Buffer {
    const length = 1 + this.below(1 << this.below(8))
    const from = this.below(other.length)
    const choice = this.below(8)
    if (choice === 0) return bytes.subarray(0, at)
    if (choice < 3) return splice(bytes, at, length, Buffer.alloc(0))
    if (choice < 6) return splice(bytes, at, choice === 3 ? 0 : length, other.subarray(from, from + length))
    if (choice === 6)
      return splice(
        bytes,
        at,
        0,
        Buffer.concat([Buffer.of(0xff), Buffer.from(BigInt64Array.of(this.pick(EDGES)).buffer)]),
      )
    // Long repeats bring out deep recursion and quadratic time.
    return bytes.length === 0
      ? bytes
      : splice(bytes, at, 0, Buffer.alloc(length << this.below(12), bytes.subarray(at, at + length)))
  }

  /** Inserts a word, or puts it in place of the next quoted string, number or name. */
  #useWord(bytes: Buffer, at: number): Buffer {
    const token =
      this.below(2) === 0 ? /(?<=:)("[^"]*"|\[[^[\]]*\])|\w+/.exec(bytes.toString('latin1', at, at + 200)) : null
    return splice(bytes, at + (token?.index ?? 0), token?.[0].length ?? 0, this.pick(this.#words))
  }
}
