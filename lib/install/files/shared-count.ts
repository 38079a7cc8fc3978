// The counts under SharedDLLs, by which programs agree when a file that they share may go.
import type { KeyAddress, StoredValue, View } from '../journal/records'
import { bytesOf, storedValue, type RegistryEditor } from '../transaction/registry-editor'

const [REG_SZ, REG_BINARY, REG_DWORD] = [1, 3, 4]

const sharedDlls = (view: View): KeyAddress => ({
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

/** A file that was there without a count has a user that does not count, and so gets one for it. */
export function incrementSharedCount(editor: RegistryEditor, name: string, view: View, existed: boolean): void {
  const old = editor.get(sharedDlls(view), name)
  editor.set(sharedDlls(view), name, valueLike(old, Math.max(countOf(old) ?? 0, existed ? 1 : 0) + 1))
}

/** True if no user is left. A count that is missing or makes no sense stays as it is, and so does the file. */
export function decrementSharedCount(editor: RegistryEditor, name: string, view: View, by: number): boolean {
  const old = editor.get(sharedDlls(view), name)
  const count = countOf(old)
  if (count === undefined) return false
  editor.set(sharedDlls(view), name, count > by ? valueLike(old, count - by) : undefined)
  return count <= by
}
