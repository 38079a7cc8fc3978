import type { ByteSource } from '../shared/byte-source'
import type { Checksum, Container, ContainerReader, Member, ReadContext } from '../shared/container'
import type { Entry } from '../shared/types'
import { Coders } from './coders'
import { findArchive, findOtherArchives, otherArchive } from './embedded'
import type { Items } from './files'
import type { Folder } from './folder'
import { readHeader } from './header'
import { Reading } from './reading'
import { firstVolumeOf, Volumes } from './volumes'

/** Reads a 7z archive, the first volume of a split one, or a self-extractor. */
export const readSevenZip: ContainerReader = async (source, openContext) => {
  const reading = new Reading(openContext, source.path)
  const start = await findArchive(source, openContext.signal)
  if (start === undefined) {
    const first = firstVolumeOf(source.path)
    if (first === undefined) return undefined
    throw reading.error('ERR_UNKNOWN_FORMAT', `This looks like a later volume: open ${JSON.stringify(first)} instead`)
  }
  const others = await findOtherArchives(source, start, reading)
  const skipped = others.map((offset) => otherArchive(source, offset))
  return { ...(await openSevenZip(source.window(start), openContext)), select: (entries) => ({ entries, skipped }) }
}

/** Reads the archive that `source` starts with. */
export async function openSevenZip(source: ByteSource, openContext: ReadContext): Promise<Container> {
  const reading = new Reading(openContext, source.path)
  const volumes = new Volumes(source)
  const coders = new Coders(volumes)
  const { items, provenPassword } = await readHeader(volumes, coders, reading)

  return {
    format: '7z',
    entries: [...items.keys()],
    async describe(entries, context) {
      const call = new Reading(context, source.path)
      const members = await groupByFolder(entries, items, call)
      const folders = [...members.keys()]
      const trees = await coders.of(folders, call)
      return folders.map((folder, index) => ({
        coder: trees[index]!,
        members: members.get(folder)!,
        unverifiedPassword: folder.encrypted && context.password !== provenPassword,
      }))
    },
  }
}

async function groupByFolder(entries: Entry[], items: Items, { pacer }: Reading): Promise<Map<Folder, Member[]>> {
  const groups = new Map<Folder, Member[]>()
  await pacer.repeat(entries.length, (index) => {
    const entry = entries[index]!
    const content = items.get(entry)
    if (!content) return
    const { folder, offset, size, crc } = content
    const member = { offset, size, checksum: crc === undefined ? undefined : checksumOf(crc), entries: [entry] }
    const members = groups.get(folder)
    if (members) members.push(member)
    else groups.set(folder, [member])
  })
  return groups
}

function checksumOf(crc: number): Checksum {
  const digest = new Uint8Array(4)
  for (let index = 0; index < 4; index++) digest[index] = crc >>> (8 * index)
  return { algorithm: 'crc32', digest }
}
