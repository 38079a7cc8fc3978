import { locateAddress, readIfPresent, type PeImage, type RandomAccess } from './image'

export const RT_RCDATA = 10
export const RT_VERSION = 16

const DIRECTORY_SIZE = 16
const ENTRY_SIZE = 8
const SUBDIRECTORY = 0x8000_0000
const LANGUAGE_NEUTRAL = 0
const LANGUAGE_US_ENGLISH = 0x409

/** A directory's numbered entries, each with its offset from the root of the tree. */
async function readDirectory(source: RandomAccess, offset: number): Promise<Map<number, number>> {
  const children = new Map<number, number>()
  const header = await readIfPresent(source, offset, DIRECTORY_SIZE)
  if (!header) return children
  const afterNamed = offset + DIRECTORY_SIZE + header.readUInt16LE(12) * ENTRY_SIZE
  const entries = await readIfPresent(source, afterNamed, header.readUInt16LE(14) * ENTRY_SIZE)
  for (let at = 0; entries && at < entries.length; at += ENTRY_SIZE) {
    children.set(entries.readUInt32LE(at), entries.readUInt32LE(at + 4))
  }
  return children
}

/**
 * The first `maxSize` bytes of a numbered resource, or `undefined` if it is absent or the way to it is damaged.
 * Of several languages it takes the neutral one, then US English, then the first, whatever this machine's is.
 */
export async function readResource(
  source: RandomAccess,
  image: PeImage,
  { type, id, maxSize }: { type: number; id: number; maxSize: number },
): Promise<Buffer | undefined> {
  const root = image.resourceAddress ? locateAddress(image, image.resourceAddress)?.offset : undefined
  if (root === undefined) return undefined
  let directory = await readDirectory(source, root)
  for (const key of [type, id]) {
    const child = directory.get(key)
    if (child === undefined || child < SUBDIRECTORY) return undefined
    directory = await readDirectory(source, root + child - SUBDIRECTORY)
  }
  const leaf = directory.get(LANGUAGE_NEUTRAL) ?? directory.get(LANGUAGE_US_ENGLISH) ?? directory.values().next().value
  if (leaf === undefined || leaf >= SUBDIRECTORY) return undefined
  const description = await readIfPresent(source, root + leaf, ENTRY_SIZE)
  const data = description && locateAddress(image, description.readUInt32LE(0))
  return data && readIfPresent(source, data.offset, Math.min(description.readUInt32LE(4), data.size, maxSize))
}
