// Finding the files that an entry names. The payload is unpacked first, so that both kinds of source are folders.
import { basename, dirname, posix, resolve } from 'node:path'
import { withRootAsFolder } from '../../archive/shared/roots'
import type { ExtractOptions } from '../../archive'
import { failure, onWindows, printable, quoted, type Pacer, type WorkOptions } from '../../core'
import { attributeBits, examine, isFolder, list } from '../../files'
import type { Facts, ListedItem } from '../../files'
import { below, pathKey } from '../../files/paths'
import { exclusionMatcher, hasWildcard, nameMatcher } from '../../files/wildcard'
import type { Settings } from '../call'
import { STATE_FOLDER } from '../journal'
import { bitnessOf, expandLoosely, has, type Flagged, type PlanContext } from '../plan'

/** The members of a file entry that go with the flags `download` and `extractarchive`. */
export interface AcquiredMembers {
  /** The exact size of the download, in bytes. */
  size?: number | undefined
  /** Request headers. Their values, like the user name and the passwords, may hold constants. */
  headers?: Readonly<Record<string, string>> | undefined
  /** For basic authentication. */
  downloadUserName?: string | undefined
  downloadPassword?: string | undefined
  extractArchivePassword?: string | undefined
  /** How to unpack the archive, as for `extract`. */
  extractArchiveOptions?:
    Omit<ExtractOptions, keyof WorkOptions | 'password' | 'filter' | 'overwrite' | 'retries' | 'retryDelay'> | undefined
}

/** The members of an entry that say which files it wants. */
export interface SourceEntry extends Flagged, AcquiredMembers {
  source: string
  label?: string | undefined
  excludes?: readonly string[] | undefined
  entryIndex?: number | undefined
  sha256?: string | undefined
  mtime?: Date | number | string | undefined
}

/** The `path` of what stands for a download in a dry run. */
export const UNFETCHED = ''

export interface SourceItem {
  path: string
  /** From the folder that the entry names, with `/`. */
  relative: string
  facts: Facts
  /** It is an unpacked or downloaded copy, which may be moved away. */
  isUnpacked: boolean
  /** If it is a link, the plan lets it lead anywhere. */
  mayLeadOutside?: boolean
  /** Known after deciding for an unpacked file, and after staging for any other. */
  sha256?: string | undefined
}

const SEARCHING_FLAGS = ['recursesubdirs', 'createallsubdirs']

/** An entry's source, split into a folder and a pattern. */
export class Selection {
  readonly isWildcard: boolean
  readonly isRecursive: boolean
  private readonly matchesName: (name: string) => boolean
  private readonly isExcluded: (relative: string) => boolean

  constructor(
    readonly entry: SourceEntry,
    readonly inPayload: boolean,
    /** Absolute on disk; in the payload relative, with `/`, and empty for its top. */
    readonly folder: string,
    readonly name: string,
    readonly keepsExternalLinks = false,
  ) {
    this.isWildcard = hasWildcard(name)
    this.isRecursive = has(entry, 'recursesubdirs')
    this.matchesName = this.isWildcard ? nameMatcher(name) : (other) => pathKey(other) === pathKey(name)
    this.isExcluded = exclusionMatcher(entry.excludes)
  }

  /** Whether the search goes through this folder, whose mode is then needed. */
  enters(relative: string): boolean {
    return this.isRecursive && !onWindows && !this.isExcluded(relative)
  }

  takes(relative: string, isFolderItem: boolean): boolean {
    const name = relative.slice(relative.lastIndexOf('/') + 1)
    if (name !== relative && !this.isRecursive) return false
    const wanted = isFolderItem ? has(this.entry, 'createallsubdirs') : this.matchesName(name)
    // The source may itself be an installed folder, whose journal must not be taken along.
    return wanted && !this.isExcluded(relative) && !`/${relative}/`.includes(`/${STATE_FOLDER}/`)
  }
}

/** With `extractarchive` it selects the archives, and the entry's excludes and searching flags are about their contents. */
export function selectionOf(given: SourceEntry, context: PlanContext): Selection {
  const entry = has(given, 'extractarchive')
    ? { source: given.source, flags: given.flags!.filter((flag) => !SEARCHING_FLAGS.includes(flag)) }
    : given
  if (context.plan.payload === undefined || has(entry, 'external')) {
    const path = resolve(expandLoosely(entry.source, context, bitnessOf(entry)))
    return new Selection(entry, false, dirname(path), basename(path))
  }
  const path = posix.normalize(`./${withRootAsFolder(entry.source.replaceAll('\\', '/'))}`)
  if (path === '..' || path.startsWith('../')) {
    throw failure(
      context.settings,
      'ERR_UNSAFE_PATH',
      `The source ${quoted(entry.source)} leaves the payload`,
      entry.source,
    )
  }
  const keepsLinks = context.plan.payloadOptions?.externalLinks === 'keep'
  return new Selection(entry, true, posix.dirname(path).replace(/^\.$/, ''), posix.basename(path), keepsLinks)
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

export async function listOnDisk(selection: Selection, settings: Settings): Promise<ListedItem[]> {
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

/** Those of the items in `folder` that the selection takes. Throws if there are none, unless the entry allows that. */
export async function take(
  selection: Selection,
  folder: string,
  items: ListedItem[],
  { settings, skipped }: Pick<PlanContext, 'settings' | 'skipped'>,
  pacer: Pacer,
): Promise<SourceItem[]> {
  const { entry, name, inPayload, keepsExternalLinks: mayLeadOutside } = selection
  const taken: SourceItem[] = []
  await pacer.each(items, (facts) => {
    if (facts.kind === 'other' || !selection.takes(facts.name, facts.kind === 'folder')) return
    taken.push({ path: below(folder, facts.name), relative: facts.name, facts, isUnpacked: inPayload, mayLeadOutside })
  })
  if (taken.length > 0) return taken
  const path = inPayload ? entry.source : below(folder, name)
  const problem = `file ${inPayload ? 'in the payload ' : ''}matches ${quoted(path)}`
  if (has(entry, 'skipifsourcedoesntexist')) {
    skipped.push({ target: entry.label ?? path, reason: `no ${problem}, and the entry has skipifsourcedoesntexist` })
    return taken
  }
  const isFolderMeant = !hasWildcard(name) && (inPayload || isFolder(path))
  const hint = isFolderMeant ? `. For what a folder holds, write ${quoted(`${entry.source}/*`)}` : ''
  throw failure(settings, 'ENOENT', `${entry.label ? `${printable(entry.label)}: ` : ''}No ${problem}${hint}`, path)
}
