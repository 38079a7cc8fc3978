// What an installation takes over from others of the same program, when its own journal is not the whole story.
import { ancestryOf, examine, isAtOrInside, isFolder, samePath } from '../../files'
import { isElevated } from '../../system'
import type { Installation, Settings, Skipped } from '../call'
import { adoptSetup, caughtUp, findSetups, setupIn, type SetupInstallation } from '../importers'
import { appItem, dirItem, isApp, sameFolder, topFolderItem, UninstallLog } from '../journal'
import type { App, Item, Journal } from '../journal'
import { readableDigestsOf } from '../transaction/digests'
import { describe, journalPathOf } from './in-folder'
import { readableReceipts, receiptPaths, type Mode, type Receipt } from './receipts'

export interface Heir {
  root: string
  appId: string
  mode: Mode
  /** It also takes over the receipts of folders that are gone. */
  keepsReceipt: boolean
  /** It also takes over what the real Setup has put in another folder, which would otherwise lose its entry. */
  isListed: boolean
}

export interface Predecessors {
  /** Receipts that no intact journal stands behind. */
  receipts: Receipt[]
  setups: SetupInstallation[]
  /** The version that is being replaced. */
  app: App | undefined
  previous: Installation | undefined
}

/** A folder on a drive that is unplugged is not gone. */
const isGone = (dir: string, appId: string): boolean =>
  isFolder(ancestryOf(dir).at(-1)!) && !examine(journalPathOf(dir, appId))

async function orphanedReceipts(heir: Heir, journal: Journal, settings: Settings): Promise<Receipt[]> {
  const isOrphan = ({ dir, journal: { installed } }: Receipt): boolean =>
    sameFolder(dir, heir.root)
      ? !journal.installed.app || journal.salvaged !== undefined
      : heir.keepsReceipt && (isElevated() || installed.app?.mode === 'user') && isGone(dir, heir.appId)
  return (await readableReceipts(receiptPaths(heir.appId), settings)).filter(isOrphan)
}

async function setupsOf({ root, appId, mode, isListed }: Heir, settings: Settings): Promise<SetupInstallation[]> {
  const here = await setupIn(root, appId, settings)
  const listed = (await findSetups(appId, settings)).filter(({ dir, app }) =>
    sameFolder(dir, root) ? !here : isListed && app.mode === mode,
  )
  return here ? [here, ...listed] : listed
}

export async function findPredecessors(heir: Heir, journal: Journal, settings: Settings): Promise<Predecessors> {
  const receipts = await orphanedReceipts(heir, journal, settings)
  const setups = await setupsOf(heir, settings)
  const candidates = [
    { app: journal.installed.app, dir: heir.root, installer: 'inno-native' as const },
    ...receipts.map(({ dir, journal: { installed } }) => ({
      app: installed.app,
      dir,
      installer: 'inno-native' as const,
    })),
    ...setups.map(({ app, dir }) => ({ app, dir, installer: 'inno' as const })),
  ]
  const first = candidates.find(({ app }) => isApp(app, heir.appId))
  return { receipts, setups, app: first?.app, previous: first && describe(first.app!, first.dir, first.installer) }
}

/** Setup's uninstaller may stay after its log was taken over, and Setup may run again and add to it. */
async function isTakenOver({ logs }: SetupInstallation, own: UninstallLog, { signal }: Settings): Promise<boolean> {
  const digests = await readableDigestsOf(
    logs.map((path) => ({ path, kind: 'file' })),
    { signal },
  )
  return logs.length > 0 && logs.every((path, index) => own.file(path)?.sha256?.includes(digests[index] ?? ''))
}

/** The items that the predecessors have and `own` lacks, and those of `own` that a later run of Setup has changed. */
export async function inherit(
  { receipts, setups }: Pick<Predecessors, 'receipts' | 'setups'>,
  root: string,
  own: UninstallLog,
  settings: Settings,
  skipped: Skipped[],
): Promise<Item[]> {
  const lists: { dir: string; items: Item[] }[] = []
  let changed: Item[] = []
  for (const setup of setups) {
    if (await isTakenOver(setup, own, settings)) continue
    const adopted = await adoptSetup(setup, settings)
    for (const each of adopted.skipped) skipped.push(each)
    lists.push({ dir: setup.dir, items: adopted.items })
    changed = changed.concat(caughtUp(own, adopted.items, setup))
  }
  for (const { dir, journal } of receipts) {
    if (journal.salvaged)
      skipped.push({ target: journal.path, reason: 'it is damaged, so some of what it lists is unknown' })
    lists.push({ dir, items: journal.installed.items().filter(({ kind }) => kind !== appItem.name) })
  }
  // The folders that were made for another place are ordinary ones here.
  const placed = lists.flatMap(({ dir, items }) =>
    items.flatMap((item) => {
      if (item.kind !== topFolderItem.name || samePath(dir, root)) return item
      const top = (item as ReturnType<typeof topFolderItem.of>).path
      return ancestryOf(dir).flatMap((path) => (isAtOrInside(top, path) ? dirItem.of({ path }) : []))
    }),
  )
  return new UninstallLog(own.vocabulary, placed)
    .items()
    .filter((item) => !own.find(item))
    .concat(changed)
}
