// The parts of an uninstallation that only Windows has.
import { throwIfAborted } from '../../core/errors'
import { isOnPath } from '../../system'
import { checkSchedulable } from '../../system/restart'
import { setRegistered } from '../files/registration'
import { decrementSharedCount } from '../files/shared-count'
import type { FileItem } from '../journal/records'
import { examine } from '../native-files'
import { setFontLoaded } from '../native-windows'
import { pathKey, quoted } from '../paths'
import { messageOf } from '../settings'
import { isEmptyKey, RegistryEditor, storedValue } from '../transaction/registry-editor'
import { dropPathIfEmpty, editPath } from '../transaction/system-steps'
import type { Transaction } from '../transaction/transaction'
import { keep, type Removal } from './files'

/** Lowers the shared counts, and gives the `pathKey` of each file that stays for other programs. */
async function releaseSharedFiles(removal: Removal, editor: RegistryEditor): Promise<Set<string>> {
  const { ledger, doomed, settings } = removal
  const stillShared = new Set<string>()
  for (const { path, name, view, count } of ledger.all('shared')) {
    const isLastUser = decrementSharedCount(editor, name, view, count)
    const item = doomed.get(pathKey(path))
    const message = `No program seems to use ${quoted(path)} any more. Remove it?`
    const mustAsk = item && settings.onConfirm && !item.flags?.includes('uninsnosharedfileprompt')
    if (isLastUser && (!mustAsk || (await settings.onConfirm!({ kind: 'remove-shared', path, message })))) continue
    stillShared.add(pathKey(path))
    if (item) keep(removal, path, isLastUser ? 'removing it was not confirmed' : 'other programs share it')
  }
  return stillShared
}

/** Comes before the files are removed, while their code is still there to run. */
export async function unregisterFiles(removal: Removal, transaction: Transaction): Promise<void> {
  const { ledger, settings } = removal
  const editor = new RegistryEditor()
  const stillShared = await releaseSharedFiles(removal, editor)
  const isOurs = ({ path }: { path: string }): boolean =>
    !stillShared.has(pathKey(path)) && ledger.file(path) !== undefined
  const fonts = ledger.all('font').filter(isOurs)
  for (const font of fonts) editor.set(font, font.name, undefined)
  await editor.applyTo(transaction)
  await transaction.intend(fonts.map(({ path }) => ({ op: 'unload-font', path })))
  for (const { path } of fonts) setFontLoaded(path, false)

  for (const { as, path, bitness, perUser } of ledger.all('registration').filter(isOurs).toReversed()) {
    if (!examine(path)) continue
    await transaction.intend([{ op: 'unregister', as, path, bitness, perUser }])
    await setRegistered({ as, path, bitness, perUser }, false, settings).catch((error) => {
      throwIfAborted(settings.signal)
      settings.log?.(`Ignored: ${messageOf(error)}`)
    })
  }
}

export function mayDeleteOnRestart({ path, flags }: FileItem): boolean {
  if (!flags?.includes('uninsrestartdelete')) return false
  try {
    checkSchedulable('uninstall', path)
    return true
  } catch {
    return false
  }
}

/** As in Setup, what is denied is passed over. */
export async function undoRegistryEntries({ ledger, settings }: Removal, transaction: Transaction): Promise<void> {
  const editor = new RegistryEditor()
  editor.tolerant = true
  const items = ledger.all('registry').toReversed()
  const ifEmpty = items.filter(({ action }) => action === 'uninsdeletekeyifempty')
  const edit = async (item: (typeof items)[number]): Promise<unknown> => {
    if (item.action === 'uninsdeletevalue') return editor.set(item, item.name, undefined)
    if (item.action === 'uninsclearvalue') return editor.hasKey(item) && editor.set(item, item.name, storedValue(''))
    const isDue = item.action === 'uninsdeletekey' || isEmptyKey(item)
    return isDue && item.key.includes('\\') && editor.deleteKey(item)
  }
  const tryEdit = (item: (typeof items)[number]): Promise<unknown> =>
    edit(item).catch((error) => settings.log?.(`Ignored: ${messageOf(error)}`))

  // Values go before keys: clearing one must not bring back a key that was deleted through another root or view.
  for (const item of items.filter(({ action }) => action.endsWith('value'))) await tryEdit(item)
  for (const item of items.filter(({ action }) => action === 'uninsdeletekey')) await tryEdit(item)
  await editor.applyTo(transaction)
  for (const item of ifEmpty.toSorted((a, b) => b.key.length - a.key.length)) {
    await tryEdit(item)
    await editor.applyTo(transaction)
  }
}

export async function undoPathEntries({ ledger, settings }: Removal, transaction: Transaction): Promise<void> {
  for (const { directory, scope, createdValue } of ledger.all('path').toReversed()) {
    if (!isOnPath(directory, { scope })) continue
    settings.log?.(`PATH loses ${directory}`)
    await editPath(transaction, { directory, scope, add: false })
    if (createdValue) await dropPathIfEmpty(scope, settings)
  }
}
