// The two ends of a transaction. A live one and a recovery take the same way through here.
import { dirname } from 'node:path'
import type { Unfinished } from '../journal/journal'
import type { Step } from '../journal/records'
import { change, examine, flush } from '../native-files'
import { coveredBy, deepestFirst, isInside, onWindows } from '../paths'
import type { RecoveryOutcome } from '../results'
import { messageOf, unabortable, type Settings } from '../settings'
import { removeIfEmpty, type Home } from './home'
import { isFileStep, undoFileSteps, type FileStep } from './undo-files'

export const systemSteps = (): typeof import('./system-steps') => require('./system-steps')

/** Makes what the steps did, or what undoing them did, survive a power cut. */
export async function flushEffects(steps: readonly Step[], settings: Settings): Promise<void> {
  const folders = new Set<string>()
  for (const step of steps) {
    if (!isFileStep(step)) continue
    folders.add(dirname(step.path))
    if (step.op !== 'mkdir') folders.add(dirname(step.aside))
  }
  await flush([], folders, settings)
  if (onWindows) await systemSteps().flushRegistry(steps, settings)
}

async function undo(steps: readonly Step[], settings: Settings, afterCrash: boolean): Promise<void> {
  // Where an old folder is back in place, an empty folder is the old one and not ours.
  const isOld = coveredBy(steps.flatMap((step) => (step.op === 'remove' && !examine(step.aside) ? step.path : [])))
  let fileSteps: FileStep[] = []
  for (const step of steps.toReversed()) {
    if (step.op === 'mkdir' && isOld(step.path)) continue
    if (isFileStep(step)) {
      fileSteps.push(step)
      continue
    }
    await undoFileSteps(fileSteps, settings, afterCrash)
    fileSteps = []
    await systemSteps().undoSystemStep(step, settings)
  }
  await undoFileSteps(fileSteps, settings, afterCrash)
}

/** Gives the folders that would not go. */
async function removeScratch(folders: string[], settings: Settings): Promise<string[]> {
  const leftovers: string[] = []
  for (const path of deepestFirst(folders)) {
    try {
      await change([{ kind: 'remove-tree', path }], settings)
    } catch (error) {
      settings.log?.(`Left for the next run to remove: ${path} (${messageOf(error)})`)
      leftovers.push(path)
    }
  }
  return leftovers
}

/**
 * Stops at the first step that cannot be undone, with the journal and all that was set aside in place: going on could
 * put an old file where a later attempt would take it for a new one.
 */
export async function rollBack(home: Home, current: Unfinished, afterCrash: boolean): Promise<void> {
  const { journal } = home
  const settings = unabortable(home.settings)
  const { steps } = current
  settings.log?.(`Rolling back the ${current.begin.operation} of ${current.begin.time}`)
  await journal.dropTail()
  await undo(steps, settings, afterCrash)
  await flushEffects(steps, settings)
  await journal.forgetSteps(current)
  const leftovers = await removeScratch(current.scratch, settings)
  if (!journal.ledger.app) await home.markCreated(current.begin.created)
  if (leftovers.length === 0) await journal.forget(current)
  else await journal.append({ type: 'end', leftovers: [...journal.leftovers, ...leftovers] })
  if (onWindows) await systemSteps().announce(steps, settings)
}

export async function scheduleForRestart(home: Home, { commit }: Unfinished): Promise<void> {
  if (commit!.onRestart.length > 0) await systemSteps().schedule(commit!.onRestart, unabortable(home.settings))
}

/** The last part of a committed transaction. */
export async function cleanUp(home: Home, current: Unfinished): Promise<void> {
  const { journal } = home
  const settings = unabortable(home.settings)
  const leftovers = await removeScratch([...journal.leftovers, ...current.scratch], settings)
  await change(deepestFirst(current.commit!.prune).map(removeIfEmpty), settings)
  if (!journal.ledger.app) await home.markCreated(journal.ledger.home)
  await journal.append({ type: 'end', leftovers })
}

async function removeLeftovers({ journal, settings }: Home): Promise<void> {
  const leftovers = journal.leftovers.filter((folder) => examine(folder))
  journal.leftovers = await removeScratch(leftovers, unabortable(settings))
  const blocked = journal.lastPruned.filter((folder) => leftovers.some((leftover) => isInside(folder, leftover)))
  await change(deepestFirst(blocked).map(removeIfEmpty), unabortable(settings))
}

/** Brings a transaction that an earlier process left to one of its ends. */
export async function settle(home: Home): Promise<RecoveryOutcome> {
  const current = home.journal.unfinished
  if (!current) {
    await removeLeftovers(home)
    return 'clean'
  }
  if (!current.commit) {
    await rollBack(home, current, true)
    return 'rolled-back'
  }
  home.settings.log?.(`Finishing the ${current.begin.operation} of ${current.begin.time}`)
  await scheduleForRestart(home, current)
  await cleanUp(home, current)
  if (onWindows) await systemSteps().announceAll(unabortable(home.settings))
  return 'completed'
}
