import { failure } from '../../core/errors'
import { onWindows } from '../../core/platform'
import { attributeBits } from '../../files/operations'
import type { Entry } from '../shared/types'
import { unsafeEntry } from './entry-path'
import { dateOf, NO_CONTENT, parentOf, type Item, type Time } from './item'
import { defaultModes } from './modes'
import type { Found } from './native'
import type { Settings } from './options'
import type { SkippedEntry } from '../shared/types'

/** The list has to fit V8's default heap, and its paths one string. */
const MOST_ENTRIES = 1_000_000
const MOST_CHARACTERS = 250_000_000

const typesByKind = { file: 'file', folder: 'directory', link: 'symlink' } as const

export function plainItem(path: string, type: Item['type'], time: Time): Item {
  const mode = defaultModes[type]
  return {
    path,
    type,
    content: NO_CONTENT,
    linkTarget: '',
    time,
    mode,
    modeOrigin: 'default',
    attributes: 0,
    program: 'none',
  }
}

/** `found` lies at `relative` below `root`, and is a file, a folder or a link. */
export function itemOnDisk(path: string, found: Found, root: string, relative: string): Item {
  const item = plainItem(path, typesByKind[found.kind as keyof typeof typesByKind], found.time)
  if (item.type === 'file') {
    item.content = { size: found.size, file: { root, relative, stamp: found.stamp }, countsAsProgress: true }
  }
  if (onWindows) {
    item.linkTarget = found.linkTarget
      .replace(/^\\\?\?\\UNC\\/, '\\\\')
      .replace(/^\\\?\?\\/, '')
      .replaceAll('\\', '/')
    item.attributes = found.attributes & (attributeBits.hidden | attributeBits.system)
    if (found.attributes & attributeBits.readonly) item.mode &= ~0o222
  } else {
    item.linkTarget = found.linkTarget
    item.mode = found.mode
    item.modeOrigin = 'disk'
  }
  return item
}

function toEntry({ path, type, content, time, mode, modeOrigin, linkTarget }: Item): Entry {
  const entry: Entry = { path, type, size: content.size, mtime: dateOf(time) }
  if (modeOrigin !== 'default') entry.mode = mode
  if (linkTarget) entry.linkTarget = linkTarget
  return entry
}

/**
 * The entries that are taken so far. It asks the filter, adds the folders on the way, and refuses a path twice.
 * Folders of one path merge, and the first that is named gives its mode and time.
 */
export class Selection {
  readonly items: Item[] = []
  readonly skipped: SkippedEntry[] = []
  private readonly taken = new Map<string, Item>()
  private readonly refusedFolders = new Set<string>()
  /** Folders that only the paths inside them have asked for. */
  private readonly implied = new Set<Item>()
  private characters = 0

  constructor(private readonly settings: Settings) {}

  /** Tells whether the item is in the archive now. With a `reason` it is skipped, unless the filter refuses it. */
  offer(item: Item, reason?: string): boolean {
    const { path, type } = item
    if (path === '' && type !== 'directory') throw unsafeEntry(path, 'has no name')
    if (path === '') return true
    if (!this.enter(parentOf(path))) return false
    const earlier = this.taken.get(path)
    if (earlier && type === 'directory' && this.implied.delete(earlier)) {
      Object.assign(earlier, item)
      return true
    }
    if (type === 'directory' && this.refusedFolders.has(path)) return false
    const { filter } = this.settings
    if (filter && !filter(toEntry(item))) {
      if (type === 'directory') this.refusedFolders.add(path)
      return false
    }
    if (reason !== undefined) {
      this.skipped.push({ path, reason })
      return false
    }
    if (!earlier) {
      this.take(item)
    } else if ((earlier.type === 'directory') !== (type === 'directory')) {
      throw unsafeEntry(path, 'is both a folder and a file or link')
    } else if (type !== 'directory') {
      throw unsafeEntry(path, 'is given twice')
    }
    return true
  }

  /** For what the filter cannot be asked about, since no entry could stand for it. */
  skip(path: string, reason: string): void {
    if (this.enter(parentOf(path))) this.skipped.push({ path, reason })
  }

  /** Whether an entry was given for this path. */
  has(path: string): boolean {
    const item = this.taken.get(path)
    return item !== undefined && !this.implied.has(item)
  }

  private take(item: Item): void {
    const { path, linkTarget, content } = item
    this.taken.set(path, item)
    this.items.push(item)
    this.characters += this.settings.prefix.length + path.length + linkTarget.length + (content.file?.root.length ?? 0)
    if (this.items.length <= MOST_ENTRIES && this.characters <= MOST_CHARACTERS) return
    const limit = `${MOST_ENTRIES} entries, or ${MOST_CHARACTERS} characters in their paths`
    throw failure(this.settings, 'ERR_LIMIT_EXCEEDED', `The source is over the fixed limit of ${limit}`, path)
  }

  /** Adds the folders down to this one, and tells whether the filter let them all in. */
  private enter(folder: string): boolean {
    const missing: string[] = []
    for (let path = folder; path !== '' && this.taken.get(path)?.type !== 'directory'; path = parentOf(path)) {
      missing.push(path)
    }
    return missing.toReversed().every((path) => {
      const item = plainItem(path, 'directory', this.settings.defaultTime)
      const isTaken = this.offer(item)
      if (isTaken) this.implied.add(item)
      return isTaken
    })
  }
}
