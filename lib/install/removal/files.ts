// Deciding which files an uninstallation takes.
import { dirname } from 'node:path'
import { Pacer } from '../../core/pace'
import { readableDigestsOf } from '../digests'
import { attributeBits } from '../flags'
import type { Ledger } from '../journal/ledger'
import type { FileItem } from '../journal/records'
import { examine, isFolder, list, type Facts } from '../native-files'
import { below, coveredBy, isAtOrInside, pathKey, STATE_FOLDER } from '../paths'
import { findMatches, flatten } from '../sections/deletions'
import { messageOf, type Settings } from '../settings'

export interface Removal {
  readonly root: string
  readonly ledger: Ledger
  readonly settings: Settings
  readonly removeChanged: boolean
  /** The files to remove, by their `pathKey`. Those of `uninstallDelete` get an item here. */
  readonly doomed: Map<string, FileItem>
  /** Our files that stay. */
  readonly kept: Set<string>
  /** Those among them that could not be compared, which may be because they are locked. */
  readonly unreadable: FileItem[]
}

export function keep({ doomed, kept, settings }: Removal, path: string, reason: string): void {
  doomed.delete(pathKey(path))
  kept.add(path)
  settings.log?.(`kept ${path}: ${reason}`)
}

export async function chooseInstalledFiles(removal: Removal): Promise<void> {
  const { ledger, settings, removeChanged, doomed } = removal
  // Where a folder that we made has become a link, what lies beyond it is not what we put there.
  const links = ledger.all('dir').filter(({ path }) => examine(path)?.kind === 'link')
  const isBeyondLink = coveredBy(links.map(({ path }) => path))
  const toCompare: { item: FileItem; path: string; kind: Facts['kind'] }[] = []

  await new Pacer(settings.signal).each(ledger.all('file'), (item) => {
    const { path, flags = [] } = item
    if (isBeyondLink(path)) return
    for (const waiting of item.pending ?? [])
      if (examine(waiting)) doomed.set(pathKey(waiting), { kind: 'file', path: waiting })
    const facts = examine(path)
    if (!facts || facts.kind === 'folder') return
    const mayBeReadOnly = removeChanged || flags.includes('uninsremovereadonly') || flags.includes('readonly')
    if ((facts.attributes & attributeBits.readonly) !== 0 && !mayBeReadOnly)
      return keep(removal, path, 'it is read-only')
    doomed.set(pathKey(path), item)
    if (item.sha256 && !removeChanged) toCompare.push({ item, path, kind: facts.kind })
  })

  const digests = await readableDigestsOf(toCompare, settings)
  for (const [index, { item, path }] of toCompare.entries()) {
    const digest = digests[index]
    if (digest === undefined) removal.unreadable.push(item)
    if (!item.sha256!.includes(digest ?? '')) keep(removal, path, digest ? 'it has changed' : 'it cannot be read')
  }
}

/** Adds what `uninstallDelete` names, and gives the folders among it. */
export async function chooseDeletions({ root, ledger, settings, doomed, kept }: Removal): Promise<string[]> {
  const folders: string[] = []
  for (const deletion of ledger.all('delete')) {
    if (deletion.type === 'dirifempty' || (deletion.type === 'filesandordirs' && isAtOrInside(deletion.path, root))) {
      folders.push(deletion.path)
    }
    for (const match of await findMatches(deletion, root, settings)) {
      for (const { path, kind } of await flatten(match, settings)) {
        kept.delete(path)
        if (kind === 'folder') folders.push(path)
        else doomed.set(pathKey(path), ledger.file(path) ?? { kind: 'file', path })
      }
    }
  }
  return folders
}

/** The files that are left in the installation's folder, and in the other folders that it made. */
export async function findLeftFiles(folders: readonly string[], settings: Settings): Promise<string[]> {
  const isCovered = coveredBy(folders)
  const left: string[] = []
  for (const folder of folders.filter((path) => dirname(path) === path || !isCovered(dirname(path))).filter(isFolder)) {
    const items = await list(folder, settings, { recursive: true }).catch((error) => {
      settings.log?.(messageOf(error))
      return []
    })
    for (const { name, kind } of items) {
      if (kind !== 'folder' && !name.startsWith(`${STATE_FOLDER}/`)) left.push(below(folder, name))
    }
  }
  return left
}
