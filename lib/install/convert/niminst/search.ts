// Finding the files that a `Files` key means, by niminst's rules for what a folder or a wildcard leaves out.
import { posix, relative, resolve, sep } from 'node:path'
import { hasCode, messageOf, onWindows, Pacer, quoted, type Call, type InnoNativeError } from '../../../core'
import { below, examine, hasWildcard, isAtOrInside, list, nameMatcher, pathKey } from '../../../files'
import type { Facts, ListedItem } from '../../../files'
import { scriptError } from '../../../script/source/line'
import type { Skipped } from '../../call'
import { itemsOf, skippedAt, type Setting } from './project'

const BUILD_PRODUCTS = ['.exe', '.idx', '.o', '.obj', '.dylib']
const HIDDEN = 'it is hidden'
const LINKED_FOLDER = 'it is a link to a folder'

const child = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name)

/** For a file that is not named in full. */
function whyUnwanted(name: string, isInDoc: boolean): string | undefined {
  if (name.startsWith('.')) return HIDDEN
  const extension = posix.extname(name)
  if (extension.length < 2) return 'it has no extension, and is not named in full'
  if (BUILD_PRODUCTS.includes(extension)) return `it ends in ${extension}, and is not named in full`
  return extension === '.html' && !isInDoc
    ? "it ends in .html, and is neither named in full nor in a listed 'doc'"
    : undefined
}

function whyImpossible(path: string, facts: Facts | undefined): string | undefined {
  if (!facts) return 'it is a link that leads nowhere'
  if (facts.kind !== 'file') return 'it is not a regular file'
  const isMisread = hasWildcard(posix.basename(path)) || path.includes('\\')
  return isMisread ? 'a plan would take a character of its name for a wildcard or a separator' : undefined
}

/** Its paths are relative to the root, with `/`. */
export class FileSearch {
  /** The reason for each file and folder that some search has passed over. */
  readonly leftOut = new Map<string, string>()
  private readonly listings = new Map<string, ListedItem[]>()
  /** So that a folder or pattern which is listed again and again costs its time only once. */
  private readonly done = new Set<string>()
  private readonly pacer: Pacer

  constructor(
    readonly root: string,
    private readonly call: Call,
    private readonly skipped: Skipped[],
  ) {
    this.pacer = new Pacer(call.signal)
  }

  factsOf(path: string): Facts | undefined {
    try {
      return examine(below(this.root, path), 'follow')
    } catch (error) {
      if (hasCode(error, 'ELOOP', 'ENAMETOOLONG', 'EINVAL')) return undefined
      throw error
    }
  }

  /** It may leave out the files that it has given for the same `purpose` before. */
  async find(setting: Setting, purpose: string): Promise<string[]> {
    const found: string[] = []
    await this.pacer.each(itemsOf(setting), async (written) => {
      const pattern = this.insideRoot(written, setting)
      if (!this.isFirstTime('pattern', purpose, pattern)) return
      const matched = await this.search(pattern, purpose, found).catch((error: InnoNativeError) => {
        throw hasCode(error, 'ABORT_ERR') ? error : scriptError(setting, messageOf(error), error.code)
      })
      if (!matched) this.skipped.push(skippedAt(setting, `no file matches ${quoted(written)}`))
    })
    return found
  }

  private isFirstTime(...task: unknown[]): boolean {
    return this.done.size < this.done.add(task.join('\0')).size
  }

  /** A file's path is also its place in the installation, so one outside the root would land outside that too. */
  private insideRoot(written: string, setting: Setting): string {
    const path = resolve(this.root, written.replaceAll('\\', '/'))
    const hasDrive = !onWindows && /^[a-z]:[\\/]/i.test(written)
    if (isAtOrInside(this.root, path) && !hasDrive) return relative(this.root, path).replaceAll(sep, '/')
    const [unset] = setting.unset
    const cause = unset === undefined ? '' : `. The variable $${unset} is not set`
    throw scriptError(setting, `${quoted(written)} is outside ${quoted(this.root)}${cause}`, 'ERR_UNSAFE_PATH')
  }

  private async itemsIn(folder: string): Promise<ListedItem[]> {
    const key = pathKey(folder)
    if (!this.listings.has(key)) this.listings.set(key, await list(below(this.root, folder), this.call))
    return this.listings.get(key)!
  }

  private async matchesOf(pattern: string): Promise<string[]> {
    if (!hasWildcard(pattern)) return this.factsOf(pattern) ? [pattern] : []
    const parts = pattern.split('/')
    let paths = ['']
    for (const [index, part] of parts.entries()) {
      const isMatch = nameMatcher(part)
      const isOnTheWay = index < parts.length - 1
      const next: string[] = []
      await this.pacer.each(paths, async (folder) => {
        if (this.factsOf(folder)?.kind !== 'folder') return
        if (!hasWildcard(part)) return void (this.factsOf(child(folder, part)) && next.push(child(folder, part)))
        for (const { name, kind } of await this.itemsIn(folder)) {
          const path = child(folder, name)
          if (!isMatch(name) || (isOnTheWay && this.factsOf(path)?.kind !== 'folder')) continue
          if (name.startsWith('.') && !part.startsWith('.')) this.leftOut.set(path, HIDDEN)
          // Links in a circle would multiply the paths with each part.
          else if (isOnTheWay && kind === 'link') this.leftOut.set(path, LINKED_FOLDER)
          else next.push(path)
        }
      })
      paths = next
      if (paths.length === 0) break
    }
    return paths
  }

  private offer(path: string, facts: Facts | undefined, unwanted: string | undefined, found: string[]): void {
    const reason = unwanted ?? whyImpossible(path, facts)
    if (reason) this.leftOut.set(path, reason)
    else found.push(path)
  }

  /** Tells whether anything matched, even if it was left out. */
  private async search(pattern: string, purpose: string, found: string[]): Promise<boolean> {
    const paths = await this.matchesOf(pattern)
    await this.pacer.each(paths, (path) => {
      const facts = this.factsOf(path)
      if (facts?.kind === 'folder') return this.walk(path, purpose, found)
      return this.offer(path, facts, hasWildcard(pattern) ? whyUnwanted(posix.basename(path), false) : undefined, found)
    })
    return paths.length > 0
  }

  private async walk(top: string, purpose: string, found: string[]): Promise<void> {
    const folders = [{ folder: top, isBelowDoc: false }]
    for (const { folder, isBelowDoc } of folders) {
      const folderName = posix.basename(folder)
      const isInDoc = isBelowDoc || folderName === 'doc'
      if (folderName.startsWith('.')) this.leftOut.set(folder, HIDDEN)
      else if (folderName === 'nimcache') this.leftOut.set(folder, "it is the compiler's cache")
      else if (this.isFirstTime('folder', purpose, isInDoc, folder)) {
        await this.pacer.each(await this.itemsIn(folder), (item) => {
          const path = child(folder, item.name)
          const facts = item.kind === 'link' ? this.factsOf(path) : item
          if (item.kind === 'folder') folders.push({ folder: path, isBelowDoc: isInDoc })
          else if (facts?.kind === 'folder') this.leftOut.set(path, LINKED_FOLDER)
          else this.offer(path, facts, whyUnwanted(item.name, isInDoc), found)
        })
      }
    }
  }
}
