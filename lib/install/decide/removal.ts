import { messageOf, throwIfAborted } from '../../core'
import { pathKey } from '../../files'
import type { Settings, ProgramRun, Skipped, UninstallOptions } from '../call'
import type { FileItem, UninstallLog } from '../journal'
import type { Forecast } from './forecast'

/** What the sections share during `uninstall`, and while an upgrade removes what is obsolete. */
export interface Removal {
  readonly root: string
  readonly journalPath: string
  readonly settings: Settings
  readonly options: UninstallOptions
  /** True in `uninstall`. */
  readonly isFinal: boolean
  /** The items to remove. A section drops from it what turns out not to be ours to remove. */
  readonly installed: UninstallLog
  readonly forecast: Forecast
  /** The files to remove, by their `pathKey`. */
  readonly toRemove: Map<string, FileItem>
  /** The folders to remove if they end up empty. */
  readonly folders: string[]
  /** Our files that stay. */
  readonly kept: Set<string>
  readonly skipped: Skipped[]
  /** The `pathKey`s of the uninstaller's files, which stay if the user has to try again. */
  readonly neededAgain: Set<string>
  /** Files in use that go at the restart, and those that wait for another call. */
  readonly inUse: { onRestart: FileItem[]; waiting: FileItem[] }
  readonly result: { restartRequired: boolean; programs: ProgramRun[] }
}

export function passOver(
  { skipped, settings }: Pick<Removal, 'skipped' | 'settings'>,
  target: string,
  reason: string,
): void {
  skipped.push({ target, reason })
  settings.log?.(`kept ${target}: ${reason}`)
}

export function keep(removal: Removal, path: string, reason: string): void {
  removal.toRemove.delete(pathKey(path))
  if (!removal.kept.has(path)) passOver(removal, path, reason)
  removal.kept.add(path)
}

/** For a failure that the removal goes on after. An abort is thrown. */
export function passOverFailure(removal: Pick<Removal, 'skipped' | 'settings'>, target: string, error: unknown): void {
  throwIfAborted(removal.settings.signal)
  passOver(removal, target, messageOf(error))
}
