import type { Checksum, ContainerReader, Member } from '../container'
import type { Entry } from '../types'
import { Coders } from './coders'
import type { Item } from './files'
import type { Folder } from './folder'
import { readHeader } from './header'
import { isEncrypted } from './methods'
import { Reading } from './reading'
import { findArchive } from './start-header'
import { firstVolumeOf, Volumes } from './volumes'

/** Reads a 7z archive, the first volume of a split one, or a self-extractor. */
export const readSevenZip: ContainerReader = async (source, openContext) => {
  const reading = new Reading(openContext, source.path)
  const start = await findArchive(source)
  if (start === undefined) {
    const first = firstVolumeOf(source.path)
    if (first === undefined) return undefined
    throw reading.error('ERR_UNKNOWN_FORMAT', `This looks like a later volume: open ${JSON.stringify(first)} instead`)
  }
  const volumes = new Volumes(source.window(start))
  const coders = new Coders(volumes)
  const { items, provenPassword } = await readHeader(volumes, coders, reading)
  const contents = new Map(items.map(({ entry, content }) => [entry, content]))

  return {
    format: '7z',
    entries: items.map(({ entry }) => entry),
    async describe(entries, context) {
      const members = groupByFolder(entries, contents)
      const folders = [...members.keys()]
      const trees = await coders.of(folders, new Reading(context, source.path))
      return folders.map((folder, index) => ({
        coder: trees[index]!,
        members: members.get(folder)!,
        unverifiedPassword: isEncrypted(folder) && context.password !== provenPassword,
      }))
    },
  }
}

function groupByFolder(entries: Entry[], contents: Map<Entry, Item['content']>): Map<Folder, Member[]> {
  const groups = new Map<Folder, Member[]>()
  for (const entry of entries) {
    const content = contents.get(entry)
    if (!content) continue
    const { folder, offset, size, crc } = content
    const member = { offset, size, checksum: crc === undefined ? undefined : checksumOf(crc), entries: [entry] }
    if (!groups.get(folder)?.push(member)) groups.set(folder, [member])
  }
  for (const members of groups.values()) members.sort((a, b) => a.offset - b.offset || a.size - b.size)
  return groups
}

function checksumOf(crc: number): Checksum {
  const digest = Buffer.allocUnsafe(4)
  digest.writeUInt32LE(crc)
  return { algorithm: 'crc32', digest }
}
