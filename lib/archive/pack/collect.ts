// From the caller's source to the entries of the archive, in the order of their tree.
import { basename } from 'node:path'
import { failure, quoted } from '../../core/errors'
import { chunksOf, Pacer } from '../../core/pace'
import { examine } from '../../files/operations'
import { below, pathKey } from '../../files/paths'
import { hasRole } from '../../files/temporary-names'
import { isDestination, refuseToReplace } from './destination'
import type { ListedEntry } from './entries'
import { unsafeEntry } from './entry-path'
import { joinPaths, parentOf, type Item } from './item'
import { arrange, examineSources, listFolders, type Found } from './native'
import type { Settings } from './options'
import { itemOnDisk, plainItem, Selection } from './selection'
import type { SkippedEntry } from '../shared/types'

/** A folder whose items are still to be listed. It is `path` in the archive. */
interface OpenFolder {
  path: string
  root: string
  relative: string
}

/** Handing more to JS at once would stall the event loop. */
const FOLDERS_PER_JOB = 256

const SPECIAL_FILE = 'it is a socket, a FIFO or a device'

class Collector {
  readonly selection: Selection
  private readonly pacer: Pacer
  private readonly archiveName: string
  private readonly replacesFile: boolean
  private open: OpenFolder[] = []

  constructor(
    private readonly destination: string,
    private readonly settings: Settings,
  ) {
    this.selection = new Selection(settings)
    this.pacer = new Pacer(settings.signal)
    this.archiveName = pathKey(basename(destination))
    this.replacesFile = examine(destination, 'follow') !== undefined
  }

  async addAll(entries: readonly ListedEntry[]): Promise<void> {
    const sources = (await this.pacer.map(entries, ({ source }) => source)).filter((source) => source !== undefined)
    const found = (await examineSources(sources, this.settings)).values()
    await this.pacer.each(entries, (entry) => this.addListed(entry, entry.source ? found.next().value : undefined))
    // A level at a time, so that the filter can keep us out of a folder.
    while (this.open.length > 0) {
      for (const folders of chunksOf(this.open.splice(0), FOLDERS_PER_JOB)) {
        const paths = folders.map(({ root, relative }) => (relative ? below(root, relative) : root))
        await this.pacer.each(await listFolders(paths, this.settings), (each) => {
          const { path, root, relative } = folders[each.folder]!
          const inArchive = joinPaths(path, each.name)
          // Usually one string serves for both.
          this.addFound(inArchive, each, root, path === relative ? inArchive : joinPaths(relative, each.name))
        })
      }
    }
  }

  private addListed(entry: ListedEntry, found: Found | undefined): void {
    const { path, source = '', data, linkTarget = '' } = entry
    if (found && path === '' && found.kind !== 'folder') {
      throw failure(this.settings, 'ENOTDIR', `Cannot pack the contents of ${quoted(source)}: it is no folder`, source)
    }
    if (found?.kind === 'file' && this.replacesFile) refuseToReplace(source, 'a source', this.destination)
    if (found) return this.addFound(path, { ...found, name: basename(source) }, source, '', entry)
    if (!data && !linkTarget && this.selection.has(path)) throw unsafeEntry(path, 'is given twice')
    const item = plainItem(path, data ? 'file' : linkTarget ? 'symlink' : 'directory', this.settings.defaultTime)
    this.selection.offer(this.withWishes({ ...item, content: data ?? item.content, linkTarget }, entry))
  }

  private addFound(path: string, found: Found, root: string, relative: string, entry?: ListedEntry): void {
    if (found.kind === 'other') return this.selection.skip(path, SPECIAL_FILE)
    const item = this.withWishes(itemOnDisk(path, found, root, relative), entry)
    const isTaken = this.selection.offer(item, this.reasonToSkip(found, root, relative))
    if (isTaken && found.kind === 'folder') this.open.push({ path, root, relative })
  }

  private withWishes(item: Item, entry: ListedEntry | undefined): Item {
    item.time = entry?.time ?? this.settings.fixedTime ?? item.time
    return entry?.mode === undefined ? item : { ...item, mode: entry.mode, modeOrigin: 'caller' }
  }

  private reasonToSkip({ kind, name, isUnicode }: Found, root: string, relative: string): string | undefined {
    if (!isUnicode) return `its name${kind === 'link' ? ' or its target' : ''} is not valid Unicode`
    if (kind === 'folder') return undefined
    if (name.startsWith('.inno-native-') && hasRole(name, 'new'))
      return 'it is the temporary file of an unfinished call'
    if (pathKey(name) !== this.archiveName) return undefined
    return relative && isDestination(below(root, relative), this.destination) ? 'it is the archive itself' : undefined
  }
}

export async function collect(
  entries: readonly ListedEntry[],
  destination: string,
  settings: Settings,
): Promise<{ items: Item[]; skipped: SkippedEntry[] }> {
  const collector = new Collector(destination, settings)
  await collector.addAll(entries)
  const { items, skipped } = collector.selection
  const { prefix, externalLinks } = settings
  const pacer = new Pacer(settings.signal)
  await pacer.each(items, (item) => void (item.path = joinPaths(prefix, item.path)))
  for (let path = prefix; path !== ''; path = parentOf(path))
    items.push(plainItem(path, 'directory', settings.defaultTime))

  const arranged = await arrange(items, settings)
  const leftOut = new Set(externalLinks === 'keep' ? [] : arranged.externalLinks)
  for (const index of leftOut) {
    const { path, linkTarget } = items[index]!
    const problem = `is a link to ${quoted(linkTarget)}, outside the archive`
    if (externalLinks === 'refuse') throw unsafeEntry(path, `${problem}. The option externalLinks keeps or skips it`)
    skipped.push({ path: prefix ? path.slice(prefix.length + 1) : path, reason: `it ${problem}` })
  }
  const ordered: Item[] = []
  await pacer.repeat(items.length, (rank) => {
    const index = arranged.order[rank]!
    if (!leftOut.has(index)) ordered.push(items[index]!)
  })
  return { items: ordered, skipped }
}
