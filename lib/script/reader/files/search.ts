// Finds the files that a Source names, in the compiler's order.
import { realpathSync } from 'node:fs'
import { attributeBits, below, exclusionMatcher, hasWildcard, list, nameMatcher } from '../../../files'
import type { Facts, ListedItem } from '../../../files'
import { scriptError } from '../../source/line'
import { errorAt, factsOf, type Script } from '../syntax/script'
import { shown } from '../syntax/values'
import { excludesOf, LONGEST_PATTERN, type FileEntry } from './entry'

/** Listing a folder takes about as long as looking at this many names. */
const STEPS_PER_FOLDER = 50

export interface Match {
  /** Below the Source's folder: empty, or ending in `\`. */
  folder: string
  name: string
  path: string
  /** A broken link has none. */
  facts: Facts | undefined
}

export interface Found {
  files: Match[]
  /** The innermost folders that gave no file. Each ends in `\`. */
  emptyFolders: string[]
}

/** As NTFS compares names, which never makes two letters of one. */
const upper = (name: string): string => name.replace(/[^ß]+/g, (part) => part.toUpperCase())

/** Stable. */
async function sortedBy<Item>({ script }: FileEntry, items: Item[], keyOf: (item: Item) => string): Promise<Item[]> {
  const keyed = await script.pacer.map(items, (item) => ({ item, key: upper(keyOf(item)) }))
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ item }) => item)
}

/** Lines in a row often pick from one folder. */
const lastListings = new WeakMap<Script, { folder: string; items: ListedItem[] }>()

async function sortedItemsOf(folder: string, entry: FileEntry): Promise<ListedItem[]> {
  const { script } = entry
  const last = lastListings.get(script)
  if (last?.folder === folder) return last.items
  const listed = await list(folder, { operation: 'readScript', signal: script.reading.signal })
  const items = await sortedBy(entry, listed, ({ name }) => name)
  lastListings.set(script, { folder, items })
  return items
}

/** The Source's folder, as written, and its last part. */
export function splitSource(source: string): [folder: string, name: string] {
  const at = Math.max(source.lastIndexOf('\\'), source.lastIndexOf('/'), source.indexOf(':')) + 1
  return [source.slice(0, at), source.slice(at)]
}

/** As in a Windows file search, `*.` finds the names without an extension. */
function matcherOf(pattern: string): (name: string) => boolean {
  if (!pattern.endsWith('*.')) return nameMatcher(pattern)
  const matchesStem = nameMatcher(pattern.slice(0, -1))
  return (name) => !name.includes('.') && matchesStem(name)
}

class Search implements Found {
  files: Match[] = []
  readonly emptyFolders: string[] = []
  readonly isExcluded: (path: string) => boolean
  private readonly stepsPerName: number
  private readonly matches: (name: string) => boolean
  /** The real paths of the folders that we are in, to which a link may lead back. */
  private readonly entered = new Set<string>()

  constructor(
    private readonly entry: FileEntry,
    private readonly pattern: string,
  ) {
    // To the compiler, only `\` parts folders, and a pattern with an empty part fits nothing.
    const excludes = excludesOf(entry).filter((exclude) => !/\/|\\\\|\\$/.test(exclude))
    this.isExcluded = exclusionMatcher(excludes)
    this.stepsPerName = 1 + excludes.length
    this.matches = matcherOf(pattern)
  }

  add(match: Match): void {
    const { script, line } = this.entry
    if (match.facts?.kind === 'other')
      throw scriptError(line, `${shown(match.path)} is neither a file nor a folder`, 'ERR_UNSUPPORTED')
    script.spend('entries', line)
    this.files.push(match)
  }

  /** A folder's own files come before those of its folders. */
  async walk(path: string, folder: string): Promise<void> {
    const { entry, pattern } = this
    const { script, line, flags } = entry
    const real = realpathSync.native(path)
    if (this.entered.has(real)) return
    const items = await sortedItemsOf(real, entry)
    script.spend('steps', line, STEPS_PER_FOLDER + items.length * this.stepsPerName)
    const countBefore = this.files.length + this.emptyFolders.length
    const isWildcard = hasWildcard(pattern)
    const prefix = folder.replaceAll('\\', '/')
    const subfolders: string[] = []
    await script.pacer.each(items, (item) => {
      const { name } = item
      if (!this.matches(name) && !flags.has('recursesubdirs')) return
      if (this.isExcluded(prefix + name)) return
      const facts = item.kind === 'link' ? factsOf(below(path, name), line) : item
      const isFolder = facts?.kind === 'folder'
      if (item.attributes & attributeBits.hidden && (isFolder || isWildcard)) return
      if (isFolder ? !flags.has('recursesubdirs') : !this.matches(name)) return
      // Off Windows a name can have one, and in a destination it would lead to another folder.
      if (name.includes('\\'))
        throw scriptError(line, `${shown(below(path, name))} has a "\\" in its name`, 'ERR_UNSAFE_PATH')
      if (isFolder) subfolders.push(name)
      else this.add({ folder, name: isWildcard ? name : pattern, path: below(path, name), facts })
    })
    this.entered.add(real)
    for (const name of subfolders) await this.walk(below(path, name), `${folder}${name}\\`)
    this.entered.delete(real)
    if (folder && flags.has('createallsubdirs') && this.files.length + this.emptyFolders.length === countBefore) {
      script.spend('entries', line)
      this.emptyFolders.push(folder)
    }
  }
}

const extensionOf = (name: string): string => (name.includes('.') ? name.slice(name.lastIndexOf('.')) : '')

export async function search(entry: FileEntry): Promise<Found> {
  const { script, line, flags } = entry
  const [folder, name] = splitSource(entry.text('Source'))
  const found = new Search(entry, name)
  if (!hasWildcard(name) && !flags.has('recursesubdirs')) {
    const path = script.pathOf(folder + name, line)
    const facts = factsOf(path, line)
    if (facts && facts.kind !== 'folder' && !found.isExcluded(name)) found.add({ folder: '', name, path, facts })
    return found
  }
  if (name.length > LONGEST_PATTERN) entry.fail('The pattern in Source is too long')
  const root = script.pathOf(folder, line)
  try {
    if (factsOf(root, line)?.kind === 'folder') await found.walk(root, '')
  } catch (error) {
    throw errorAt(line, error)
  }
  if (flags.has('sortfilesbyname')) found.files = await sortedBy(entry, found.files, (file) => file.name)
  if (flags.has('sortfilesbyextension'))
    found.files = await sortedBy(entry, found.files, (file) => extensionOf(file.name))
  return found
}
