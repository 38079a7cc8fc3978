// The files' part in `uninstall`.
import { Pacer } from '../../../core'
import { coveredBy, examine, findInUse, isReadOnly, pathKey, waitUntilFree, type Facts } from '../../../files'
import { removalStep, type Removing } from '../../apply'
import { keep, type Removal } from '../../decide'
import { dirItem, fileItem, type FileItem, type FileStep } from '../../journal'
import { readableDigestsOf } from '../../transaction/digests'

/** Gives the files that stay because they could not be compared, which may be because they are locked. */
export async function chooseFiles(removal: Removal): Promise<FileItem[]> {
  const { installed, settings, toRemove } = removal
  const { removeChanged } = removal.options
  // Where a folder that we made has become a link, what lies beyond it is not what we put there.
  const links = installed.all(dirItem).filter(({ path }) => examine(path)?.kind === 'link')
  const isBeyondLink = coveredBy(links.map(({ path }) => path))
  const toCompare: { item: FileItem; path: string; kind: Facts['kind'] }[] = []

  await new Pacer(settings.signal).each(installed.all(fileItem), (item) => {
    const { path, flags = [] } = item
    if (isBeyondLink(path)) return
    for (const waiting of item.pending ?? [])
      if (examine(waiting)) toRemove.set(pathKey(waiting), fileItem.of({ path: waiting }))
    // What `uninstallDelete` names goes whatever its state.
    const facts = toRemove.has(pathKey(path)) ? undefined : examine(path)
    if (!facts || facts.kind === 'folder') return
    const mayBeReadOnly = removeChanged || flags.includes('uninsremovereadonly') || flags.includes('readonly')
    if (isReadOnly(facts) && !mayBeReadOnly) return keep(removal, path, 'it is read-only')
    toRemove.set(pathKey(path), item)
    if (item.sha256 && !removeChanged) toCompare.push({ item, path, kind: facts.kind })
  })

  const digests = await readableDigestsOf(toCompare, settings)
  for (const [index, { item, path }] of toCompare.entries()) {
    const digest = digests[index]
    if (!item.sha256!.includes(digest ?? '')) keep(removal, path, digest ? 'it has changed' : 'it cannot be read')
  }
  return toCompare.flatMap(({ item }, index) => (digests[index] === undefined ? item : []))
}

function mayDeleteOnRestart({ path, flags }: FileItem): boolean {
  if (!flags?.includes('uninsrestartdelete')) return false
  const { checkSchedulable } = require('../../../system/restart') as typeof import('../../../system/restart')
  try {
    checkSchedulable('uninstall', path)
    return true
  } catch {
    return false
  }
}

export async function removeFiles(removing: Removing, unreadable: FileItem[]): Promise<void> {
  const { toRemove, inUse, settings, transaction } = removing
  const pathsOf = (items: Iterable<FileItem>): string[] => Array.from(items, ({ path }) => path)
  const busy = await waitUntilFree(pathsOf(toRemove.values()), settings)
  const locked = new Set(await findInUse(pathsOf(unreadable), settings))
  for (const item of unreadable) if (locked.has(item.path)) inUse.waiting.push(item)
  for (const item of busy.map((path) => toRemove.get(pathKey(path))!)) {
    toRemove.delete(pathKey(item.path))
    if (mayDeleteOnRestart(item)) {
      inUse.onRestart.push(item)
    } else {
      inUse.waiting.push(item)
      keep(removing, item.path, 'it is in use')
    }
  }
  const steps: FileStep[] = []
  await new Pacer(settings.signal).each(pathsOf(toRemove.values()), (path) => {
    settings.log?.(`remove ${path}`)
    steps.push(removalStep(path, removing))
  })
  await transaction.perform(steps)
}
