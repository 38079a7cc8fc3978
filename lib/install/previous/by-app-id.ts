// Where a program is installed, by its receipts and by the real Setup's entries under Installed apps.
import { basename, dirname } from 'node:path'
import { hasCode, messageOf } from '../../core'
import { examine } from '../../files'
import { isElevated } from '../../system'
import type { Installation, Settings, Skipped } from '../call'
import { findSetups, isFolderTrusted, type SetupInstallation } from '../importers'
import { isApp, receiptPathOf, sameFolder, tagOf, UNTRUSTED } from '../journal'
import { describe, journalPathOf, readJournal } from './in-folder'
import { readableReceipts, readReceipt, receiptPaths, receiptsInTransit, type Mode, type Receipt } from './receipts'

export interface Located {
  installation: Installation
  /** False while all that is there is an interrupted first installation, or the rest of a removal. */
  isInstalled: boolean
  setup?: SetupInstallation
}

/** Where `uninstall` works when the installation's own folder cannot be made again. */
export function standInFor(appId: string, mode: Mode, root: string): string {
  const receipt = receiptPathOf(appId, mode, root)
  return `${dirname(receipt)}-${basename(receipt)}`
}

/** The folder's journal has the last word, since a receipt may be of a transaction that has not been committed. */
async function follow(receipt: Receipt, appId: string, isInTransit: boolean, settings: Settings): Promise<Located[]> {
  const { dir, journal } = receipt
  const isDamaged = journal.installed.app?.appId === '' && basename(journal.path).startsWith(tagOf(appId))
  if (!isApp(journal.installed.app, appId) && !isDamaged) return []
  const found = await readJournal(dir, settings, journalPathOf(dir, appId)).catch((error) => {
    if (!hasCode(error, 'ERR_CORRUPT_DATA')) throw error
  })
  const app = found?.installed.app
  if (app && isApp(app, appId)) return [{ installation: describe(app, dir, 'inno-native'), isInstalled: true }]
  const isUnfinished = found?.unfinished ?? examine(standInFor(appId, journal.installed.app!.mode, dir))
  if (isInTransit && !isUnfinished) return []
  const installation = describe({ ...journal.installed.app!, appId }, dir, 'inno-native')
  return [{ installation, isInstalled: !isUnfinished }]
}

/**
 * Those of the usual mode come first, and within a mode the newest. If given, `passedOver` takes the receipts that may
 * not be read or trusted, which otherwise fail the call when they are all that there is.
 */
export async function locate(
  appId: string,
  mode: Mode | undefined,
  settings: Settings,
  passedOver?: Skipped[],
): Promise<Located[]> {
  const found: (Located & { time: string })[] = []
  const refusals: { path: string; error: unknown }[] = []
  const add = async (receipt: Receipt | undefined, isInTransit: boolean): Promise<void> => {
    const time = receipt?.journal.committed?.time ?? ''
    if (receipt) for (const each of await follow(receipt, appId, isInTransit, settings)) found.push({ ...each, time })
  }
  const refuse = (path: string) => (error: unknown) => {
    if (!hasCode(error, 'EACCES', 'EPERM')) throw error
    refusals.push({ path, error })
  }
  for (const path of receiptPaths(appId))
    await readReceipt(path, settings)
      .then((receipt) => add(receipt, false))
      .catch(refuse(path))
  for (const receipt of await readableReceipts(receiptsInTransit(), settings))
    await add(receipt, true).catch(refuse(receipt.dir))
  for (const setup of await findSetups(appId, settings)) {
    if (found.some(({ installation }) => sameFolder(installation.dir, setup.dir))) continue
    found.push({ installation: describe(setup.app, setup.dir, 'inno'), isInstalled: true, setup, time: '' })
  }
  const wanted = found.filter(({ installation }) => installation.mode === (mode ?? installation.mode))
  if (!passedOver && wanted.length === 0 && refusals[0] && mode !== 'admin') throw refusals[0].error
  passedOver?.push(...refusals.map(({ path, error }) => ({ target: path, reason: messageOf(error) })))
  const rank = ({ installation }: Located): number => Number((installation.mode === 'admin') !== isElevated())
  return wanted.toSorted((a, b) => rank(a) - rank(b) || b.time.localeCompare(a.time))
}

/** The installation that a plan with `defaultDir` upgrades. A plan that names a mode leaves alone what it cannot take over. */
export async function locateForUpgrade(
  { appId, mode }: { appId: string; mode?: Mode | undefined },
  settings: Settings,
  skipped: Skipped[],
): Promise<Installation | undefined> {
  const located = await locate(appId, undefined, settings, mode === 'admin' ? skipped : undefined)
  const all: Installation[] = []
  for (const { installation, setup } of located) {
    // An ordinary user must not choose where a program for all users goes.
    if (!setup || mode === 'user' || (await isFolderTrusted(setup, settings))) all.push(installation)
    else skipped.push({ target: setup.dir, reason: `its entry under Installed apps ${UNTRUSTED}` })
  }
  const found =
    all.find((each) => each.mode === (mode ?? each.mode)) ?? all.find((each) => isElevated() || each.mode === 'user')
  if (!found && all[0]) skipped.push({ target: all[0].dir, reason: 'that copy is for all users, so it stays as it is' })
  return found
}
