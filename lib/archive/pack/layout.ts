// What decides an archive's size: which filter a file gets, and which files lie together. It is all pure.
import { parentOf, type Item } from './item'
import type { Settings } from './options'
import type { Filter } from './output'

export type LayoutSettings = Pick<Settings, 'format' | 'level' | 'arm64Filter'>

/** Entries that are compressed together: a 7z folder, or a part of an .xz stream. */
export interface Group {
  filter: Filter
  items: Item[]
}

/** Lets a long layout pause. Its caller resumes it, a turn of the event loop at a time. */
export type Steps<Result> = Generator<void, Result>

const KiB = 1024
const MiB = 1024 * KiB

/** A smaller program has next to no branches. This also spares looking into most files. */
const SMALLEST_FILTERED_FILE = 4 * KiB
const FIRST_BCJ2_LEVEL = 8
/** BCJ2's side streams are held in memory. */
const LARGEST_BCJ2_GROUP = 256 * MiB

/** Smaller twins gain less than their new place costs, and nearer ones are within every level's dictionary. */
const SMALLEST_TWIN = 2 * KiB
const NEAREST_TWIN = 256 * KiB

/** A new part of an .xz stream forgets all before it. A filter makes up for that only over this many bytes. */
const SMALLEST_XZ_PART = 256 * KiB

export const mayGetFilter = ({ content }: Item, { format, level }: LayoutSettings): boolean =>
  content.size >= SMALLEST_FILTERED_FILE && (format === 'tar.xz' || (format === '7z' && level > 0))

export function chooseFilter(item: Item, settings: LayoutSettings): Filter {
  if (!mayGetFilter(item, settings)) return 'none'
  if (item.program === 'arm64') return settings.arm64Filter ? 'arm64' : 'none'
  if (item.program !== 'x86') return 'none'
  const suitsBcj2 = settings.format === '7z' && settings.level >= FIRST_BCJ2_LEVEL
  return suitsBcj2 && item.content.size <= LARGEST_BCJ2_GROUP ? 'bcj2' : 'x86'
}

/** Keeps the order of the paths, but puts a file right behind a distant one of the same size and name. */
export function* orderFiles(items: readonly Item[]): Steps<Item[]> {
  const runs: Item[][] = []
  const lastSeen = new Map<string, { run: Item[]; end: number }>()
  let offset = 0
  for (const item of items) {
    yield
    const { size } = item.content
    const key = size < SMALLEST_TWIN ? undefined : `${size}/${item.path.slice(item.path.lastIndexOf('/') + 1)}`
    const twin = key === undefined ? undefined : lastSeen.get(key)
    if (twin && offset + size - twin.end > NEAREST_TWIN) {
      twin.run.push(item)
      continue
    }
    const run = [item]
    runs.push(run)
    offset += size
    if (key !== undefined) lastSeen.set(key, { run, end: offset })
  }
  const ordered: Item[] = []
  for (const run of runs) for (const item of run) yield void ordered.push(item)
  return ordered
}

/** For 7z: one group for each filter, or as few as BCJ2 allows. */
export function* groupByFilter(items: readonly Item[], settings: LayoutSettings): Steps<Group[]> {
  const byFilter: Record<Filter, Item[]> = { none: [], x86: [], bcj2: [], arm64: [] }
  for (const item of items) yield void byFilter[chooseFilter(item, settings)].push(item)
  const groups: Group[] = []
  for (const filter of Object.keys(byFilter) as Filter[]) {
    let room = -1
    for (const item of yield* orderFiles(byFilter[filter])) {
      if (item.content.size > room) {
        groups.push({ filter, items: [] })
        room = filter === 'bcj2' ? LARGEST_BCJ2_GROUP : Infinity
      }
      groups.at(-1)!.items.push(item)
      room -= item.content.size
    }
  }
  return groups
}

/**
 * GNU tar sets a folder's time and mode as soon as it meets an entry outside it, so a folder's contents must stay
 * together. Within that, programs go last: in each folder, after the subfolders that hold any.
 */
function* programsLast(items: readonly Item[], settings: LayoutSettings): Steps<Item[]> {
  const leadsToProgram = new Set<string>()
  for (const item of items) {
    yield
    if (chooseFilter(item, settings) === 'none') continue
    for (let path = item.path; path && !leadsToProgram.has(path); path = parentOf(path)) leadsToProgram.add(path)
  }
  const ordered: Item[] = []
  let next = 0
  function* arrangeFolder(start: string, into: Item[]): Steps<void> {
    const [withPrograms, programs]: [Item[], Item[]] = [[], []]
    while (items[next]?.path.startsWith(start)) {
      const item = items[next++]!
      if (!leadsToProgram.has(item.path)) into.push(item)
      else if (item.type === 'file') programs.push(item)
      else {
        withPrograms.push(item)
        yield* arrangeFolder(`${item.path}/`, withPrograms)
      }
      yield
    }
    for (const item of withPrograms) into.push(item)
    for (const item of programs) into.push(item)
  }
  yield* arrangeFolder('', ordered)
  return ordered
}

/** For tar.xz: the entries in an order that keeps every folder whole, cut where another filter is worth a new part. */
export function* groupInTreeOrder(items: readonly Item[], settings: LayoutSettings): Steps<Group[]> {
  const runs: (Group & { size: number })[] = []
  const add = (to: typeof runs, filter: Filter, size: number): Item[] => {
    if (to.at(-1)?.filter !== filter) to.push({ filter, items: [], size: 0 })
    to.at(-1)!.size += size
    return to.at(-1)!.items
  }
  for (const item of yield* programsLast(items, settings)) {
    yield void add(runs, chooseFilter(item, settings), item.content.size).push(item)
  }
  // A short run stays in the part before it. A filter does other data little harm.
  const groups: typeof runs = []
  for (const { filter, size, items: members } of runs) {
    const into = add(groups, size < SMALLEST_XZ_PART ? (groups.at(-1)?.filter ?? filter) : filter, size)
    for (const item of members) yield void into.push(item)
  }
  return groups
}
