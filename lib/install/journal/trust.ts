// A log names programs to run and files to delete, so an elevated process acts only on one that no ordinary user can edit.
import type { FileHandle } from 'node:fs/promises'
import { onWindows } from '../../core'
import { isElevated } from '../../system'
import { indexIfProtected } from '../../system/security'

/** What to say of a file that is not trusted, after its name. */
export const UNTRUSTED =
  'could have been edited by an ordinary user. Run without elevation, as the user who installed it, or pass trustJournal'

/** It judges the file that is open, so swapping the one at `path` does not help. */
export async function isTrusted(file: FileHandle, path: string, settings: { trustJournal: boolean }): Promise<boolean> {
  if (settings.trustJournal || !isElevated()) return true
  const { uid, mode, ino } = await file.stat({ bigint: true })
  return onWindows ? indexIfProtected(path) === ino : uid === 0n && (mode & 0o022n) === 0n
}
