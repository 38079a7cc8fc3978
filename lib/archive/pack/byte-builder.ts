/** Builds the little-endian records of a header. */
export class ByteBuilder {
  private buffer = Buffer.alloc(256)
  private size = 0

  get length(): number {
    return this.size
  }

  /** Call it before reading `this.buffer`, which it may replace. */
  private claim(count: number): number {
    const at = this.size
    this.size += count
    if (this.size > this.buffer.length) this.buffer = Buffer.concat([this.buffer], this.size * 2)
    return at
  }

  /** An unsigned number of one to six bytes. */
  unsigned(value: number, size: number): this {
    const at = this.claim(size)
    this.buffer.writeUIntLE(value, at, size)
    return this
  }

  byte(value: number): this {
    return this.unsigned(value, 1)
  }

  uint16(value: number): this {
    return this.unsigned(value, 2)
  }

  uint32(value: number): this {
    return this.unsigned(value, 4)
  }

  uint64(value: number | bigint): this {
    const at = this.claim(8)
    this.buffer.writeBigUInt64LE(BigInt(value), at)
    return this
  }

  bytes(bytes: Uint8Array): this {
    const at = this.claim(bytes.length)
    this.buffer.set(bytes, at)
    return this
  }

  utf16(text: string): this {
    const at = this.claim(text.length * 2)
    this.buffer.write(text, at, 'utf16le')
    return this
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.size)
  }
}
