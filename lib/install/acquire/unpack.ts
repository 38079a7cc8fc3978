import { posix } from 'node:path'
import type { ArchiveFormat, ArchiveOptions, Entry, SkippedEntry, Source } from '../../archive'
import type { InnoNativeError } from '../../core'
import { pathKey } from '../../files'
import { getDiskSpace } from '../../system'
import type { PlanContext } from '../plan'
import type { IndexedFiles } from './indexed'
import type { Selection } from './sources'
import { noSpaceError, spaceTakenBy } from './space'

const SINGLE_FILE_FORMATS: readonly ArchiveFormat[] = ['xz', 'lzma', 'gz', 'bz2', 'zst']

/** Tells whether any selection takes an entry, without trying each of them. */
function selector(selections: readonly Selection[]): (entry: Entry) => boolean {
  if (selections.length === 0) return () => false
  const named = new Set<string>()
  const searching = new Map<string, Selection[]>()
  for (const selection of selections) {
    const { folder, name, isWildcard, isRecursive } = selection
    if (!isWildcard && !isRecursive) named.add(pathKey(posix.join(folder, name)))
    else searching.set(pathKey(folder), [...(searching.get(pathKey(folder)) ?? []), selection])
  }
  return ({ path, extractedAs = path, type }) => {
    const names = extractedAs.split('/').filter((name) => name !== '' && name !== '.')
    if (named.has(pathKey(names.join('/')))) return true
    const isFolder = type === 'directory'
    return names.some((_, depth) =>
      searching.get(pathKey(names.slice(0, depth).join('/')))?.some((selection) => {
        const relative = names.slice(depth).join('/')
        return selection.takes(relative, isFolder) || (isFolder && selection.enters(relative))
      }),
    )
  }
}

/** Decodes what the selections take and the `indexed` files, or else all, into `folder`. It stops before the volume is full. */
export async function unpack(
  source: Source,
  given: ArchiveOptions,
  selections: readonly Selection[] | undefined,
  folder: string,
  { settings, meter }: PlanContext,
  indexed?: IndexedFiles,
): Promise<SkippedEntry[]> {
  const { openArchive } = require('../../archive/open') as typeof import('../../archive/open')
  const { OpenArchive } = require('../../archive/open-archive') as typeof import('../../archive/open-archive')
  const { signal, threads } = settings
  const { free } = await getDiskSpace(folder, { signal })
  const isWanted = selections && selector(selections)
  let needed = 0
  const count = ({ size }: Entry): void => {
    needed += spaceTakenBy(size)
    if (needed > free) throw noSpaceError(folder, needed, free, settings)
  }
  const filter = (entry: Entry): boolean => {
    if (isWanted && !isWanted(entry)) return false
    count(entry)
    return true
  }
  const archive = await openArchive(source, { ...given, signal, threads })
  // A tar is decoded whole anyway, and a hard link in it may need a file that no entry names. Neither it nor a single
  // compressed file tells a total, so the free space becomes their limit.
  const isTar = archive.format.startsWith('tar')
  const hasNoTotal = isTar || SINGLE_FILE_FORMATS.includes(archive.format)
  const isLimitedByRoom = hasNoTotal && free < (given.maxOutputSize ?? 2 ** 40)
  const options = {
    filter: isTar ? undefined : filter,
    maxOutputSize: isLimitedByRoom ? free : undefined,
    onProgress: meter?.nextStage(),
  }
  try {
    const places = await indexed?.placesIn(archive, !hasNoTotal)
    for (const entry of places?.keys() ?? []) count(entry)
    return (await OpenArchive.extractInPlace(archive, folder, options, { links: settings.links, places })).skipped
  } catch (error) {
    if (!isLimitedByRoom || (error as InnoNativeError | undefined)?.limit !== 'maxOutputSize') throw error
    throw noSpaceError(folder, free + 1, free, settings)
  } finally {
    await archive.close()
  }
}
