import { join, posix } from 'node:path'
import { failure, invalidValue, Pacer, quoted } from '../../core'
import { shownUrl } from '../../download/address'
import { below, examine, pathKey, type ListedItem } from '../../files'
import type { InstallAction } from '../call'
import { has } from '../plan'
import type { Acquiring } from './acquiring'
import { actionFor, fetchInto, listDownloads, unfetched } from './downloads'
import { checkDigests } from './expected-digests'
import { IndexedFiles } from './indexed'
import { listOnDisk, selectionOf, take, UNFETCHED, type Selection, type SourceEntry, type SourceItem } from './sources'
import { UnpackedFolders, type ArchiveFile, type UnpackedFolder } from './unpacked'

export type { UnpackedFolder }

export interface Sources {
  /** The files and folders of each entry, in the entries' order. */
  ofEntries: SourceItem[][]
  unpacked: UnpackedFolder[]
  /** One for each download. */
  actions: InstallAction[]
  /** Ends once the unpacked files have their digests. */
  hashing: Promise<unknown>
}

/** Gives the items that a selection may take. It uses an index, so that an entry for each file takes linear time too. */
function finderIn(items: readonly ListedItem[]): (selection: Selection) => ListedItem[] {
  const byFolder = new Map<string, Map<string, ListedItem>>()
  for (const item of items) {
    const parent = pathKey(item.name.slice(0, Math.max(item.name.lastIndexOf('/'), 0)))
    if (!byFolder.has(parent)) byFolder.set(parent, new Map())
    byFolder.get(parent)!.set(pathKey(item.name), item)
  }
  function itemsIn(folder: string, recursive: boolean, found: ListedItem[] = []): ListedItem[] {
    for (const item of byFolder.get(pathKey(folder))?.values() ?? []) {
      found.push(item)
      if (recursive && item.kind === 'folder') itemsIn(item.name, true, found)
    }
    return found
  }
  return ({ folder, name, isWildcard, isRecursive }) => {
    const prefix = folder && `${folder}/`
    const single = byFolder.get(pathKey(folder))?.get(pathKey(prefix + name))
    const found = isWildcard || isRecursive ? itemsIn(folder, isRecursive) : single ? [single] : []
    return prefix ? found.map((item) => ({ ...item, name: item.name.slice(prefix.length) })) : found
  }
}

const nameIn = (path: string): string => path.slice(path.lastIndexOf('/') + 1)

/** The path in an archive is anyone's text, so its last part may be no name at all. */
function checkIndexed({ source, entryIndex }: SourceEntry, isNamed: boolean, { plan, settings }: Acquiring): void {
  if (plan.payload === undefined) throw invalidValue('entryIndex', 'left out in a plan without a payload', entryIndex)
  if (isNamed || !/^\.{0,2}$|\\/.test(nameIn(source))) return
  const message = `The source ${quoted(source)} does not end in a file's name. Give the entry a destName`
  throw failure(settings, 'ERR_UNSAFE_PATH', message, source)
}

/** From here on, an entry's `mtime` counts as the time of its sources. The plan's check has made it a number. */
const withTime = (items: SourceItem[], { mtime }: SourceEntry): SourceItem[] =>
  mtime === undefined ? items : items.map((item) => ({ ...item, facts: { ...item.facts, modified: mtime as number } }))

/**
 * Finds the entries' sources on disk, and gets all others into the scratch folder. The network comes last, so that a
 * mistake in the plan costs no download.
 */
export async function acquireSources(
  wanted: readonly { entry: SourceEntry; destName: string | undefined }[],
  acquiring: Acquiring,
): Promise<Sources> {
  const { settings, meter, background, dryRun } = acquiring
  const pacer = new Pacer(settings.signal)
  const entries = wanted.map(({ entry }) => entry)
  const downloads = listDownloads(wanted, acquiring)
  const byIndex = entries.filter(({ entryIndex }) => entryIndex !== undefined)
  for (const { entry, destName } of wanted)
    if (entry.entryIndex !== undefined) checkIndexed(entry, destName !== undefined, acquiring)
  const local = entries.filter((entry) => !has(entry, 'download') && entry.entryIndex === undefined)
  const selections = new Map(local.map((entry) => [entry, selectionOf(entry, acquiring)]))
  const folders = new UnpackedFolders(acquiring)
  const found = new Map<SourceEntry, SourceItem[]>()

  /** Gives the entry these items, or with `extractarchive` what they hold. */
  async function give(
    entry: SourceEntry,
    items: SourceItem[],
    describe: (item: SourceItem) => ArchiveFile,
  ): Promise<void> {
    if (!has(entry, 'extractarchive')) return void found.set(entry, items)
    const contents: SourceItem[][] = []
    for (const item of items)
      if (item.path !== UNFETCHED) contents.push(await folders.contentsOf(describe(item), entry))
    found.set(entry, contents.flat())
  }

  for (const [entry, each] of selections) {
    if (each.inPayload) continue
    const items = await take(each, each.folder, await listOnDisk(each, settings), acquiring, pacer)
    await give(entry, items, ({ path }) => ({ path, label: path, sha256: entry.sha256 }))
    if (meter && !has(entry, 'extractarchive'))
      for (const { facts } of items) meter.onDisk += facts.kind === 'file' ? facts.size : 0
  }

  const packed = [...selections].filter(([, each]) => each.inPayload)
  if (packed.length > 0 || byIndex.length > 0) {
    const indexed = byIndex.length > 0 ? new IndexedFiles(byIndex, settings) : undefined
    const { folder, items } = await folders.unpackPayload(
      packed.map(([, each]) => each),
      indexed,
    )
    const factsAt = new Map(indexed && items.map((item) => [item.name, item]))
    await pacer.each(byIndex, (entry) => {
      const { source: label, sha256 } = entry
      const place = indexed!.placeOf(entry)
      const facts = factsAt.get(place) ?? examine(below(folder, place))
      if (!facts) throw failure(settings, 'ENOENT', `${quoted(label)} has vanished since it was unpacked`, label)
      const item = { path: below(folder, place), relative: nameIn(label), facts, isUnpacked: true }
      return give(entry, [item], ({ path }) => ({ path, label, sha256 }))
    })
    const find = finderIn(packed.length > 0 ? items : [])
    for (const [entry, each] of packed) {
      const taken = await take(each, each.folder ? below(folder, each.folder) : folder, find(each), acquiring, pacer)
      const { sha256 } = entry
      await give(entry, taken, ({ path, relative }) => ({ path, label: posix.join(each.folder, relative), sha256 }))
    }
  }

  await checkDigests(found, settings)

  for (const [index, download] of downloads.entries()) {
    const item = dryRun
      ? unfetched(download)
      : await fetchInto(join(await acquiring.scratchFolder(), `download-${index}`), download, acquiring)
    const label = shownUrl(download.address.url)
    for (const [entry, relative] of download.entries)
      await give(entry, [{ ...item, relative }], ({ path }) => ({ path, label }))
  }

  const ofEntries = entries.map((entry) => withTime(found.get(entry)!, entry))
  const hashing = folders.noteDigests(ofEntries)
  background.push(hashing)
  return { ofEntries, unpacked: folders.all, actions: downloads.map((each) => actionFor(each, dryRun)), hashing }
}
