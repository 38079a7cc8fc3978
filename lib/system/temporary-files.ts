// The files that replacing leaves beside a target for a while: new content on its way in, and old on its way out.
import { dirname, join } from 'node:path'
import { hasCode } from '../core/errors'
import { checkRetries } from '../files/in-use'
import { copy, flush } from '../files/operations'
import { removeOwnTree } from '../files/own-files'
import { plainFs } from '../files/plain-fs'
import { hasRole, nameBeside } from '../files/temporary-names'
import { foldCase } from './names'
import { isElevated } from './os-info'
import { pendingRestartOperations, scheduleForRestart } from './restart'

const fs = plainFs.promises

/** Folders that this process has found free of old files, so that replacing many files lists each folder once. */
const tidyFolders = new Set<string>()

/** Deletes a file if it can, and tells whether it is gone. */
export function discard(path: string): Promise<boolean> {
  return fs.unlink(path).then(
    () => true,
    (error) => hasCode(error, 'ENOENT'),
  )
}

/** Like `discard`, for a file that we have just made, which a virus scanner may hold for a while. */
export async function discardNew(operation: string, path: string): Promise<void> {
  await removeOwnTree(path, { operation, ...checkRetries({}) }).catch(() => {})
}

/** Makes a whole, flushed copy of `source` beside `target`, with its mode and times; after a failure, none. */
export async function copyBeside(operation: string, source: string, target: string): Promise<string> {
  const to = nameBeside(target, 'new')
  try {
    const status = await fs.lstat(source)
    await copy([{ from: source, to, isLink: status.isSymbolicLink(), withStreams: true }], { operation, threads: 1 })
    if (status.isSymbolicLink()) return to
    // The copy is ours, so somebody else's setuid bit would lend our rights.
    const mode = status.uid === process.geteuid?.() ? status.mode : status.mode & ~0o6000
    // Windows flushes only a file that may be written.
    await fs.chmod(to, mode | 0o200)
    await fs.utimes(to, status.atimeMs / 1000, status.mtimeMs / 1000)
    await flush([to], [], { operation })
    await fs.chmod(to, mode)
    return to
  } catch (error) {
    await discardNew(operation, to)
    throw Object.assign(error as Error, { path: source })
  }
}

/** Deletes a file that was renamed aside: now, or at the restart, or else when its folder is next tidied. */
export async function retire(operation: string, aside: string): Promise<void> {
  if (await discard(aside)) return
  const old = nameBeside(aside, 'old')
  const leftover = await fs.rename(aside, old).then(
    () => old,
    () => aside,
  )
  tidyFolders.delete(dirname(aside))
  try {
    if (isElevated()) scheduleForRestart(operation, leftover)
  } catch {
    // The target has been replaced, which an error would deny.
  }
}

/** Deletes the old files in a folder that are no longer in use. It never fails. */
export async function tidyFolder(folder: string): Promise<void> {
  if (tidyFolders.has(folder)) return
  tidyFolders.add(folder)
  for (const name of await fs.readdir(folder).catch(() => [])) {
    if (hasRole(name, 'old') && !(await discard(join(folder, name)))) tidyFolders.delete(folder)
  }
}

/** Deletes the copies that earlier calls scheduled for `target`, or the restart would undo a later replacement. */
export async function dropScheduledCopies(target: string): Promise<void> {
  const folded = foldCase(target)
  let pending
  try {
    pending = pendingRestartOperations()
  } catch {
    return // As in `retire`.
  }
  for (const { source, target: scheduled = '' } of pending) {
    if (hasRole(source, 'new') && foldCase(scheduled) === folded) await discard(source)
  }
}
