import { basename } from 'node:path'
import { throwIfAborted } from '../../core/errors'
import { ByteSource } from '../shared/byte-source'
import type { ByteRange } from '../shared/container'
import { Reading } from './reading'

const FIRST_VOLUME = /^(.*\.)(0+1)$/s

/** For the name of a second or later volume, the name of the first. */
export function firstVolumeOf(path: string | undefined): string | undefined {
  const [, stem, digits] = /^(.*\.7z\.)(\d{3,})$/is.exec(basename(path ?? '')) ?? []
  return Number(digits) > 1 ? `${stem}001` : undefined
}

/** An archive's bytes. A split archive is one that was cut at any bytes into `name.001`, `name.002` and so on. */
export class Volumes {
  private readonly parts: { source: ByteSource; start: number }[]
  private size: number

  constructor(private readonly first: ByteSource) {
    this.parts = [{ source: first, start: 0 }]
    this.size = first.size
  }

  get isSplit(): boolean {
    return this.parts.length > 1
  }

  /** Takes in further volumes until they hold `size` bytes, or throws `ERR_TRUNCATED`. */
  async extendTo(size: number, reading: Reading): Promise<void> {
    while (this.size < size) {
      throwIfAborted(reading.context.signal)
      const shortfall = `The 7z archive ends after ${this.size} bytes, but needs ${size}`
      const path = this.nextPath()
      if (path === undefined) throw reading.error('ERR_TRUNCATED', shortfall)
      const source = await ByteSource.ofFile(path).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ENOENT') throw error
        const cause = `the volume ${JSON.stringify(basename(path))} is missing, or an earlier one is cut short`
        throw new Reading(reading.context, path).error('ERR_TRUNCATED', `${shortfall}: ${cause}`)
      })
      this.parts.push({ source, start: this.size })
      this.size += source.size
    }
  }

  /** The range must lie within what `extendTo` took in. */
  ranges(offset: number, length: number): ByteRange[] {
    const ranges: ByteRange[] = []
    for (let index = this.indexAt(offset), at = offset; at < offset + length; index++) {
      const { source, start } = this.parts[index]!
      const end = Math.min(offset + length, start + source.size)
      if (end > at) ranges.push({ source, offset: at - start, length: end - at })
      at = end
    }
    return ranges
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const pieces: Buffer[] = []
    for (const range of this.ranges(offset, length)) pieces.push(await range.source.read(range.offset, range.length))
    return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces)
  }

  private nextPath(): string | undefined {
    const [, stem, digits] = FIRST_VOLUME.exec(this.first.path ?? '') ?? []
    return digits && `${stem}${String(this.parts.length + 1).padStart(digits.length, '0')}`
  }

  private indexAt(offset: number): number {
    let low = 0
    for (let high = this.parts.length; high - low > 1;) {
      const middle = (low + high) >>> 1
      if (this.parts[middle]!.start <= offset) low = middle
      else high = middle
    }
    return low
  }
}
