// The programs that need a PATH entry which they did not add. The registry lists them, so that the last takes it off.
import { examine, samePath } from '../../../files'
import { registry, type EnvironmentScope as Scope } from '../../../system'
import { foldCase } from '../../../system/names'
import { osBitness } from '../../../system/os-info'
import { expandVariables } from '../../../system/path-list'
import type { KeyInView } from '../../../system/security'
import { variablesOf, withEnvironmentLock } from '../../../system/stored-environment'
import type { Transaction } from '../../transaction/transaction'
import { isEmptyKey, RegistryEditor, storedValue } from '../registry/editor'

export interface FolderOnPath {
  directory: string
  scope: Scope
}

/** Who has to take the entry off: `created` also made the PATH value itself. In the list, these stand for the last user. */
export type Duty = 'added' | 'created'
const isDuty = (text: string): text is Duty => text === 'added' || text === 'created'

const keysOf = (scope: Scope): KeyInView[] =>
  ['inno-native\\Shared PATH', 'inno-native'].map((name) => ({
    key: `${scope === 'user' ? 'HKCU' : 'HKLM'}\\Software\\${name}`,
    view: osBitness(),
  }))

/** Equal for two spellings of one entry. */
export const nameOf = ({ directory, scope }: FolderOnPath): string =>
  foldCase(
    expandVariables(directory, variablesOf('install', scope))
      .replaceAll('/', '\\')
      .replace(/(?<!\\)\\+$/, ''),
  )

function exists(journal: string): boolean {
  try {
    return examine(journal) !== undefined
  } catch {
    return true
  }
}

/** A program is listed by the path of its journal, so one whose folder was deleted no longer counts. */
export function readUsers(folder: FolderOnPath, ownJournal: string): { others: string[]; duty: Duty | undefined } {
  const { key, view } = keysOf(folder.scope)[0]!
  const data = registry.get(key, nameOf(folder), { view })
  const lines = Array.isArray(data) ? data : []
  const others = lines.filter((line) => !isDuty(line) && !samePath(line, ownJournal) && exists(line))
  return { others, duty: lines.find(isDuty) }
}

/** Replaces the list by what `edit` gives. */
export function editUsers(folder: FolderOnPath, transaction: Transaction, edit: () => string[]): Promise<void> {
  const { operation, signal } = transaction.settings
  async function write(): Promise<void> {
    const keys = keysOf(folder.scope)
    const lines = edit()
    const editor = new RegistryEditor()
    if (!editor.set(keys[0]!, nameOf(folder), lines.length > 0 ? storedValue(lines) : undefined)) return
    await editor.applyTo(transaction)
    for (const key of keys) {
      if (isEmptyKey(key)) await editor.deleteKey(key)
      await editor.applyTo(transaction)
    }
  }
  return withEnvironmentLock(operation, folder.scope, write, signal)
}
