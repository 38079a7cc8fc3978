import { isAbsolute, resolve } from 'node:path'
import { throwIfAborted } from '../core/errors'
import { Pacer } from '../core/pace'
import { checkBoolean, checkOptions, checkPath, optional } from '../core/validate'
import { isElevated } from '../system'
import { Ledger } from './journal/ledger'
import type { FileItem } from './journal/records'
import { Layout } from './layout'
import { examine, findInUse } from './native-files'
import { ancestorsOf, deepestFirst, isAtOrInside, onWindows, pathKey, quoted, samePath } from './paths'
import { foreignItems } from './relocation'
import { chooseDeletions, chooseInstalledFiles, findLeftFiles, keep, type Removal } from './removal/files'
import { undoIniEntries } from './removal/ini'
import type { UninstallOptions, UninstallResult } from './results'
import { runCommand } from './sections/run-command'
import { checkSettings, failure, messageOf, unabortable, type Settings } from './settings'
import { hasTraces, withHome, type Home } from './transaction/home'
import { waitUntilFree } from './transaction/in-use'
import { putFiles } from './transaction/put-files'
import { settle } from './transaction/settle'
import { newTransactionId, transact, type Transaction } from './transaction/transaction'
import type { FileStep } from './transaction/undo-files'

const windows = (): typeof import('./removal/windows') => require('./removal/windows')

/** Gives whether a program asks for a restart. */
async function runPrograms({ ledger, settings }: Removal, ignoreFailures: boolean): Promise<boolean> {
  let restartRequired = false
  for (const command of ledger.all('run').toReversed()) {
    // A program that the user has deleted must not make the rest impossible to remove.
    if (isAbsolute(command.filename) && !examine(command.filename, 'follow')) {
      settings.log?.(`Not there to run: ${command.filename}`)
      continue
    }
    try {
      if (await runCommand(command, settings)) restartRequired = true
    } catch (error) {
      throwIfAborted(settings.signal)
      if (!ignoreFailures) throw error
      settings.log?.(`Ignored: ${messageOf(error)}`)
    }
  }
  return restartRequired
}

/** Takes the files in use out of `doomed`. Gives those that go at the restart, and those that wait for another call. */
async function setAsideFilesInUse(removal: Removal): Promise<{ onRestart: FileItem[]; stuck: FileItem[] }> {
  const { doomed, settings, unreadable } = removal
  const busy = await waitUntilFree(
    Array.from(doomed.values(), ({ path }) => path),
    settings,
  )
  const locked = new Set(
    await findInUse(
      unreadable.map(({ path }) => path),
      settings,
    ),
  )
  const onRestart: FileItem[] = []
  const stuck = unreadable.filter(({ path }) => locked.has(path) && !doomed.has(pathKey(path)))
  for (const item of busy.map((path) => doomed.get(pathKey(path))!)) {
    doomed.delete(pathKey(item.path))
    if (windows().mayDeleteOnRestart(item)) {
      onRestart.push(item)
    } else {
      stuck.push(item)
      keep(removal, item.path, 'it is in use')
    }
  }
  return { onRestart, stuck }
}

const holding = (files: readonly FileItem[], folders: readonly string[]): string[] => {
  const above = new Set(files.flatMap(({ path }) => Array.from(ancestorsOf(path), pathKey)))
  return folders.filter((folder) => above.has(pathKey(folder)))
}

async function remove(
  removal: Removal,
  transaction: Transaction,
): Promise<{ removed: string[]; restartRequired: boolean }> {
  const { root, ledger, settings, doomed } = removal
  const layout = new Layout(root, new Ledger(), settings)
  await chooseInstalledFiles(removal)
  const folders = [...ledger.all('dir').map(({ path }) => path), ...(await chooseDeletions(removal))]
  const edited = undoIniEntries(removal, layout)
  await new Pacer(settings.signal).each([...doomed.values()], ({ path }) => void layout.anchorFor(path))
  await transaction.openScratch(layout.anchors)

  if (onWindows) await windows().unregisterFiles(removal, transaction)
  const { onRestart, stuck } = await setAsideFilesInUse(removal)
  const steps: FileStep[] = []
  await new Pacer(settings.signal).each([...doomed.values()], ({ path }) => {
    settings.log?.(`remove ${path}`)
    steps.push({ op: 'remove', path, aside: transaction.privateName(layout.anchorFor(path)) })
  })
  await transaction.perform(steps)
  await putFiles(transaction, edited)
  if (onWindows) {
    await windows().undoRegistryEntries(removal, transaction)
    await windows().undoPathEntries(removal, transaction)
  }

  const home = ledger.home ?? folders.find((path) => samePath(path, root))
  const homeFolders = home ? [root, ...ancestorsOf(root)].filter((path) => isAtOrInside(home, path)) : []
  transaction.clearsLedger = true
  if (home) transaction.remember({ kind: 'home', path: home })
  for (const path of folders) transaction.prune.push(path)
  for (const { path } of onRestart) transaction.onRestart.push({ path })
  for (const path of deepestFirst(holding(onRestart, [...folders, ...homeFolders])))
    transaction.onRestart.push({ path })
  // The journal stays for the files in use, so that another call can finish the job.
  if (stuck.length > 0) {
    const theirFolders = holding(stuck, folders).map((path) => ({ kind: 'dir' as const, path }))
    for (const item of [ledger.app!, ...theirFolders, ...stuck]) transaction.remember(item)
  }
  return { removed: [...steps, ...onRestart].map(({ path }) => path), restartRequired: onRestart.length > 0 }
}

const notInstalled = (root: string, settings: Settings): Error =>
  failure(settings, 'ENOENT', `Nothing is installed in ${quoted(root)}`, root)

async function uninstallFrom(home: Home, options: UninstallOptions): Promise<UninstallResult> {
  const { root, journal, settings } = home
  const wasInterrupted = journal.unfinished?.begin.operation === 'uninstall'
  await settle(home)
  const { app } = journal.ledger
  if (!app && wasInterrupted)
    return { removed: [], kept: await findLeftFiles([root], settings), restartRequired: false }
  if (!app) throw notInstalled(root, settings)
  if (onWindows && app.mode === 'admin' && !isElevated()) {
    throw failure(
      settings,
      'ERR_ELEVATION_REQUIRED',
      `Removing ${quoted(app.appName)} needs administrator rights`,
      root,
    )
  }
  settings.log?.(`Removing ${app.appName} ${app.appVersion} from ${root}`)

  const ledger = new Ledger()
  for (const item of journal.ledger.items()) ledger.add(item)
  for (const item of foreignItems(journal, root)) ledger.drop(item)
  const removeChanged = options.removeChanged ?? false
  const removal: Removal = { root, ledger, settings, removeChanged, doomed: new Map(), kept: new Set(), unreadable: [] }
  const { removed, restartRequired } = await transact(home, newTransactionId(), async (transaction) => {
    const askedByProgram = await runPrograms(removal, options.ignoreRunFailures ?? false)
    const outcome = await remove(removal, transaction)
    return { ...outcome, restartRequired: outcome.restartRequired || askedByProgram }
  })

  const left = await findLeftFiles([root, ...ledger.all('dir').map(({ path }) => path)], unabortable(settings))
  const kept = new Map([...left, ...removal.kept].map((path) => [pathKey(path), path]))
  for (const path of removed) kept.delete(pathKey(path))
  return { removed: removed.toSorted(), kept: [...kept.values()].toSorted(), restartRequired }
}

export async function uninstall(dir: string, given?: UninstallOptions): Promise<UninstallResult> {
  const root = resolve(checkPath(dir, 'dir').replaceAll('\\', '/'))
  const options = checkOptions(given)
  const settings = checkSettings('uninstall', options)
  for (const name of ['removeChanged', 'ignoreRunFailures'] as const)
    optional(options[name], `options.${name}`, checkBoolean)
  throwIfAborted(settings.signal)
  if (!hasTraces(root)) throw notInstalled(root, settings)
  return withHome(root, settings, (home) => uninstallFrom(home, options))
}
