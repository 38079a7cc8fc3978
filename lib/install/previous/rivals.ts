// Other installations that have some of the same items: a second copy of the program, or a plug-in in its folder.
import { quoted } from '../../core'
import { ancestryOf, examine, isAtOrInside } from '../../files'
import type { Settings } from '../call'
import { dirItem, fileItem, isApp, receiptItem, sameFolder, stateFolderOf } from '../journal'
import type { FileItem, Item, Journal, UninstallLog } from '../journal'
import { sections } from '../sections/table'
import { readableJournalsIn } from './in-folder'
import { readableReceipts, receiptPaths } from './receipts'

const MOST_FOLDERS_FOLLOWED = 500

export interface Rival {
  dir: string
  installed: UninstallLog
  /** Of its last installation. */
  time: string
}

const rivalOf = (journal: Journal, dir = journal.root, foreign = journal.itemsOfOriginal()): Rival => ({
  dir,
  installed: journal.installed.without(foreign),
  time: journal.committed?.time ?? '',
})

/** A copy without a receipt gives itself away: it has pointed the shortcuts and registry values at its own folder. */
async function copiesPointedAt(root: string, installed: UninstallLog, settings: Settings): Promise<Journal[]> {
  const folders = new Set<string>()
  for (const { uninstall } of sections) {
    for (const text of (await uninstall?.mentions?.(installed, settings)) ?? []) {
      const path = /[a-z]:\\[^"<>|*?\0]*/i.exec(text)?.[0]
      if (path && !isAtOrInside(root, path)) for (const folder of ancestryOf(path)) folders.add(folder)
    }
  }
  const journals: Journal[] = []
  for (const folder of [...folders].slice(0, MOST_FOLDERS_FOLLOWED)) {
    try {
      if (!examine(stateFolderOf(folder)) || sameFolder(folder, root)) continue
      journals.push(...(await readableJournalsIn(folder, settings)))
    } catch {
      // Any text may look like a path.
    }
  }
  return journals.filter((journal) => isApp(journal.installed.app, installed.app?.appId ?? ''))
}

export async function findRivals(
  root: string,
  own: Journal,
  installed: UninstallLog,
  settings: Settings,
): Promise<Rival[]> {
  const others = receiptPaths().filter((path) => !installed.find(receiptItem.of({ path, dir: '' })))
  // The receipt of a folder that was moved here is an older self.
  const isOlderSelf = ({ dir, installed: theirs }: Rival): boolean =>
    isApp(theirs.app, installed.app?.appId ?? '') &&
    sameFolder(dir, own.committed?.dir ?? root) &&
    !examine(stateFolderOf(dir))
  const receipts = (await readableReceipts(others, settings)).map(({ journal, dir }) => rivalOf(journal, dir, []))
  const neighbours = await readableJournalsIn(root, settings, own.path)
  const journals = [...neighbours, ...(await copiesPointedAt(root, installed, settings))]
  return [...journals.map((journal) => rivalOf(journal)), ...receipts.filter((rival) => !isOlderSelf(rival))]
}

const digestsOf = (item: Item): string[] => (item.kind === fileItem.name && (item as FileItem).sha256) || []

/**
 * A thing belongs to whoever wrote it last. A folder, or a file that both wrote alike, goes with the last to leave.
 * `present` is the digest of a file as it is now. It tells better than `time`, since an upgrade need not write each file.
 */
export function ownerOf(item: Item, rivals: readonly Rival[], time: string, present = ''): Rival | undefined {
  return rivals.find((rival) => {
    const theirs = rival.installed.kindOf(item).isContested && rival.installed.find(item)
    if (!theirs) return false
    const [own, other] = [digestsOf(item), digestsOf(theirs)]
    if (item.kind === dirItem.name || [present, ...own].some((digest) => other.includes(digest))) return true
    return rival.time > time && !(other.length > 0 && own.includes(present))
  })
}

export const belongsTo = ({ dir, installed }: Rival): string =>
  `it belongs to ${quoted(installed.app?.appName ?? '')} in ${quoted(dir)} now`
