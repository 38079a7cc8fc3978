import { posix } from 'node:path'
import { openArchive } from '../../archive'
import type { Entry } from '../../archive/types'
import type { Progress } from '../../core/options'
import { getDiskSpace } from '../../system'
import { list } from '../native-files'
import { pathKey } from '../paths'
import type { InstallPlan } from '../plan'
import type { Settings } from '../settings'
import { noSpaceError, spaceTakenBy } from './space'
import { UnpackedPayload, type Selection } from './sources'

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

/** Decodes the payload, once, into `folder`. It stops before the first file that there is no room for. */
export async function unpackPayload(
  { payload, payloadOptions }: InstallPlan,
  selections: readonly Selection[],
  folder: string,
  settings: Settings,
  onProgress: ((progress: Progress) => void) | undefined,
): Promise<UnpackedPayload> {
  const { signal, threads } = settings
  const { free } = await getDiskSpace(folder, { signal })
  const archive = await openArchive(payload!, { ...payloadOptions, signal, threads })
  try {
    // A tar is decoded whole anyway, and a hard link in it may need a file that no entry names.
    const isWanted = archive.format.startsWith('tar') ? () => true : selector(selections)
    let needed = 0
    const filter = (entry: Entry): boolean => {
      if (!isWanted(entry)) return false
      needed += spaceTakenBy(entry.size)
      if (needed > free) throw noSpaceError(folder, needed, free, settings)
      return true
    }
    await archive.extract(folder, { filter, onProgress })
  } finally {
    await archive.close()
  }
  return new UnpackedPayload(folder, await list(folder, settings, { recursive: true, unlock: true }))
}
