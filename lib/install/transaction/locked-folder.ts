// The installation's folder: making it, locking it, and taking it away again, each safe against a kill.
import { dirname, join } from 'node:path'
import { failure, hasCode, messageOf, onWindows, quoted, sleep } from '../../core'
import { attributeBits, change, examine, isFolder, setAttributes, tryLock } from '../../files'
import type { Change } from '../../files'
import { ancestryOf, isAtOrInside, pathKey, samePath } from '../../files/paths'
import { hash } from '../../hash/hash'
import { isElevated } from '../../system'
import { unabortable, type Settings } from '../call'
import { Journal, realPathOf, STATE_FOLDER, stateFolderOf, type Item, type JournalPart } from '../journal'

const LOCK_POLL_MS = 50
const MOST_RACES_LOST = 20

/**
 * While there is no journal to say so, an empty folder of this name beside `top` says that the folders from `top` down
 * to `root` were made for the installation, and are to go if they are empty.
 */
const markerFor = (root: string, top: string): string =>
  join(dirname(top), `${STATE_FOLDER}-made-${hash('sha256', pathKey(root)).slice(0, 12)}`)

const upwardsFrom = (root: string): string[] => ancestryOf(root).slice(0, -1)

function markedFolders(root: string): string[] {
  return upwardsFrom(root).filter((top) => {
    try {
      return examine(markerFor(root, top))
    } catch {
      return false
    }
  })
}

const makeFolder = (path: string): Change => ({ kind: 'make-folder', path })
export const removeIfEmpty = (path: string): Change => ({ kind: 'remove-empty-folder', path })

/** Whether an installation, or an attempt at one, has left anything. */
export const hasTraces = (root: string): boolean =>
  examine(stateFolderOf(root)) !== undefined || markedFolders(root).length > 0

async function makeFolders(root: string, settings: Settings): Promise<void> {
  const state = stateFolderOf(root)
  const missing = upwardsFrom(root)
    .filter((folder) => !isFolder(folder))
    .toReversed()
  const top = missing[0]
  if (top && examine(top) && !isFolder(top)) throw failure(settings, 'ENOTDIR', `${quoted(top)} is not a folder`, top)
  await change([...(top ? [markerFor(root, top)] : []), ...missing, state].map(makeFolder), settings)
  if (examine(state)?.kind === 'link') throw failure(settings, 'ERR_UNSAFE_PATH', `${quoted(state)} is a link`, state)
}

async function removeFolders(root: string, settings: Settings): Promise<void> {
  // Whoever next holds the lock needs the markers to finish this.
  if (['journal', 'lock'].some((name) => examine(join(root, STATE_FOLDER, name)))) return
  const marked = markedFolders(root)
  const top = marked.at(-1)
  const ours = upwardsFrom(root).filter((folder) => top !== undefined && isAtOrInside(top, folder))
  const folders = ours.flatMap((folder) => (marked.includes(folder) ? [folder, markerFor(root, folder)] : folder))
  await change([stateFolderOf(root), ...folders].map(removeIfEmpty), unabortable(settings))
}

async function lock(root: string, settings: Settings): Promise<() => void> {
  const deadline = performance.now() + settings.retries * settings.retryDelay
  for (let racesLost = 0; ;) {
    try {
      await makeFolders(root, settings)
      const unlock = tryLock(join(root, STATE_FOLDER, 'lock'))
      if (unlock) return unlock
    } catch (error) {
      // Another process was just taking the folders away.
      if (hasCode(error, 'ENOENT') && ++racesLost < MOST_RACES_LOST) continue
      await removeFolders(root, settings).catch(() => {})
      throw error
    }
    if (performance.now() >= deadline) {
      throw failure(settings, 'EBUSY', `Another installation is at work in ${quoted(root)}`, root)
    }
    await sleep(LOCK_POLL_MS, settings.signal)
  }
}

/** An installation's folder while this process holds its lock. */
export class LockedFolder {
  /** The topmost folder to take away, if it is empty, once nothing is installed. */
  created: string | undefined

  constructor(
    readonly root: string,
    readonly journal: Journal,
    readonly settings: Settings,
  ) {
    this.created = markedFolders(root).at(-1)
  }

  /**
   * The items that are not this folder's to act on. In a folder that was copied or moved, all that lies outside it, such
   * as registry keys and shortcuts, belongs to the original.
   */
  itemsOfOriginal(): Item[] {
    const { committedDir, installed, vocabulary } = this.journal
    if (committedDir === undefined || samePath(committedDir, realPathOf(this.root))) return []
    return installed.items().filter((item) => !vocabulary.items.get(item.kind)!.travels?.(item, this.root))
  }

  /** Call once the journal records `created`. */
  async dropMarkers(): Promise<void> {
    if (onWindows) setAttributes(stateFolderOf(this.root), attributeBits.hidden)
    const markers = markedFolders(this.root).map((top) => markerFor(this.root, top))
    await change(markers.map(removeIfEmpty), unabortable(this.settings))
  }

  /** Call before the journal forgets that `top` was made for the installation. */
  async markCreated(top: string | undefined): Promise<void> {
    if (top === undefined) return
    // The folder has been moved if the one on record is no longer above it.
    this.created = isAtOrInside(top, this.root) && dirname(top) !== top ? top : this.root
    try {
      await change([makeFolder(markerFor(this.root, this.created))], unabortable(this.settings))
    } catch (error) {
      // Without the right to add to the folder above, there is none to remove from it either.
      if (!hasCode(error, 'EACCES', 'EROFS')) throw error
    }
  }
}

function explainRefusal(error: unknown, root: string, settings: Settings): unknown {
  if (!hasCode(error, 'EACCES', 'EPERM') || isElevated() || !examine(join(root, STATE_FOLDER, 'journal'))) return error
  const message = `${quoted(root)} was installed with rights that this process lacks`
  return failure(settings, 'ERR_ELEVATION_REQUIRED', message, root)
}

/** Makes the folder if need be, and runs `work` under its lock. If nothing is installed afterwards, no trace stays. */
export async function withLockedFolder<T>(
  root: string,
  settings: Settings,
  sections: readonly JournalPart[],
  work: (folder: LockedFolder) => Promise<T>,
): Promise<T> {
  const refuse = (error: unknown): never => {
    throw explainRefusal(error, root, settings)
  }
  const note = (error: unknown): void => settings.log?.(`Could not tidy up: ${messageOf(error)}`)
  const unlock = await lock(root, settings).catch(refuse)
  let journal: Journal | undefined
  try {
    journal = await Journal.open(root, settings, sections, 'write').catch(refuse)
    return await work(new LockedFolder(root, journal, settings))
  } finally {
    await journal?.close().catch(note)
    const isVacant = journal && !journal.unfinished && !journal.installed.app && journal.leftovers.length === 0
    const files = journal ? [`${journal.path}.new`, ...(isVacant ? [journal.path] : [])] : []
    const removals = files.map((path): Change => ({ kind: 'remove-tree', path }))
    await change(removals, unabortable(settings)).catch(note)
    unlock()
    if (isVacant) await removeFolders(root, settings).catch(note)
  }
}
