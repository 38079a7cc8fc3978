// Reading receipts. A receipt is a small journal outside an installation's folder; docs/journal.md describes it.
import { join } from 'node:path'
import { hasCode, messageOf } from '../../core'
import { examine } from '../../files'
import type { Settings } from '../call'
import { Journal, namesIn, receiptItem, receiptsFolderOf, STATE_FOLDER, tagOf } from '../journal'
import { sections } from '../sections/table'

export type Mode = 'admin' | 'user'

export interface Receipt {
  journal: Journal
  /** The installation's folder. */
  dir: string
}

function folderOf(mode: Mode): string[] {
  try {
    return [receiptsFolderOf(mode)]
  } catch {
    // A service account may have no profile, and then it has no receipts either.
    return []
  }
}

/** What this process may not list holds nothing of its own. */
function pathsIn(folder: string): string[] {
  try {
    return namesIn(folder).map((name) => join(folder, name))
  } catch (error) {
    if (hasCode(error, 'EACCES', 'EPERM')) return []
    throw error
  }
}

export const bothModes: readonly Mode[] = ['admin', 'user']

const allPaths = (modes: readonly Mode[]): string[] => modes.flatMap(folderOf).flatMap(pathsIn)

/** Those of one program, or of all. */
export function receiptPaths(appId?: string, modes = bothModes): string[] {
  const pattern = new RegExp(`[\\\\/]${appId === undefined ? '[0-9a-f]{16}' : tagOf(appId)}-[0-9a-f]{16}$`)
  return allPaths(modes).filter((path) => pattern.test(path))
}

/** Receipts on their way in or out. After a kill, one of them may be all that points to the folder to recover. */
export const receiptsInTransit = (mode: Mode): string[] =>
  allPaths([mode]).flatMap((path) => (path.slice(0, -12).endsWith(`${STATE_FOLDER}-`) ? pathsIn(path) : []))

/** What is intact of a damaged one still counts. Throws `EACCES` for one that is not to be trusted. */
export async function readReceipt(path: string, settings: Settings): Promise<Receipt | undefined> {
  if (examine(path)?.kind !== 'file') return undefined
  const journal = await Journal.open(path, { ...settings, repair: true }, sections, 'read', path)
  const dir = journal.installed.all(receiptItem).at(-1)?.dir ?? journal.committed?.dir
  return dir === undefined || dir === path ? undefined : { journal, dir }
}

/** For a call that can do without those that it cannot read. */
export async function readableReceipts(paths: readonly string[], settings: Settings): Promise<Receipt[]> {
  const receipts: Receipt[] = []
  for (const path of paths) {
    const receipt = await readReceipt(path, settings).catch((error) => void settings.log?.(messageOf(error)))
    if (receipt) receipts.push(receipt)
  }
  return receipts
}
