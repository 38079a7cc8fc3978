// The receipt: a small journal outside `{app}` that says where the program is, and what it has put elsewhere.
import { dirname } from 'node:path'
import { ancestryOf, change, examine, isAtOrInside, samePath } from '../../files'
import { removalStep, type Changing } from '../apply'
import { putFiles } from '../apply/put-files'
import type { NewFolder } from '../decide'
import { encodeJournal, fileItem, JOURNAL_VERSION, receiptItem, receiptPathOf, topFolderItem } from '../journal'
import { transactionOf, type FileItem, type Item, type UninstallLog } from '../journal'
import { keepsReceipt } from '../plan'
import type { Section } from './shared/section'

type Receipt = ReturnType<typeof receiptItem.of>

/** What would still matter if the folder were deleted. */
function itemsFor({ dir }: Receipt, log: UninstallLog, { transaction }: Changing): Item[] {
  const goesWithFolder = (item: Item): boolean =>
    'path' in item && item.kind !== topFolderItem.name && (log.kindOf(item).travels?.(item, dir) ?? false)
  const outside = transaction.recallAll((item) => !goesWithFolder(item))
  // A font or a server is unregistered only if its file is still listed as ours.
  const named = outside.flatMap((item) => transaction.recall<FileItem>(fileItem.of({ path: log.targetOf(item) })) ?? [])
  return [...new Set([...named, ...outside])]
}

async function write(receipt: Receipt, log: UninstallLog, changing: Changing): Promise<void> {
  const { path, dir } = receipt
  const { id, time, settings } = changing.transaction
  changing.transaction.remember(receipt)
  const begin = { type: 'begin', id, operation: settings.operation, time, dir, version: JOURNAL_VERSION } as const
  const bytes = encodeJournal(transactionOf(begin, itemsFor(receipt, log, changing)), path, log.vocabulary)
  await putFiles([{ path, bytes, isJournal: true }], changing)
}

async function discard(receipts: readonly Receipt[], changing: Changing): Promise<void> {
  const { transaction } = changing
  await transaction.perform(receipts.flatMap(({ path }) => (examine(path) ? removalStep(path, changing) : [])))
  for (const receipt of receipts) {
    const { path, top = dirname(path) } = receipt
    transaction.forget(receipt)
    transaction.prune.push(...ancestryOf(dirname(path)).filter((folder) => isAtOrInside(top, folder)))
  }
}

function reserveScratch(receipts: readonly Receipt[], { forecast }: Pick<Changing, 'forecast'>): void {
  for (const { path } of receipts) if (examine(path)) forecast.scratchParentFor(path)
}

/** It comes last in the table, since it copies the items of all the others. */
export const receipt: Section<never, { own: Receipt; newFolders: NewFolder[]; others: Receipt[] } | undefined> = {
  name: 'receipt',

  decide(_, deciding) {
    const { plan, root, mode, installed, forecast } = deciding
    const earlier = installed.all(receiptItem)
    // One that an earlier version has left must not go stale.
    if (!keepsReceipt(plan) && earlier.length === 0) return undefined
    const path = receiptPathOf(plan.appId, mode, root)
    const others = earlier.filter((each) => !samePath(each.path, path))
    reserveScratch(others, deciding)
    const newFolders = forecast.ensureFolder(dirname(path))
    forecast.scratchParentFor(path)
    const top = newFolders[0]?.path ?? earlier.find((each) => samePath(dirname(each.path), dirname(path)))?.top
    return { own: receiptItem.of({ path, dir: root, top }), newFolders, others }
  },

  async conclude(decided, applying) {
    if (!decided) return
    await applying.transaction.perform(decided.newFolders.map(({ path }) => ({ op: 'mkdir', path })))
    await discard(decided.others, applying)
    await write(decided.own, applying.installed, applying)
  },

  uninstall: {
    choose: (removal) => reserveScratch(removal.installed.all(receiptItem), removal),
    removeInPlace: ({ installed, settings }) =>
      change(
        installed.all(receiptItem).map(({ path }) => ({ kind: 'remove-tree', path })),
        settings,
      ),
    async conclude(removing) {
      const receipts = removing.installed.all(receiptItem)
      const staying = removing.inUse.waiting.length > 0 ? receipts.findLast(({ path }) => examine(path)) : undefined
      await discard(
        receipts.filter((each) => each !== staying),
        removing,
      )
      if (staying) await write(staying, removing.installed, removing)
    },
  },
}
