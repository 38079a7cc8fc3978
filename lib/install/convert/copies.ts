// Setup looks for an `external` source when the entry's turn comes, so that may be a file which an earlier entry has
// just installed. A plan finds all its sources first, and so has to take such a file from where the earlier entry does.
import { failure, type Call } from '../../core'
import { exclusionMatcher, hasWildcard, nameMatcher } from '../../files/wildcard'
import { has } from '../plan'
import type { FileEntry, FileFlag } from '../sections/table'
import { partsOfPath, withoutBlanks } from './texts'

/** An earlier entry, and its file's path from the folder that is searched. */
interface Match {
  earlier: FileEntry
  relative: string[]
}

/** Each search looks at all the files below its folder, so their product needs a bound. */
const MOST_STEPS = 1_000_000

const sourceFlags: FileFlag[] = ['external', 'download']
const searchingFlags: FileFlag[] = ['recursesubdirs', 'createallsubdirs']

const partsOf = (path: string): string[] => partsOfPath(path).filter((part) => part !== '' && part !== '.')
const keyOf = (parts: readonly string[]): string => parts.join('\\').toLowerCase()
const isOnDisk = (entry: FileEntry): boolean => has(entry, 'external') && !has(entry, 'download')
const isSearch = (entry: FileEntry): boolean =>
  hasWildcard(partsOf(entry.source).at(-1) ?? '') || (has(entry, 'recursesubdirs') && !has(entry, 'extractarchive'))

function copyOf(entry: FileEntry, { earlier, relative }: Match): FileEntry {
  const { source, entryIndex, mtime, downloadUserName, downloadPassword, minVersion, onlyBelowVersion } = earlier
  const both = (member: 'components' | 'tasks' | 'languages' | 'check'): string =>
    [earlier[member], entry[member]].flatMap((condition) => (condition ? `(${condition})` : [])).join(' and ')
  const isArchive = has(entry, 'extractarchive')
  const dropped = [...sourceFlags, 'skipifsourcedoesntexist', ...(isArchive ? [] : searchingFlags)]
  return withoutBlanks({
    ...{ minVersion, onlyBelowVersion, ...entry, source, entryIndex, mtime, downloadUserName, downloadPassword },
    ...{ components: both('components'), tasks: both('tasks'), languages: both('languages'), check: both('check') },
    sha256: entry.sha256 ?? earlier.sha256,
    destDir: [entry.destDir, ...relative.slice(0, -1)].join('\\'),
    destName: entry.destName ?? relative.at(-1),
    excludes: isArchive ? entry.excludes : undefined,
    flags: [
      ...entry.flags!.filter((flag) => !dropped.includes(flag)),
      ...(earlier.flags ?? []).filter((flag) => sourceFlags.includes(flag) || flag === 'skipifsourcedoesntexist'),
    ],
  })
}

/** The entries that do what `entry` does once the earlier ones have had their turn. The last to install a file wins. */
function inPlaceOf(entry: FileEntry, matches: readonly Match[]): FileEntry[] {
  if (matches.length === 0) return [entry]
  const copies = (yields: boolean): FileEntry[] =>
    matches.filter(({ earlier }) => has(earlier, 'onlyifdoesntexist') === yields).map((match) => copyOf(entry, match))
  const [yielding, replacing] = [copies(true), copies(false)]
  const fromDisk: FileEntry = { ...entry, flags: [...new Set([...entry.flags!, 'skipifsourcedoesntexist' as const])] }
  return [...yielding, ...(isSearch(entry) || replacing.length === 0 ? [fromDisk] : []), ...replacing]
}

export function withCopiesTraced(entries: readonly FileEntry[], call: Call): FileEntry[] {
  /** By the file that an entry names, or by the folder that it searches. */
  const installed = new Map<string, Match[]>()
  const placeOf = (entry: FileEntry): string[] => partsOf(entry.source).slice(0, isSearch(entry) ? -1 : undefined)
  const places = entries.filter(isOnDisk).map(placeOf)
  for (const place of places) installed.set(keyOf(place), [])
  const depths = [...new Set(places.map(({ length }) => length))]
  let steps = 0

  function note(earlier: FileEntry): void {
    if (earlier.destName === undefined || has(earlier, 'extractarchive')) return
    const parts = [...partsOf(earlier.destDir), earlier.destName]
    for (const depth of depths.filter((each) => each <= parts.length)) {
      const relative = parts.slice(Math.min(depth, parts.length - 1))
      installed.get(keyOf(parts.slice(0, depth)))?.push({ earlier, relative })
    }
  }

  function matchesOf(entry: FileEntry): Match[] {
    const matchesName = nameMatcher(partsOf(entry.source).at(-1) ?? '')
    const isArchive = has(entry, 'extractarchive')
    const isExcluded = exclusionMatcher(isArchive ? [] : entry.excludes)
    const goesDeep = has(entry, 'recursesubdirs') && !isArchive
    const candidates = installed.get(keyOf(placeOf(entry)))!
    if ((steps += candidates.length) > MOST_STEPS) {
      const message = `The external entries search more than ${MOST_STEPS} files that other entries install`
      throw failure(call, 'ERR_LIMIT_EXCEEDED', message)
    }
    return candidates.filter(
      ({ relative }) =>
        (goesDeep || relative.length === 1) && matchesName(relative.at(-1)!) && !isExcluded(relative.join('/')),
    )
  }

  if (installed.size === 0) return [...entries]
  return entries.flatMap((entry) => {
    if (isOnDisk(entry)) return inPlaceOf(entry, matchesOf(entry))
    note(entry)
    return entry
  })
}
