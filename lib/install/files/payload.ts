import { posix } from 'node:path'
import { openArchive } from '../../archive'
import type { Archive, Entry } from '../../archive/types'
import type { Progress } from '../../core/options'
import { hashTree } from '../../hash/files'
import { getDiskSpace } from '../../system'
import { below, pathKey } from '../paths'
import type { InstallPlan } from '../plan'
import { codeOf, messageOf, type Settings } from '../settings'
import { noSpaceError, spaceTakenBy } from './space'
import type { Selection } from './sources'

/** Tells whether any selection takes an entry, without trying each of them. */
function selector(selections: readonly Selection[]): (entry: Entry) => boolean {
  const named = new Set<string>()
  const searching = new Map<string, Selection[]>()
  for (const selection of selections) {
    const { folder, name, isWildcard, isRecursive } = selection
    if (!isWildcard && !isRecursive) named.add(pathKey(posix.join(folder, name)))
    else searching.set(pathKey(folder), [...(searching.get(pathKey(folder)) ?? []), selection])
  }
  return ({ path, type }) => {
    const names = path.split('/').filter((name) => name !== '' && name !== '.')
    if (named.has(pathKey(names.join('/')))) return true
    return names.some((_, depth) =>
      searching
        .get(pathKey(names.slice(0, depth).join('/')))
        ?.some((selection) => selection.takes(names.slice(depth).join('/'), type === 'directory')),
    )
  }
}

interface Room {
  folder: string
  free: number
  settings: Settings
  onProgress: ((progress: Progress) => void) | undefined
}

function unpackSelected(
  archive: Archive,
  { folder, free, settings, onProgress }: Room,
  selections: readonly Selection[],
): Promise<unknown> {
  const isWanted = selector(selections)
  let needed = 0
  const filter = (entry: Entry): boolean => {
    if (!isWanted(entry)) return false
    needed += spaceTakenBy(entry.size)
    if (needed > free) throw noSpaceError(folder, needed, free, settings)
    return true
  }
  return archive.extract(folder, { filter, onProgress })
}

/** A tar is decoded whole anyway, and a hard link in it may need a file that no entry names. It tells no total. */
async function unpackAll(
  archive: Archive,
  { folder, free, settings, onProgress }: Room,
  limit = 2 ** 40,
): Promise<void> {
  try {
    await archive.extract(folder, { maxOutputSize: Math.min(limit, free), onProgress })
  } catch (error) {
    const isForRoom =
      free < limit && codeOf(error) === 'ERR_LIMIT_EXCEEDED' && messageOf(error).includes('maxOutputSize')
    throw isForRoom ? noSpaceError(folder, free + 1, free, settings) : error
  }
}

/** Decodes the payload, once, into `folder`. It stops before the volume is full. */
export async function unpackPayload(
  { payload, payloadOptions }: InstallPlan,
  selections: readonly Selection[],
  folder: string,
  settings: Settings,
  onProgress: ((progress: Progress) => void) | undefined,
): Promise<void> {
  const { signal, threads } = settings
  const { free } = await getDiskSpace(folder, { signal })
  const room = { folder, free, settings, onProgress }
  const archive = await openArchive(payload!, { ...payloadOptions, signal, threads })
  try {
    await (archive.format.startsWith('tar')
      ? unpackAll(archive, room, payloadOptions?.maxOutputSize)
      : unpackSelected(archive, room, selections))
  } finally {
    await archive.close()
  }
}

/** By path. It never rejects: what it lacks is hashed while staging, where a failure counts. */
export async function hashUnpacked(folder: string, { signal, threads }: Settings): Promise<Map<string, string>> {
  const files = await hashTree('sha256', folder, { signal, threads }).catch(() => [])
  return new Map(files.map(({ path, digest }) => [below(folder, path), digest]))
}
