import { dirname } from 'node:path'
import { failure, onWindows, quoted, seam, type Call } from '../../core'
import { examine, flush, plainFs, requireFree, setAttributes } from '../../files'
import { hash } from '../../hash/hash'
import { isElevated } from '../../system'
import { readAccessList, writeAccessList } from '../../system/security'
import { writeJournalFile, type FileStep } from '../journal'
import type { Changing } from '.'

const { chmod, chown, stat, writeFile } = plainFs.promises

/** A small file that we make ourselves: a shortcut, or an edited INI file. */
export interface MadeFile {
  path: string
  bytes: Buffer
  /** It is an edit of the file at `path`, and takes over that file's rights and attributes. */
  isEdit?: boolean
  /** It is protected as a journal is. */
  isJournal?: boolean
}

async function takeOverRights(from: string, to: string, call: Call): Promise<void> {
  if (onWindows) {
    const access = readAccessList(from)
    if (access !== readAccessList(to)) await writeAccessList(to, access, call)
    setAttributes(to, examine(from)!.attributes)
    return
  }
  const { uid, gid, mode } = await stat(from)
  // Only root may give a file away, and only root needs to.
  await chown(to, uid, gid).catch(() => {})
  await chmod(to, mode & 0o777)
}

export async function putFiles(files: readonly MadeFile[], { transaction, forecast }: Changing): Promise<void> {
  const { settings } = transaction
  const steps: (FileStep & { staged: string })[] = []
  for (const { path, bytes, isEdit, isJournal } of files) {
    const existing = examine(path)
    if (existing?.kind === 'folder') throw failure(settings, 'EISDIR', `${quoted(path)} is a folder`, path)
    const parent = forecast.scratchParentFor(path)
    const [staged, aside] = [transaction.privateName(parent), transaction.privateName(parent)]
    seam.onStep?.(`stage ${path}`)
    await (isJournal ? writeJournalFile(staged, bytes) : writeFile(staged, bytes, { flag: 'wx' }))
    if (existing && isEdit) await takeOverRights(path, staged, settings)
    // What root installs is for all users, whatever its umask. Some volumes have no modes.
    else if (!onWindows && isElevated()) await chmod(staged, examine(staged)!.mode | 0o644).catch(() => {})
    steps.push({ op: existing ? 'replace' : 'add', path, staged, aside, sha256: hash('sha256', bytes) })
  }
  const staged = steps.map((step) => step.staged)
  await flush(staged, new Set(staged.map(dirname)), settings)
  const replaced = steps.flatMap(({ op, path }) => (op === 'replace' ? path : []))
  await requireFree(replaced, settings)
  await transaction.perform(steps)
}
