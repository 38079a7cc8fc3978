// The files with `sharedfile`. Programs count themselves under SharedDLLs, and the last to go removes the file.
import { quoted } from '../../core'
import { pathKey } from '../../files'
import { pathAsSeenBy } from '../../system/folders'
import type { Bitness } from '../../system/os-info'
import type { KeyInView } from '../../system/security'
import { addAction, keep } from '../decide'
import { fileItem, itemKind, shapes } from '../journal'
import { bitnessOf, has } from '../plan'
import { files } from './files'
import { willBeThere, type DecidedFile } from './files/decide'
import { bytesOf, RegistryEditor, storedValue, type StoredValue } from './registry/editor'
import { decisionOf, goingWithFiles, type Section } from './shared/section'

export const sharedItem = itemKind('shared', {
  members: { path: shapes.path, name: shapes.text, view: shapes.bitness, count: shapes.count },
  identity: ({ view, path }) => `${view} ${pathKey(path)}`,
  target: ({ path }) => path,
})

const [REG_SZ, REG_BINARY, REG_DWORD] = [1, 3, 4]

const sharedDlls = (view: Bitness): KeyInView => ({
  key: 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\SharedDLLs',
  view,
})

/** Other installers have stored counts as text and as bytes. */
function countOf(value: StoredValue | undefined): number | undefined {
  if (!value) return undefined
  const bytes = bytesOf(value)
  if (value.type === REG_SZ) {
    const digits = /^\s*([+-]?\d{1,9})\0*$/.exec(bytes.toString('utf16le'))?.[1]
    return digits === undefined ? undefined : Number(digits)
  }
  const isNumber = (value.type === REG_BINARY || value.type === REG_DWORD) && bytes.length >= 1 && bytes.length <= 4
  return isNumber ? Buffer.concat([bytes], 4).readInt32LE() : undefined
}

function valueLike(old: StoredValue | undefined, count: number): StoredValue {
  const type = countOf(old) === undefined ? REG_DWORD : old!.type
  return type === REG_SZ ? storedValue(String(count)) : { ...storedValue(count), type }
}

/** True if no user is left. A count that is missing or makes no sense stays as it is, and so does the file. */
function lowerCount(editor: RegistryEditor, name: string, view: Bitness, by: number): boolean {
  const old = editor.get(sharedDlls(view), name)
  const count = countOf(old)
  if (count === undefined) return false
  editor.set(sharedDlls(view), name, count > by ? valueLike(old, count - by) : undefined)
  return count <= by
}

export const sharedFiles: Section<never, DecidedFile[], void, RegistryEditor> = {
  name: 'sharedFiles',
  items: [sharedItem],

  decide(_, deciding) {
    const shared = decisionOf(files, deciding).files.filter(
      (file) => has(file.entry, 'sharedfile') && willBeThere(file),
    )
    for (const { target } of shared)
      addAction(deciding, { kind: 'register', target, action: 'registered', reason: 'as a shared file' })
    return shared
  },

  async apply(shared, { bitness, transaction }) {
    const editor = new RegistryEditor()
    for (const { entry, target: path, exists } of shared) {
      const view = bitnessOf(entry) ?? bitness
      const item = sharedItem.of({ path, name: pathAsSeenBy(view, path), view, count: 0 })
      const old = editor.get(sharedDlls(view), item.name)
      // A file that was there without a count belongs to a program that keeps none. That program is counted too.
      const users = Math.max(countOf(old) ?? 0, exists ? 1 : 0)
      editor.set(sharedDlls(view), item.name, valueLike(old, users + 1))
      transaction.remember(sharedItem.of({ ...item, count: (transaction.recall(item)?.count ?? 0) + 1 }))
    }
    await editor.applyTo(transaction)
  },

  obsolete: goingWithFiles(sharedItem),

  uninstall: {
    async choose(removal) {
      const { installed, toRemove, settings } = removal
      const editor = new RegistryEditor()
      for (const { path, name, view, count } of installed.all(sharedItem)) {
        const isLastUser = lowerCount(editor, name, view, count)
        const item = toRemove.get(pathKey(path))
        const message = `No program seems to use ${quoted(path)} any more. Remove it?`
        const mustAsk = item && settings.onConfirm && !item.flags?.includes('uninsnosharedfileprompt')
        if (isLastUser && (!mustAsk || (await settings.onConfirm!({ kind: 'remove-shared', path, message })))) continue
        // The file now belongs to the other programs, so it also stays registered.
        installed.drop(fileItem.of({ path }))
        if (item) keep(removal, path, isLastUser ? 'removing it was not confirmed' : 'other programs share it')
      }
      return editor
    },
    release: ({ transaction }, editor) => editor.applyTo(transaction),
  },
}
