import { join } from 'node:path'
import { Pacer } from '../../core'
import { below, list, pathKey, type ListedItem } from '../../files'
import { hashTree } from '../../hash/files'
import type { Acquiring } from './acquiring'
import { unpackPayload } from './payload'
import { listOnDisk, selectionOf, take, type Selection, type SourceEntry, type SourceItem } from './sources'

export interface UnpackedPayload {
  folder: string
  items: ListedItem[]
}

export interface Sources {
  /** The files and folders of each entry, in the entries' order. */
  ofEntries: SourceItem[][]
  payload?: UnpackedPayload
  /** Ends once the unpacked files have their digests. */
  hashing?: Promise<unknown>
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

/** Finds the entries' sources on disk, and unpacks those of the payload into the scratch folder. */
export async function acquireSources(entries: readonly SourceEntry[], acquiring: Acquiring): Promise<Sources> {
  const { settings, meter, background } = acquiring
  const pacer = new Pacer(settings.signal)
  const selections = entries.map((entry) => selectionOf(entry, acquiring))
  const ofEntries: SourceItem[][] = []
  for (const each of selections) {
    ofEntries.push(
      each.inPayload ? [] : await take(each, each.folder, await listOnDisk(each, settings), settings, pacer),
    )
  }
  if (meter) for (const { facts } of ofEntries.flat()) meter.onDisk += facts.kind === 'file' ? facts.size : 0
  const packed = selections.filter(({ inPayload }) => inPayload)
  if (packed.length === 0) return { ofEntries }

  const folder = join(await acquiring.scratchFolder(), 'payload')
  await unpackPayload(packed, folder, acquiring)
  // Other cores hash while this thread decides. What this misses is hashed while staging, where a failure counts.
  const { signal, threads } = settings
  const hashing = acquiring.dryRun
    ? Promise.resolve([])
    : hashTree('sha256', folder, { signal, threads }).catch(() => [])
  background.push(hashing)
  const items = await list(folder, settings, { recursive: true, unlock: true })
  const find = finderIn(items)
  for (const [index, each] of selections.entries()) {
    if (!each.inPayload) continue
    ofEntries[index] = await take(each, each.folder ? below(folder, each.folder) : folder, find(each), settings, pacer)
  }
  const noting = hashing.then((hashed) => {
    const digests = new Map(hashed.map(({ path, digest }) => [below(folder, path), digest]))
    for (const sources of ofEntries) for (const source of sources) source.sha256 = digests.get(source.path)
  })
  background.push(noting)
  return { ofEntries, payload: { folder, items }, hashing: noting }
}
