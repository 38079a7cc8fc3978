import { pathKey } from '../../files'
import type { Settings, UninstallOptions } from '../call'
import type { FileItem, UninstallLog } from '../journal'
import type { Forecast } from './forecast'

/** What the sections share during `uninstall`. */
export interface Removal {
  readonly root: string
  readonly settings: Settings
  readonly options: UninstallOptions
  /** A copy of the log. A section drops from it what turns out not to be ours to remove. */
  readonly installed: UninstallLog
  readonly forecast: Forecast
  /** The files to remove, by their `pathKey`. */
  readonly toRemove: Map<string, FileItem>
  /** The folders to remove if they end up empty. */
  readonly folders: string[]
  /** Our files that stay. */
  readonly kept: Set<string>
  /** Files in use that go at the restart, and those that wait for another call. */
  readonly inUse: { onRestart: FileItem[]; waiting: FileItem[] }
  readonly result: { restartRequired: boolean }
}

export function keep({ toRemove, kept, settings }: Removal, path: string, reason: string): void {
  toRemove.delete(pathKey(path))
  kept.add(path)
  settings.log?.(`kept ${path}: ${reason}`)
}
