// What earlier versions installed and this one does not. It goes by the rules of `uninstall`, in the same transaction.
import { basename, dirname } from 'node:path'
import { Pacer } from '../core'
import { below, deepestFirst, examine, pathKey, plainFs } from '../files'
import type { Applying } from './apply'
import type { Deciding, Removal } from './decide'
import { dirItem, fileItem, namesIn, realPathOf, STATE_FOLDER, UninstallLog, type FileItem, type Item } from './journal'
import { expandText } from './plan'
import { findRivals } from './previous'
import { carryOut, choose, newRemoval, removedFiles, yieldTo, type Chosen } from './removal'
import { sections } from './sections/table'

export interface Obsolete {
  items: Item[]
  removal: Removal
  chosen: Chosen
  /** What the result listed as removed before these were added. */
  removedOtherwise: string[]
}

/** Through a link, a short name or another letter case, an old path may lead to the very file that a new one does. */
function aliasTest(wanted: Iterable<string>): (path: string) => boolean {
  const realFolders = new Map<string, string>()
  function looseKeyOf(path: string): string {
    if (!realFolders.has(dirname(path))) realFolders.set(dirname(path), realPathOf(dirname(path)))
    return below(realFolders.get(dirname(path))!, basename(path)).toLowerCase()
  }
  const byKey = new Map<string, string[]>()
  for (const path of wanted) byKey.set(looseKeyOf(path), [...(byKey.get(looseKeyOf(path)) ?? []), path])
  const indexOf = (path: string): bigint | undefined => examine(path) && plainFs.lstatSync(path, { bigint: true }).ino
  return (path) => byKey.get(looseKeyOf(path))?.some((other) => indexOf(other) === indexOf(path)) ?? false
}

async function obsoleteFiles(deciding: Deciding): Promise<Map<string, FileItem>> {
  const { plan, installed, forecast, settings } = deciding
  // Setup's own uninstaller goes once its entry under Installed apps no longer starts it.
  const command = plan.uninstallCommand && expandText(plan.uninstallCommand, deciding)
  const replacesUninstaller = command !== undefined && !/unins\d{3}\.exe/i.test(command)
  const files: FileItem[] = []
  if (!plan.removeObsolete && !replacesUninstaller) return new Map()
  await new Pacer(settings.signal).each(installed.all(fileItem), (item) => {
    const isDue = item.flags?.includes('setup') ? replacesUninstaller : plan.removeObsolete
    const isWanted = (): boolean => forecast.wanted.has(item.path) || forecast.mayArrive(item.path)
    if (isDue && !isWanted() && !forecast.isRemoved(item.path)) files.push(item)
  })
  const names = new Set(files.map(({ path }) => basename(path).toLowerCase()))
  const namesakes =
    files.length > 0
      ? [...forecast.wanted.files.values()].filter((path) => names.has(basename(path).toLowerCase()))
      : []
  // A link that is about to go leads nowhere.
  const isAlias = aliasTest(namesakes.filter((path) => !forecast.isRemoved(path)))
  return new Map(files.filter(({ path }) => !isAlias(path)).map((item) => [pathKey(item.path), item]))
}

function report({ removal, removedOtherwise }: Obsolete, { result }: Deciding): void {
  result.removed = removedOtherwise.concat(removedFiles(removal)).toSorted()
  result.restartRequired ||= removal.inUse.onRestart.length > 0
}

export async function decideObsolete(deciding: Deciding): Promise<Obsolete | undefined> {
  const { root, plan, journal, installed, forecast, settings, result } = deciding
  const files = await obsoleteFiles(deciding)
  let items: Item[] = []
  for (const section of plan.removeObsolete ? sections : [])
    items = items.concat((await section.obsolete?.(deciding.decisions[section.name], deciding, files)) ?? [])
  items = items.concat([...files.values()])
  const hasFolders = plan.removeObsolete && installed.all(dirItem).some(({ path }) => !forecast.wanted.has(path))
  if (items.length === 0 && !hasFolders) return undefined

  // All folders are in it, since one that has become a link protects what lies beyond.
  const log = new UninstallLog(installed.vocabulary, [...installed.all(dirItem), ...items])
  const basis = { root, journalPath: journal.path, settings, options: {}, installed: log, forecast, isFinal: false }
  const removal = newRemoval(basis, result.skipped)
  const rivals = await findRivals(root, journal, installed, settings)
  await yieldTo(rivals, journal.committed?.time ?? '', removal)
  const obsolete = { items, removal, chosen: await choose(removal, rivals), removedOtherwise: result.removed }
  report(obsolete, deciding)
  return obsolete
}

export async function releaseObsolete({ items, removal, chosen }: Obsolete, { transaction }: Applying): Promise<void> {
  for (const item of items) transaction.forget(item)
  await carryOut('release', { ...removal, transaction }, chosen)
}

/** Those that the commit will find empty leave the log, since what has their name later is not ours. */
function pruneFolders(folders: readonly string[], { forecast, transaction }: Applying): void {
  const going = new Set<string>()
  function willBeEmpty(folder: string): boolean {
    const goes = (name: string): boolean =>
      name === `${STATE_FOLDER}-${transaction.id}` || going.has(pathKey(below(folder, name)))
    try {
      return namesIn(folder).every(goes)
    } catch {
      // One that cannot be listed stays in the log.
      return false
    }
  }
  for (const path of deepestFirst(folders)) {
    const item = dirItem.of({ path })
    if (forecast.wanted.has(path) || forecast.isRemoved(path) || !transaction.recall(item)) continue
    if (examine(path)) transaction.prune.push(path)
    if (!willBeEmpty(path)) continue
    going.add(pathKey(path))
    transaction.forget(item)
  }
}

export async function removeObsolete(obsolete: Obsolete, applying: Applying): Promise<void> {
  const { plan, transaction } = applying
  const { removal, chosen } = obsolete
  // A hook may have taken one away.
  for (const [key, { path }] of removal.toRemove) if (!examine(path)) removal.toRemove.delete(key)
  await carryOut('remove', { ...removal, transaction }, chosen)
  // What had to stay is still ours, for a later upgrade or `uninstall` to remove.
  for (const path of removal.kept) {
    const item = removal.installed.file(path)
    if (item) transaction.remember(item)
  }
  for (const { path } of removal.inUse.onRestart) transaction.onRestart.push({ path })
  if (plan.removeObsolete) pruneFolders(removal.folders, applying)
  report(obsolete, applying)
}
