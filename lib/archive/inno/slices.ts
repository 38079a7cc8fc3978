// Where a chunk's bytes are: inside the installer, or spread over the `.bin` slices beside it.
import { dirname, join } from 'node:path'
import { failure } from '../../core/errors'
import type { ByteSource } from '../shared/byte-source'
import type { ByteRange } from '../shared/container'
import { corrupt, type Origin } from './errors'
import { readSize } from './fields'
import type { Location, Storage } from './setup-data'
import { listSiblings, openSibling } from './siblings'
import { since } from './version'

const MAGIC_SIZE = 8
const SLICE_NAME = /^(.+)-\d+[a-z]?\.bin$/is

/**
 * What the names of the slices may start with, since they and the installer may have been renamed apart. Its present
 * name comes first, then the one it was compiled with.
 */
async function findBaseNames({ parts, header }: Storage): Promise<string[]> {
  const present = parts.baseName ?? 'setup'
  // The stored name is input like any other, and must not lead out of the folder or to a device.
  if (/^[^\\/:\p{Cc}]+$/u.test(header.baseName)) return [...new Set([present, header.baseName])]

  // Compilers since 5.4 at least store none. The one set of slices that no other installer claims stands in for it.
  const names = (await listSiblings(parts.headers)).map((name) => name.toLowerCase())
  const sets = new Set(names.flatMap((name) => SLICE_NAME.exec(name)?.[1] ?? []))
  const all = new Set(names)
  const unclaimed = [...sets].filter((base) => !all.has(`${base}.exe`))
  return unclaimed.length === 1 && !sets.has(present.toLowerCase()) ? [present, ...unclaimed] : [present]
}

/** One is made for each extraction, so that a slice which was missing or has been replaced is found afresh. */
export class Slices {
  private readonly opened = new Map<number, ByteSource>()
  private readonly magic: string
  private readonly headerSize: number
  private baseNames: string[] | undefined

  constructor(
    private readonly data: Storage,
    private readonly origin: Origin,
  ) {
    const wide = since('6.5.2')(data.version)
    this.magic = wide ? 'idskb32\x1a' : 'idska32\x1a'
    this.headerSize = MAGIC_SIZE + (wide ? 8 : 4)
  }

  /** Opens the slices that hold these locations, which are in the order of the file. */
  async openFor(locations: Location[]): Promise<void> {
    if (this.data.parts.data) return
    let next = 0
    for (const { firstSlice, lastSlice } of locations) {
      for (next = Math.max(next, firstSlice); next <= lastSlice; next++) this.opened.set(next, await this.open(next))
    }
  }

  /** The `size` bytes from the start of a location's chunk. */
  rangesOf({ firstSlice, lastSlice, chunkOffset }: Location, size: number): ByteRange[] {
    const embedded = this.data.parts.data
    if (embedded) {
      embedded.checkRange(chunkOffset, size)
      return [{ source: embedded, offset: chunkOffset, length: size }]
    }
    const ranges: ByteRange[] = []
    for (let index = firstSlice, offset = chunkOffset, left = size; left > 0; index++, offset = this.headerSize) {
      if (index > lastSlice) throw corrupt(this.origin, 'a chunk runs past its last slice')
      const source = this.opened.get(index)!
      const length = Math.min(left, source.size - offset)
      if (length < 0) throw corrupt(this.origin, 'a chunk starts past the end of its slice')
      ranges.push({ source, offset, length })
      left -= length
    }
    return ranges
  }

  private async namesOf(index: number): Promise<string[]> {
    const { slicesPerDisk } = this.data.header
    if (slicesPerDisk < 1 || slicesPerDisk > 26) throw corrupt(this.origin, `it has ${slicesPerDisk} slices per disk`)
    const letter = slicesPerDisk === 1 ? '' : String.fromCharCode(0x61 + (index % slicesPerDisk))
    const suffix = `-${Math.floor(index / slicesPerDisk) + 1}${letter}.bin`
    this.baseNames ??= await findBaseNames(this.data)
    return this.baseNames.map((base) => base + suffix)
  }

  private async open(index: number): Promise<ByteSource> {
    const names = await this.namesOf(index)
    const { headers } = this.data.parts
    const slice = await openSibling(headers, names)
    if (!slice) {
      const wanted = `The installer's slice ${names.map((name) => JSON.stringify(name)).join(' or ')}`
      const fault = headers.path ? 'is missing' : 'can be found only if the installer is opened by its path'
      throw failure(
        { ...this.origin, path: join(dirname(headers.path ?? ''), names[0]!) },
        'ENOENT',
        `${wanted} ${fault}`,
      )
    }
    const header = await slice.read(0, this.headerSize)
    if (header.toString('latin1', 0, MAGIC_SIZE) !== this.magic) {
      throw corrupt({ ...this.origin, path: slice.path }, `slice ${index + 1} does not start as its slices do`)
    }
    return slice.window(0, readSize(header, MAGIC_SIZE, header.length === MAGIC_SIZE + 8))
  }
}
