// The files that replacing leaves beside a target for a while: new content on its way in, and old on its way out.
import { basename, dirname, join } from 'node:path'
import { hasCode } from './call'
import { foldCase } from './names'
import { isElevated } from './os-info'
import { plainFs } from './plain-fs'
import { pendingRestartOperations, scheduleForRestart } from './restart'

const { constants, promises: fs } = plainFs

/** `aside` is a target's only copy until its replacement has arrived, so unlike `old` it is never tidied away. */
type Role = 'new' | 'aside' | 'old'

/** Folders that this process has found free of old files, so that replacing many files lists each folder once. */
const tidyFolders = new Set<string>()

/** The target's name is left out of it: that may be as long as a name can be. */
export function nameBeside(target: string, role: Role): string {
  const random = Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
  return join(dirname(target), `.inno-native-${random}.${role}`)
}

function hasRole(path: string, role: Role): boolean {
  return /^\.inno-native-[\da-f]{16}\.(new|old)$/.exec(basename(path))?.[1] === role
}

/** Deletes a file if it can, and tells whether it is gone. */
export function discard(path: string): Promise<boolean> {
  return fs.unlink(path).then(
    () => true,
    (error) => hasCode(error, 'ENOENT'),
  )
}

/** Puts a file's content on the disk, so that a power cut cannot leave its new name with part of it. */
export async function flush(path: string): Promise<void> {
  // Windows flushes only what is open for writing. A file that cannot be opened can often still be renamed.
  const file = await fs.open(path, process.platform === 'win32' ? 'r+' : 'r').catch(() => undefined)
  try {
    await file?.sync()
  } catch (error) {
    if (!hasCode(error, 'EINVAL', 'ENOTSUP')) throw error
  } finally {
    await file?.close()
  }
}

/** Makes a whole, flushed copy of `source` beside `target`, with its mode and times; after a failure, none. */
export async function copyBeside(source: string, target: string): Promise<string> {
  const copy = nameBeside(target, 'new')
  try {
    const status = await fs.lstat(source)
    if (status.isSymbolicLink()) {
      await fs.symlink(await fs.readlink(source), copy)
      return copy
    }
    await fs.copyFile(source, copy, constants.COPYFILE_EXCL)
    // The copy is ours, so somebody else's setuid bit would lend our rights.
    const mode = status.uid === process.geteuid?.() ? status.mode : status.mode & ~0o6000
    const needsMode = (mode & 0o200) === 0 || mode !== status.mode
    if (needsMode) await fs.chmod(copy, mode | 0o200)
    await fs.utimes(copy, status.atimeMs / 1000, status.mtimeMs / 1000)
    await flush(copy)
    if (needsMode) await fs.chmod(copy, mode)
    return copy
  } catch (error) {
    await discard(copy)
    throw error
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
