import { chmod, chown, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { hash } from '../../hash/hash'
import { examine, flush, setAttributes } from '../native-files'
import { readAccessList, writeAccessList } from '../native-windows'
import { onWindows, quoted } from '../paths'
import { seam } from '../seam'
import { failure } from '../settings'
import { requireFree } from './in-use'
import type { Transaction } from './transaction'
import type { FileStep } from './undo-files'

/** A small file that we make ourselves: a shortcut, or an edited INI file. */
export interface MadeFile {
  path: string
  anchor: string
  bytes: Buffer
  /** It is an edit of the file at `path`, and takes over that file's rights and attributes. */
  isEdit?: boolean
}

async function takeOverRights(from: string, to: string, transaction: Transaction): Promise<void> {
  if (onWindows) {
    const access = readAccessList(from)
    if (access !== readAccessList(to)) await writeAccessList(to, access, transaction.settings)
    setAttributes(to, examine(from)!.attributes)
    return
  }
  const { uid, gid, mode } = await stat(from)
  // Only root may give a file away, and only root needs to.
  await chown(to, uid, gid).catch(() => {})
  await chmod(to, mode & 0o777)
}

export async function putFiles(transaction: Transaction, files: readonly MadeFile[]): Promise<void> {
  const { settings } = transaction
  const steps: (FileStep & { staged: string })[] = []
  for (const { path, anchor, bytes, isEdit } of files) {
    const existing = examine(path)
    if (existing?.kind === 'folder') throw failure(settings, 'EISDIR', `${quoted(path)} is a folder`, path)
    const [staged, aside] = [transaction.privateName(anchor), transaction.privateName(anchor)]
    seam.onStep?.(`stage ${path}`)
    await writeFile(staged, bytes, { flag: 'wx' })
    if (existing && isEdit) await takeOverRights(path, staged, transaction)
    steps.push({ op: existing ? 'replace' : 'add', path, staged, aside, sha256: hash('sha256', bytes) })
  }
  const staged = steps.map((step) => step.staged)
  await flush(staged, new Set(staged.map(dirname)), settings)
  await requireFree(
    steps.flatMap(({ op, path }) => (op === 'replace' ? path : [])),
    settings,
  )
  await transaction.perform(steps)
}
