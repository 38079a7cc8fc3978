// Finding the files that an entry names. The payload is unpacked first, so that both kinds of source are folders.
import { basename, dirname, posix, resolve } from 'node:path'
import { InnoNativeError } from '../../core/errors'
import { Pacer } from '../../core/pace'
import { attributeBits, has } from '../flags'
import { examine, isFolder, list, type Facts, type ListedItem } from '../native-files'
import { below, onWindows, pathKey, quoted, STATE_FOLDER } from '../paths'
import type { FileEntry } from '../plan'
import { bitnessOf, expandLoosely, type Planning } from '../planning'
import { failure } from '../settings'
import { exclusionMatcher, hasWildcard, nameMatcher } from '../wildcard'

export interface SourceItem {
  path: string
  /** From the folder that the entry names, with `/`. */
  relative: string
  facts: Facts
  /** It is an unpacked copy, which may be moved away. */
  isUnpacked: boolean
}

/** An entry's source, split into a folder and a pattern. */
export class Selection {
  readonly isWildcard: boolean
  readonly isRecursive: boolean
  private readonly matchesName: (name: string) => boolean
  private readonly isExcluded: (relative: string) => boolean

  constructor(
    readonly entry: FileEntry,
    /** Absolute on disk; in the payload relative, with `/`, and empty for its top. */
    readonly folder: string,
    readonly name: string,
  ) {
    this.isWildcard = hasWildcard(name)
    this.isRecursive = has(entry, 'recursesubdirs')
    this.matchesName = this.isWildcard ? nameMatcher(name) : (other) => pathKey(other) === pathKey(name)
    this.isExcluded = exclusionMatcher(entry.excludes)
  }

  takes(relative: string, isFolderItem: boolean): boolean {
    const name = relative.slice(relative.lastIndexOf('/') + 1)
    if (name !== relative && !this.isRecursive) return false
    const wanted = isFolderItem ? has(this.entry, 'createallsubdirs') : this.matchesName(name)
    // A staged layout has a journal of its own, which is not part of it.
    return wanted && !this.isExcluded(relative) && !`/${relative}/`.includes(`/${STATE_FOLDER}/`)
  }
}

export function selectInPayload(entry: FileEntry, { settings }: Planning): Selection {
  const path = posix.normalize(`./${entry.source.replaceAll('\\', '/')}`)
  if (path === '..' || path.startsWith('../')) {
    throw failure(settings, 'ERR_UNSAFE_PATH', `The source ${quoted(entry.source)} leaves the payload`, entry.source)
  }
  return new Selection(entry, posix.dirname(path).replace(/^\.$/, ''), posix.basename(path))
}

export function selectOnDisk(entry: FileEntry, planning: Planning): Selection {
  const path = resolve(expandLoosely(entry.source, planning, bitnessOf(entry)))
  return new Selection(entry, dirname(path), basename(path))
}

/** As in Setup, a wildcard passes over hidden files, and a search over hidden folders. */
function withoutHidden(items: ListedItem[], selection: Selection): ListedItem[] {
  let hiddenFolder: string | undefined
  return items.filter(({ name, kind, attributes }) => {
    if (hiddenFolder && name.startsWith(hiddenFolder)) return false
    if ((attributes & attributeBits.hidden) === 0) return true
    if (kind === 'folder') hiddenFolder = `${name}/`
    return kind !== 'folder' && !selection.isWildcard
  })
}

async function listOnDisk(selection: Selection, { settings }: Planning): Promise<ListedItem[]> {
  const { folder, name, isWildcard, isRecursive } = selection
  if (!isWildcard && !isRecursive) {
    const facts = examine(below(folder, name), 'follow')
    return facts ? [{ ...facts, name }] : []
  }
  const items = isFolder(folder) ? await list(folder, settings, { recursive: isRecursive }) : []
  if (!onWindows) return items
  // Making a link takes a privilege on Windows, so one to a file counts as that file, and any other is left out.
  return withoutHidden(items, selection).flatMap((item) => {
    if (item.kind !== 'link') return item
    const facts = examine(below(folder, item.name), 'follow')
    return facts?.kind === 'file' ? { ...facts, name: item.name } : []
  })
}

async function take(
  selection: Selection,
  folder: string,
  items: ListedItem[],
  isUnpacked: boolean,
  pacer: Pacer,
): Promise<SourceItem[]> {
  const taken: SourceItem[] = []
  await pacer.each(items, (facts) => {
    if (facts.kind === 'other' || !selection.takes(facts.name, facts.kind === 'folder')) return
    taken.push({ path: below(folder, facts.name), relative: facts.name, facts, isUnpacked })
  })
  return taken
}

export async function findOnDisk(selection: Selection, planning: Planning): Promise<SourceItem[]> {
  const items = await listOnDisk(selection, planning)
  return take(selection, selection.folder, items, false, new Pacer(planning.settings.signal))
}

/** An unpacked payload, indexed so that a plan with an entry for each file takes linear time too. */
export class UnpackedPayload {
  readonly #byFolder = new Map<string, Map<string, ListedItem>>()

  constructor(
    readonly folder: string,
    readonly items: ListedItem[],
  ) {
    for (const item of items) {
      const parent = pathKey(item.name.slice(0, Math.max(item.name.lastIndexOf('/'), 0)))
      if (!this.#byFolder.has(parent)) this.#byFolder.set(parent, new Map())
      this.#byFolder.get(parent)!.set(pathKey(item.name), item)
    }
  }

  #itemsIn(folder: string, recursive: boolean, found: ListedItem[] = []): ListedItem[] {
    for (const item of this.#byFolder.get(pathKey(folder))?.values() ?? []) {
      found.push(item)
      if (recursive && item.kind === 'folder') this.#itemsIn(item.name, true, found)
    }
    return found
  }

  find(selection: Selection, pacer: Pacer): Promise<SourceItem[]> {
    const { folder, name, isWildcard, isRecursive } = selection
    const prefix = folder && `${folder}/`
    const single = this.#byFolder.get(pathKey(folder))?.get(pathKey(prefix + name))
    const items = isWildcard || isRecursive ? this.#itemsIn(folder, isRecursive) : single ? [single] : []
    const rebased = prefix ? items.map((item) => ({ ...item, name: item.name.slice(prefix.length) })) : items
    return take(selection, folder ? below(this.folder, folder) : this.folder, rebased, true, pacer)
  }
}

export function missingSourceError({ entry, folder, name }: Selection, inPayload: boolean, operation: string): Error {
  const path = inPayload ? entry.source : below(folder, name)
  const hint = hasWildcard(name) ? '' : `. For what a folder holds, write ${quoted(`${entry.source}/*`)}`
  const message = `No file ${inPayload ? 'in the payload ' : ''}matches ${quoted(path)}${hint}`
  return new InnoNativeError('ENOENT', message, { operation, path })
}
