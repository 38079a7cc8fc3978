import type { Piece } from './item'

/** Hands out, in order, the bytes of those pieces that are no file. */
export class Supply {
  private index = 0
  private offset = 0

  constructor(private readonly pieces: readonly Piece[]) {}

  take(length: number): Uint8Array {
    const taken = Buffer.allocUnsafe(length)
    for (let filled = 0; filled < length;) {
      const { size, bytes } = this.pieces[this.index]!
      const count = bytes ? Math.min(size - this.offset, length - filled) : 0
      if (count > 0) taken.set(bytes!(this.offset, count), filled)
      filled += count
      this.offset += count
      if (bytes && this.offset < size) continue
      this.index++
      this.offset = 0
    }
    return taken
  }
}
