import { dirname } from 'node:path'
import { isAtOrInside } from '../../files'
import type { Deciding, Forecast, NewFolder, Removal } from '../decide'
import { dirItem, type FileStep } from '../journal'
import { callHook, hasHooks, type EntryHooks } from '../plan'
import type { Transaction } from '../transaction/transaction'

export interface Changing {
  readonly transaction: Transaction
  readonly forecast: Forecast
}

/** What a section has at hand while it carries out what it has decided, in `install` and in `uninstall`. */
export type Applying = Deciding & Changing
export type Removing = Removal & Changing

/** The step that moves a file or folder into a scratch folder, where it stays until the commit. */
export const removalStep = (path: string, { transaction, forecast }: Changing): FileStep => ({
  op: 'remove',
  path,
  aside: transaction.privateName(forecast.scratchParentFor(path)),
})

/** The steps that make new folders. Unless `stays`, `uninstall` removes them once they are empty. */
export function folderSteps(folders: readonly NewFolder[], stays: boolean, applying: Applying): FileStep[] {
  const { transaction, temporary } = applying
  return folders.map(({ path, mode }): FileStep => {
    if (!stays && !isAtOrInside(temporary.path, dirname(path))) transaction.remember(dirItem.of({ path }))
    return { op: 'mkdir', path, mode }
  })
}

/** Applies actions in order and in batches as large as can be: one with a hook stands alone, between its hooks. */
export async function applyInBatches<Action extends { entry: EntryHooks; target: string }>(
  actions: readonly Action[],
  deciding: Deciding,
  apply: (batch: Action[]) => Promise<void> | void,
): Promise<void> {
  let batch: Action[] = []
  for (const action of actions) {
    if (!hasHooks(action.entry)) {
      batch.push(action)
      continue
    }
    if (batch.length > 0) await apply(batch)
    batch = []
    await callHook(action.entry.beforeInstall, deciding, action.target)
    await apply([action])
    await callHook(action.entry.afterInstall, deciding, action.target)
  }
  if (batch.length > 0) await apply(batch)
}
