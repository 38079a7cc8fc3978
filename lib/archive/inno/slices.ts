// Where a chunk's bytes are: inside the installer, or spread over the `.bin` slices beside it.
import { dirname, join } from 'node:path'
import type { ByteSource } from '../byte-source'
import type { ByteRange } from '../container'
import { corrupt, failure, type Origin } from './errors'
import { readUInt64 } from './fields'
import type { Location, SetupData } from './setup-data'
import { openSibling } from './siblings'
import { since } from './version'

const MAGIC_SIZE = 8

/** One is made for each extraction, so that a slice which was missing or has been replaced is found afresh. */
export class Slices {
  private readonly opened = new Map<number, ByteSource>()
  private readonly magic: string
  private readonly headerSize: number

  constructor(
    private readonly data: SetupData,
    private readonly origin: Origin,
  ) {
    const wide = since('6.5.2')(data.version)
    this.magic = wide ? 'idskb32\x1a' : 'idska32\x1a'
    this.headerSize = MAGIC_SIZE + (wide ? 8 : 4)
  }

  /** The `size` bytes from the start of a location's chunk. */
  async rangesOf({ firstSlice, lastSlice, chunkOffset }: Location, size: number): Promise<ByteRange[]> {
    const embedded = this.data.parts.data
    if (embedded) {
      embedded.checkRange(chunkOffset, size)
      return [{ source: embedded, offset: chunkOffset, length: size }]
    }
    const ranges: ByteRange[] = []
    for (let index = firstSlice, offset = chunkOffset, left = size; left > 0; index++, offset = this.headerSize) {
      if (index > lastSlice) throw corrupt(this.origin, 'a chunk runs past its last slice')
      const source = this.opened.get(index) ?? (await this.open(index))
      const length = Math.min(left, source.size - offset)
      if (length < 0) throw corrupt(this.origin, 'a chunk starts past the end of its slice')
      ranges.push({ source, offset, length })
      left -= length
    }
    return ranges
  }

  /** The installer's present name comes first, then the one it was compiled with: either may have been renamed. */
  private namesOf(index: number): string[] {
    const { slicesPerDisk, outputBaseFilename } = this.data.header
    if (slicesPerDisk < 1 || slicesPerDisk > 26) throw corrupt(this.origin, `it has ${slicesPerDisk} slices per disk`)
    const letter = slicesPerDisk === 1 ? '' : String.fromCharCode(0x61 + (index % slicesPerDisk))
    const suffix = `-${Math.floor(index / slicesPerDisk) + 1}${letter}.bin`
    // The stored name is input like any other, and must not lead out of the folder or to a device.
    const stored = /[\\/:\p{Cc}]/u.test(outputBaseFilename) ? '' : outputBaseFilename
    const bases = [this.data.parts.baseName, stored].filter((base) => base)
    return [...new Set(bases.length > 0 ? bases : ['setup'])].map((base) => base + suffix)
  }

  private async open(index: number): Promise<ByteSource> {
    const names = this.namesOf(index)
    const { headers } = this.data.parts
    const slice = await openSibling(headers, names)
    if (!slice) {
      const wanted = `The installer's slice ${names.map((name) => `"${name}"`).join(' or ')}`
      throw headers.path === undefined
        ? failure(
            { ...this.origin, path: names[0] },
            'ENOENT',
            `${wanted} can be found only if it is opened by its path`,
          )
        : failure({ ...this.origin, path: join(dirname(headers.path), names[0]!) }, 'ENOENT', `${wanted} is missing`)
    }
    const header = await slice.read(0, this.headerSize)
    if (header.toString('latin1', 0, MAGIC_SIZE) !== this.magic) {
      throw corrupt({ ...this.origin, path: slice.path }, `slice ${index + 1} does not start as its slices do`)
    }
    const size = header.length === MAGIC_SIZE + 8 ? readUInt64(header, MAGIC_SIZE) : header.readUInt32LE(MAGIC_SIZE)
    const whole = slice.window(0, size)
    this.opened.set(index, whole)
    return whole
  }
}
