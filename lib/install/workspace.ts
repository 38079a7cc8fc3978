// Where an installation works: in a transaction on its locked folder, or for a dry run in the temporary folder.
import { dirname, join } from 'node:path'
import { failure, quoted } from '../core'
import { ancestryOf, change, examine, isFolder, plainFs } from '../files'
import type { Acquiring } from './acquire/acquiring'
import { unabortable } from './call'
import { appItem, Journal, topFolderItem, type UninstallLog } from './journal'
import type { PlanContext } from './plan'
import { sections } from './sections/table'
import { withLockedFolder } from './transaction/locked-folder'
import { finishOrUndo } from './transaction/recovery'
import { transact, type Transaction } from './transaction/transaction'

export interface Workspace extends Acquiring {
  readonly installed: UninstallLog
}

type Work<T> = (workspace: Workspace, transaction?: Transaction) => Promise<T>

function refuseOtherProgram({ plan, root, settings }: PlanContext, { app }: UninstallLog): void {
  if (!app || app.appId.toLowerCase() === plan.appId.toLowerCase()) return
  const message = `${quoted(root)} holds another program, ${quoted(app.appName)} with the appId ${quoted(app.appId)}`
  throw failure(settings, 'EEXIST', message, root)
}

async function inDryRun<T>(context: PlanContext, work: Work<T>): Promise<T> {
  const { root, settings } = context
  const obstacle = ancestryOf(root).find((path) => examine(path)) ?? root
  if (!isFolder(obstacle)) throw failure(settings, 'ENOTDIR', `${quoted(obstacle)} is not a folder`, obstacle)
  const journal = await Journal.open(root, settings, sections, 'read')
  await journal.close()
  if (journal.unfinished && !journal.unfinished.commit) {
    const message = `An installation in ${quoted(root)} is unfinished. Call recover before a dry run`
    throw failure(settings, 'EBUSY', message, root)
  }
  refuseOtherProgram(context, journal.installed)
  let scratch: string | undefined
  const scratchFolder = async (): Promise<string> =>
    (scratch ??= await plainFs.promises.mkdtemp(join(dirname(context.temporary), 'inno-native-')))
  const background: Promise<unknown>[] = []
  try {
    return await work({ ...context, installed: journal.installed, scratchFolder, background })
  } finally {
    await Promise.all(background)
    if (scratch) await change([{ kind: 'remove-tree', path: scratch }], unabortable(settings))
  }
}

/** Unless it is a dry run, all that `work` does is committed if it resolves, and rolled back if it rejects. */
export function withWorkspace<T>(context: PlanContext, work: Work<T>): Promise<T> {
  if (context.dryRun) return inDryRun(context, work)
  const { root, settings, mode } = context
  const { appId, appName, appVersion } = context.plan
  return withLockedFolder(root, settings, sections, async (folder) => {
    await finishOrUndo(folder)
    const { installed } = folder.journal
    refuseOtherProgram(context, installed)
    settings.log?.(`Installing ${appName} ${appVersion} into ${root}`)
    return transact(folder, (transaction) => {
      for (const item of folder.itemsOfOriginal()) transaction.forget(item)
      transaction.remember(appItem.of({ appId, appName, appVersion, mode }))
      if (folder.created && !installed.app) transaction.remember(topFolderItem.of({ path: folder.created }))
      const scratchFolder = (): Promise<string> =>
        transaction.openScratch([root]).then(() => transaction.scratchOf(root))
      const background: Promise<unknown>[] = []
      return work({ ...context, installed, scratchFolder, background }, transaction).finally(() =>
        Promise.all(background),
      )
    })
  })
}
