import { dirname } from 'node:path'
import { checkBoolean, checkOptions, messageOf, optional, throwIfAborted } from '../../core'
import {
  ancestryOf,
  below,
  coveredBy,
  deepestFirst,
  isAtOrInside,
  isFolder,
  list,
  pathKey,
  samePath,
} from '../../files'
import type { Removing } from '../apply'
import { checkSettings, isOutOfSpace, unabortable, uninstallNames } from '../call'
import type { InstallationId, Question, Settings, Skipped, UninstallOptions, UninstallResult } from '../call'
import { Forecast, type Removal } from '../decide'
import { appItem, dirItem, STATE_FOLDER, topFolderItem, UninstallLog, type FileItem, type Journal } from '../journal'
import { findRivals, notInstalled, readJournal, refuseUnfinished } from '../previous'
import { carryOut, choose, newRemoval, prepare, removedFiles, yieldTo, type Chosen } from '../removal'
import { sections } from '../sections/table'
import { withLock, type LockedFolder } from '../transaction/locked-folder'
import { finishOrUndo, settleOthers } from '../transaction/recovery'
import { transact } from '../transaction/transaction'
import { makeRoom, removeInPlace } from './full-volume'
import { checkRequest, findTarget, journalPathIn, subjectOf, type Subject, type Target } from './subject'

/** Those of the folders that lie above any of the files. */
function foldersHolding(files: readonly FileItem[], folders: readonly string[]): string[] {
  const above = new Set(files.flatMap(({ path }) => ancestryOf(dirname(path)).map(pathKey)))
  return folders.filter((folder) => above.has(pathKey(folder)))
}

/** Leaves to the commit what waits for it: the folders, the restart, and what the uninstall log still holds. */
function leaveToCommit(removing: Removing, { app }: Subject, created: string | undefined): void {
  const { root, installed, folders, inUse, transaction } = removing
  const known = installed.only(topFolderItem)?.path ?? folders.find((path) => samePath(path, root))
  // This call has made the folder again if it had been deleted.
  const top = known && created && isAtOrInside(known, created) ? known : (created ?? known)
  const madeForRoot = top ? ancestryOf(root).filter((path) => isAtOrInside(top, path)) : []
  transaction.clearsLog = true
  if (top) transaction.remember(topFolderItem.of({ path: top }))
  for (const path of folders) transaction.prune.push(path)
  const emptiedByRestart = deepestFirst(foldersHolding(inUse.onRestart, [...folders, ...madeForRoot]))
  for (const { path } of inUse.onRestart) transaction.onRestart.push({ path })
  for (const path of emptiedByRestart) transaction.onRestart.push({ path })
  if (inUse.waiting.length === 0) return
  // The journal stays for the files in use, so that another call can finish the job.
  const theirFolders = foldersHolding(inUse.waiting, folders).map((path) => dirItem.of({ path }))
  for (const item of [appItem.of(app), ...theirFolders, ...inUse.waiting]) transaction.remember(item)
}

/** The journal's folder, or a scratch folder that a later call removes. */
const isInOwnFolder = (name: string): boolean =>
  name
    .split('/')
    .slice(0, -1)
    .some((part) => part.startsWith(STATE_FOLDER))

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
      if (kind !== 'folder' && !isInOwnFolder(name)) left.push(below(folder, name))
    }
  }
  return left
}

async function resultOf(removal: Removal, removedEarly: readonly string[] = []): Promise<UninstallResult> {
  const { root, installed, settings, skipped } = removal
  const removed = removedFiles(removal).concat(removedEarly)
  const left = await findLeftFiles([root, ...installed.all(dirItem).map(({ path }) => path)], unabortable(settings))
  const kept = new Map([...left, ...removal.kept].map((path) => [pathKey(path), path]))
  for (const path of removed) kept.delete(pathKey(path))
  const restartRequired = removal.result.restartRequired || removal.inUse.onRestart.length > 0
  const { programs } = removal.result
  const files = { removed: removed.toSorted(), kept: [...kept.values()].toSorted() }
  return { ...files, skipped, restartRequired, ...(programs.length > 0 && { programs }) }
}

/** Runs the `uninstallRun` programs, and gives the function that chooses what goes. That may be called again. */
async function start(
  { root, workFolder }: Target,
  { app, items, time, skipped }: Subject,
  journal: Journal,
  given: Settings,
  options: UninstallOptions,
): Promise<() => Promise<{ removal: Removal; chosen: Chosen }>> {
  given.log?.(`Removing ${app.appName} ${app.appVersion} from ${root}`)
  const answers = new Map<string, Promise<unknown>>()
  const askOnce = (question: Question): Promise<unknown> =>
    answers.get(question.path) ?? answers.set(question.path, given.onConfirm!(question)).get(question.path)!
  const settings = { ...given, onConfirm: given.onConfirm && askOnce }
  const fresh = (installed: UninstallLog, passedOver: Removal['skipped']): Removal => {
    const forecast = new Forecast(workFolder, settings)
    const basis = { root, journalPath: journal.path, settings, options, installed, forecast, isFinal: true }
    return newRemoval(basis, [...passedOver])
  }
  const whole = fresh(new UninstallLog(journal.vocabulary, items), skipped)
  // What Setup has installed has no item for the program itself.
  await prepare({ ...whole, installed: new UninstallLog(journal.vocabulary, [appItem.of(app), ...items]) })
  const rivals = await findRivals(root, journal, whole.installed, settings)
  return async () => {
    const removal = fresh(new UninstallLog(journal.vocabulary, items), whole.skipped)
    Object.assign(removal.result, whole.result)
    await yieldTo(rivals, time, removal)
    return { removal, chosen: await choose(removal, rivals) }
  }
}

async function uninstallFrom(
  folder: LockedFolder,
  target: Target,
  options: UninstallOptions,
): Promise<UninstallResult> {
  const { journal, settings } = folder
  const outcome = await finishOrUndo(folder)
  // Only a removal leaves nothing installed when it is completed.
  if (!journal.installed.app && outcome === 'completed')
    return { removed: [], kept: await findLeftFiles([target.root], settings), skipped: [], restartRequired: false }
  const subject = await subjectOf(target, journal, settings)
  if (!subject) throw await notInstalled(target.root, target.appId, settings)
  const chooseAnew = await start(target, subject, journal, settings, options)

  let removedEarly: string[] | undefined
  let isLastTry = false
  for (;;) {
    const { removal, chosen } = await chooseAnew()
    try {
      await transact(folder, async (transaction) => {
        const removing = { ...removal, transaction }
        await transaction.openScratch(removal.forecast.scratchParents)
        await carryOut('release', removing, chosen)
        await carryOut('remove', removing, chosen)
        leaveToCommit(removing, subject, folder.created)
        await carryOut('conclude', removing, chosen)
      })
      return await resultOf(removal, removedEarly)
    } catch (error) {
      if (!isOutOfSpace(error) || journal.unfinished || isLastTry) throw error
      isLastTry = journal.isOnlyInMemory
      if (isLastTry) await removeInPlace(removal, chosen)
      else if (removedEarly) journal.isOnlyInMemory = true
      else removedEarly = await makeRoom(removal)
    }
  }
}

async function findAndUninstall(
  request: ReturnType<typeof checkRequest>,
  settings: Settings,
  options: UninstallOptions,
): Promise<UninstallResult> {
  const target = await findTarget(request, settings)
  const { root, appId, workFolder } = target
  const path = await journalPathIn(target, settings)
  if (!settings.dryRun) {
    const staying: Skipped[] = []
    const result = await withLock(
      workFolder,
      settings,
      sections,
      async (withJournal) => {
        await settleOthers(workFolder, path, withJournal, settings)
        return withJournal(path, (folder) => uninstallFrom(folder, target, options))
      },
      staying,
    )
    return { ...result, skipped: [...result.skipped, ...staying] }
  }
  const journal = await readJournal(workFolder, settings, path)
  refuseUnfinished(journal, settings, 'a dry run')
  const subject = await subjectOf(target, journal, settings)
  if (!subject) throw await notInstalled(root, appId, settings)
  const chooseOnce = await start(target, subject, journal, settings, options)
  return resultOf((await chooseOnce()).removal)
}

export async function uninstall(which: string | InstallationId, given?: UninstallOptions): Promise<UninstallResult> {
  const request = checkRequest(which)
  const options = checkOptions(given, uninstallNames)
  const settings = checkSettings('uninstall', options)
  for (const name of ['removeChanged', 'ignoreRunFailures'] as const)
    optional(options[name], `options.${name}`, checkBoolean)
  throwIfAborted(settings.signal)
  return settings.atEnd.after(() => findAndUninstall(request, settings, options))
}
