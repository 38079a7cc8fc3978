// Where a program is installed, by its receipts and by its entries under Installed apps.
import { basename, dirname } from 'node:path'
import { hasCode, messageOf } from '../../core'
import { examine } from '../../files'
import { isElevated } from '../../system'
import type { Installation, Settings, Skipped } from '../call'
import { findSetups, isFolderTrusted, listedFoldersOf, type SetupInstallation } from '../importers'
import { isApp, receiptPathOf, sameFolder, tagOf, UNTRUSTED, type App } from '../journal'
import type { PlanHeader } from '../plan'
import { describe, journalPathOf, readJournal } from './in-folder'
import { bothModes, readableReceipts, readReceipt, receiptPaths, receiptsInTransit } from './receipts'
import type { Mode, Receipt } from './receipts'

export interface Located {
  installation: Installation
  /** False while all that is there is an interrupted first installation, or the rest of a removal. */
  isInstalled: boolean
  /** Of its last installation, if that is known. */
  time: string
  setup?: SetupInstallation
}

/** Where `uninstall` works when the installation's own folder cannot be made again. */
export function standInFor(appId: string, mode: Mode, root: string): string {
  const receipt = receiptPathOf(appId, mode, root)
  return `${dirname(receipt)}-${basename(receipt)}`
}

/** The folder's journal has the last word, since a receipt may be of a transaction that has not been committed. */
async function follow(
  receipt: Receipt | undefined,
  appId: string,
  isInTransit: boolean,
  settings: Settings,
): Promise<Located[]> {
  if (!receipt) return []
  const { dir, journal } = receipt
  const time = journal.committed?.time ?? ''
  const isDamaged = journal.installed.app?.appId === '' && basename(journal.path).startsWith(tagOf(appId))
  if (!isApp(journal.installed.app, appId) && !isDamaged) return []
  const found = await readJournal(dir, settings, journalPathOf(dir, appId)).catch((error) => {
    if (!hasCode(error, 'ERR_CORRUPT_DATA')) throw error
  })
  const app = found?.installed.app
  if (app && isApp(app, appId)) return [{ installation: describe(app, dir, 'inno-native'), isInstalled: true, time }]
  const isUnfinished = found?.unfinished ?? examine(standInFor(appId, journal.installed.app!.mode, dir))
  if (isInTransit && !isUnfinished) return []
  const installation = describe({ ...journal.installed.app!, appId }, dir, 'inno-native')
  return [{ installation, isInstalled: !isUnfinished, time }]
}

interface Search {
  /** Those of the usual mode come first, and within a mode the newest. */
  located: Located[]
  /** What may not be read or trusted. */
  refusals: { mode: Mode; target: string; error: unknown }[]
}

/** The first release left no receipts, but its entry under Installed apps names the folder. */
async function followListing(dir: string, appId: string, settings: Settings): Promise<Located[]> {
  const { app } = (await readJournal(dir, { ...settings, repair: true }, journalPathOf(dir, appId))).installed
  if (!app || (app.appId && !isApp(app, appId))) return []
  return [
    { installation: describe({ ...app, appId: app.appId || appId }, dir, 'inno-native'), isInstalled: true, time: '' },
  ]
}

async function search(appId: string, settings: Settings): Promise<Search> {
  const { located, refusals }: Search = { located: [], refusals: [] }
  const isKnown = (dir: string): boolean => located.some(({ installation }) => sameFolder(installation.dir, dir))
  async function add(mode: Mode, target: string, look: () => Promise<Located[]>): Promise<void> {
    try {
      located.push(...(await look()))
    } catch (error) {
      if (!hasCode(error, 'EACCES', 'EPERM')) throw error
      refusals.push({ mode, target, error })
    }
  }
  for (const mode of bothModes) {
    for (const path of receiptPaths(appId, [mode]))
      await add(mode, path, async () => follow(await readReceipt(path, settings), appId, false, settings))
    for (const receipt of await readableReceipts(receiptsInTransit(mode), settings))
      await add(mode, receipt.dir, () => follow(receipt, appId, true, settings))
  }
  for (const { dir, mode } of listedFoldersOf(appId, settings))
    if (!isKnown(dir)) await add(mode, dir, () => followListing(dir, appId, settings))
  for (const setup of await findSetups(appId, settings)) {
    if (!isKnown(setup.dir))
      located.push({ installation: describe(setup.app, setup.dir, 'inno'), isInstalled: true, setup, time: '' })
  }
  const rank = ({ installation }: Located): number => Number((installation.mode === 'admin') !== isElevated())
  return { located: located.toSorted((a, b) => rank(a) - rank(b) || b.time.localeCompare(a.time)), refusals }
}

/** Throws if all that there is in that mode may not be read or trusted. */
function inMode({ located, refusals }: Search, mode: Mode | undefined): Located[] {
  const wanted = located.filter(({ installation }) => installation.mode === (mode ?? installation.mode))
  const refusal = refusals.find((each) => each.mode === (mode ?? each.mode))
  if (wanted.length === 0 && refusal) throw refusal.error
  return wanted
}

export const locate = async (appId: string, mode: Mode | undefined, settings: Settings): Promise<Located[]> =>
  inMode(await search(appId, settings), mode)

/** The installation that a plan with `defaultDir` upgrades. A plan that names a mode leaves alone what it cannot take over. */
export async function locateForUpgrade(
  { appId, mode }: { appId: string; mode?: Mode | undefined },
  settings: Settings,
  skipped: Skipped[],
): Promise<Installation | undefined> {
  const found = await search(appId, settings)
  const candidates = new Set([...inMode(found, mode), ...found.located])
  for (const { target, error } of found.refusals) skipped.push({ target, reason: messageOf(error) })
  for (const { installation, setup } of candidates) {
    const { dir: target } = installation
    // An ordinary user must not choose where an elevated process writes.
    if (setup && !(await isFolderTrusted(setup, settings)))
      skipped.push({ target, reason: `its entry under Installed apps ${UNTRUSTED}` })
    else if (mode === 'user' && installation.mode === 'admin' && !isElevated())
      skipped.push({ target, reason: 'that copy is for all users, so it stays as it is' })
    else return installation
  }
  return undefined
}

/** What was chosen for a copy in another folder, if the plan asks for that. A copy that cannot be read has no say. */
export async function choiceElsewhere(plan: PlanHeader, settings: Settings): Promise<App | undefined> {
  if (plan.dir === undefined || !(plan.usePreviousSetupType || plan.usePreviousTasks)) return undefined
  try {
    const found = await locateForUpgrade(plan, settings, [])
    const reading = { ...settings, repair: false }
    return found && (await readJournal(found.dir, reading, journalPathOf(found.dir, plan.appId))).installed.app
  } catch (error) {
    if (hasCode(error, 'ABORT_ERR')) throw error
    settings.log?.(messageOf(error))
    return undefined
  }
}
