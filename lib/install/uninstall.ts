import { dirname, resolve } from 'node:path'
import { failure, messageOf, onWindows, Pacer, quoted, throwIfAborted } from '../core'
import { checkBoolean, checkOptions, checkPath, optional } from '../core/validate'
import { ancestryOf, below, coveredBy, deepestFirst, isAtOrInside, isFolder, list, pathKey, samePath } from '../files'
import { isElevated } from '../system'
import type { Removing } from './apply'
import { checkSettings, unabortable, type Settings, type UninstallOptions, type UninstallResult } from './call'
import { Forecast, type Removal } from './decide'
import { dirItem, STATE_FOLDER, topFolderItem, UninstallLog, type FileItem } from './journal'
import { sections } from './sections/table'
import { hasTraces, withLockedFolder, type LockedFolder } from './transaction/locked-folder'
import { finishOrUndo } from './transaction/recovery'
import { transact } from './transaction/transaction'

/** Those of the folders that lie above any of the files. */
function foldersHolding(files: readonly FileItem[], folders: readonly string[]): string[] {
  const above = new Set(files.flatMap(({ path }) => ancestryOf(dirname(path)).map(pathKey)))
  return folders.filter((folder) => above.has(pathKey(folder)))
}

/** Leaves to the commit what waits for it: the folders, the restart, and what the uninstall log still holds. */
function conclude({ root, installed, folders, inUse, transaction, result }: Removing): void {
  const top = installed.only(topFolderItem)?.path ?? folders.find((path) => samePath(path, root))
  const madeForRoot = top ? ancestryOf(root).filter((path) => isAtOrInside(top, path)) : []
  transaction.clearsLog = true
  if (top) transaction.remember(topFolderItem.of({ path: top }))
  for (const path of folders) transaction.prune.push(path)
  const emptiedByRestart = deepestFirst(foldersHolding(inUse.onRestart, [...folders, ...madeForRoot]))
  for (const { path } of inUse.onRestart) transaction.onRestart.push({ path })
  for (const path of emptiedByRestart) transaction.onRestart.push({ path })
  result.restartRequired ||= inUse.onRestart.length > 0
  if (inUse.waiting.length === 0) return
  // The journal stays for the files in use, so that another call can finish the job.
  const theirFolders = foldersHolding(inUse.waiting, folders).map((path) => dirItem.of({ path }))
  for (const item of [installed.app!, ...theirFolders, ...inUse.waiting]) transaction.remember(item)
}

async function remove(removing: Removing): Promise<void> {
  const { settings, forecast, toRemove, transaction } = removing
  const parts = sections.flatMap(({ uninstall }) => uninstall ?? [])
  for (const part of parts) await part.prepare?.(removing)
  const chosen: unknown[] = []
  for (const part of parts) chosen.push(await part.choose?.(removing))
  await new Pacer(settings.signal).each([...toRemove.values()], ({ path }) => void forecast.scratchParentFor(path))
  await transaction.openScratch(forecast.scratchParents)
  for (const pass of ['release', 'remove'] as const) {
    for (const [index, part] of parts.entries()) await part[pass]?.(removing, chosen[index])
  }
  conclude(removing)
}

/** The files that are left in the installation's folder, and in the other folders that it made. */
async function findLeftFiles(folders: readonly string[], settings: Settings): Promise<string[]> {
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

const notInstalled = (root: string, settings: Settings): Error =>
  failure(settings, 'ENOENT', `Nothing is installed in ${quoted(root)}`, root)

async function uninstallFrom(folder: LockedFolder, options: UninstallOptions): Promise<UninstallResult> {
  const { root, journal, settings } = folder
  const outcome = await finishOrUndo(folder)
  const { app } = journal.installed
  // Only a removal leaves nothing installed when it is completed.
  if (!app && outcome === 'completed')
    return { removed: [], kept: await findLeftFiles([root], settings), restartRequired: false }
  if (!app) throw notInstalled(root, settings)
  if (onWindows && app.mode === 'admin' && !isElevated()) {
    const message = `Removing ${quoted(app.appName)} needs administrator rights`
    throw failure(settings, 'ERR_ELEVATION_REQUIRED', message, root)
  }
  settings.log?.(`Removing ${app.appName} ${app.appVersion} from ${root}`)

  const installed = new UninstallLog(journal.vocabulary)
  for (const item of journal.installed.items()) installed.add(item)
  for (const item of folder.itemsOfOriginal()) installed.drop(item)
  const removal: Removal = {
    ...{ root, settings, options, installed, forecast: new Forecast(root, settings) },
    ...{ toRemove: new Map(), folders: [], kept: new Set(), inUse: { onRestart: [], waiting: [] } },
    result: { restartRequired: false },
  }
  await transact(folder, (transaction) => remove({ ...removal, transaction }))

  const removed = [...removal.toRemove.values(), ...removal.inUse.onRestart].map(({ path }) => path)
  const left = await findLeftFiles([root, ...installed.all(dirItem).map(({ path }) => path)], unabortable(settings))
  const kept = new Map([...left, ...removal.kept].map((path) => [pathKey(path), path]))
  for (const path of removed) kept.delete(pathKey(path))
  return { removed: removed.toSorted(), kept: [...kept.values()].toSorted(), ...removal.result }
}

export async function uninstall(dir: string, given?: UninstallOptions): Promise<UninstallResult> {
  const root = resolve(checkPath(dir, 'dir').replaceAll('\\', '/'))
  const options = checkOptions(given)
  const settings = checkSettings('uninstall', options)
  for (const name of ['removeChanged', 'ignoreRunFailures'] as const)
    optional(options[name], `options.${name}`, checkBoolean)
  throwIfAborted(settings.signal)
  if (!hasTraces(root)) throw notInstalled(root, settings)
  return withLockedFolder(root, settings, sections, (folder) => uninstallFrom(folder, options))
}
