/** Anything seekable. `read` is only asked for ranges inside `size`. */
export interface RandomAccess {
  readonly size: number
  read(offset: number, length: number): Promise<Buffer>
}

export interface FileRange {
  offset: number
  size: number
}

/** A section's bytes in the file, and the relative address at which they are loaded. */
export interface Section extends FileRange {
  address: number
}

export interface PeImage {
  /** The processor, as an `IMAGE_FILE_MACHINE_*` number. */
  machine: number
  /** PE32+ rather than PE32. */
  is64Bit: boolean
  sections: Section[]
  /** The relative address of the resource tree, or 0. */
  resourceAddress: number
  /** Where the last section ends, and so where a self-extractor's payload begins. A cut file ends before it. */
  end: number
}

const DOS_HEADER_SIZE = 64
const FILE_HEADER_SIZE = 24
const SECTION_HEADER_SIZE = 40
const PE32 = 0x10b
const PE32_PLUS = 0x20b
const RESOURCE_DIRECTORY = 2

/** The range's bytes, or `undefined` unless all of it lies inside the source. */
export async function readIfPresent(source: RandomAccess, offset: number, size: number): Promise<Buffer | undefined> {
  return offset + size <= source.size ? source.read(offset, size) : undefined
}

/** Reads the headers of a Windows executable or DLL. Anything else, damaged headers too, gives `undefined`. */
export async function readPeImage(source: RandomAccess): Promise<PeImage | undefined> {
  const dos = await readIfPresent(source, 0, DOS_HEADER_SIZE)
  if (dos?.toString('latin1', 0, 2) !== 'MZ') return undefined
  const start = dos.readUInt32LE(0x3c)
  const header = await readIfPresent(source, start, FILE_HEADER_SIZE)
  if (header?.toString('latin1', 0, 4) !== 'PE\0\0') return undefined

  const optionalSize = header.readUInt16LE(20)
  const restSize = optionalSize + header.readUInt16LE(6) * SECTION_HEADER_SIZE
  const rest = await readIfPresent(source, start + FILE_HEADER_SIZE, restSize)
  if (!rest || optionalSize < 2) return undefined
  const magic = rest.readUInt16LE(0)
  const directories = magic === PE32_PLUS ? 112 : 96
  if ((magic !== PE32 && magic !== PE32_PLUS) || optionalSize < directories) return undefined

  const sections: Section[] = []
  let end = start + FILE_HEADER_SIZE + restSize
  for (let at = optionalSize; at < restSize; at += SECTION_HEADER_SIZE) {
    const size = rest.readUInt32LE(at + 16)
    const offset = rest.readUInt32LE(at + 20)
    // Uninitialised data has no place in the file.
    if (size === 0 || offset === 0) continue
    sections.push({ address: rest.readUInt32LE(at + 12), offset, size })
    end = Math.max(end, offset + size)
  }
  const resourceSlot = directories + RESOURCE_DIRECTORY * 8
  const hasResources = rest.readUInt32LE(directories - 4) > RESOURCE_DIRECTORY && resourceSlot + 8 <= optionalSize
  return {
    machine: header.readUInt16LE(4),
    is64Bit: magic === PE32_PLUS,
    sections,
    resourceAddress: hasResources ? rest.readUInt32LE(resourceSlot) : 0,
    end,
  }
}

/** From a relative address to the end of its section, in the file. */
export function locateAddress({ sections }: PeImage, address: number): FileRange | undefined {
  const section = sections.find((each) => address >= each.address && address < each.address + each.size)
  if (!section) return undefined
  const skipped = address - section.address
  return { offset: section.offset + skipped, size: section.size - skipped }
}
