import type { InstallAction, InstallResult } from '../call'
import type { Journal, UninstallLog } from '../journal'
import type { PlanContext } from '../plan'
import type { Forecast, NewFolder } from './forecast'

export * from './forecast'
export * from './removal'

/** What is known of the versions that were installed before. */
export interface Past {
  readonly journal: Journal
  /** With what is taken over from the real Setup, or from a receipt. */
  readonly installed: UninstallLog
  /** The logs of the other programs in the folder. */
  readonly neighbours: readonly UninstallLog[]
  /** The log was damaged, or is Setup's. Then folders and PATH entries inside `{app}` count as ours unlisted. */
  readonly isLogIncomplete: boolean
}

/** What a section has at hand while it compares its entries with the machine. Deciding changes nothing. */
export interface Deciding extends PlanContext, Past {
  readonly forecast: Forecast
  readonly result: InstallResult
  /** What each section has decided so far, by its name. It is plain data. */
  readonly decisions: Record<string, unknown>
  /** The folders whose new files are to be compressed, or not, by their `pathKey`. */
  readonly compression: Map<string, boolean>
}

export type Outcome = Pick<InstallAction, 'action' | 'reason'>

export const skipped = (reason: string): Outcome => ({ action: 'skipped', reason })

export function addAction({ result }: Deciding, action: InstallAction): InstallAction {
  result.actions.push(action)
  return action
}

/** Gives the folders to make so that `path` is one, and lists them among the actions. */
export function needFolder(path: string, deciding: Deciding): NewFolder[] {
  const folders = deciding.forecast.ensureFolder(path)
  for (const { path: target } of folders) {
    addAction(deciding, { kind: 'dir', target, action: 'created', reason: 'the folder does not exist' })
  }
  return folders
}
