import { hasCode, messageOf } from '../../../core'
import { registry as machineRegistry } from '../../../system'
import { checkValueName } from '../../../system/registry-key'
import { readAccessList, type KeyInView } from '../../../system/security'
import { keyAccessMasks } from '../../../script/permissions'
import { scopeOfEnvironmentKey, withEnvironmentLock } from '../../../system/stored-environment'
import { applyInBatches, type Applying, type Removing } from '../../apply'
import type { InstallAction, Settings } from '../../call'
import { addAction, passOver, passOverFailure, skipped, type Deciding, type Outcome } from '../../decide'
import { itemKind, stepKind, type Item, type UninstallLog } from '../../journal'
import { oneOf, text } from '../../journal/shapes'
import { expandText, has } from '../../plan'
import { grant, restoreAccess } from '../shared/properties'
import { isListingKey } from '../shared/listing-key'
import type { Section } from '../shared/section'
import { addressOf, freshValue, valueOver } from './data'
import { editorSteps, isAsWritten, isEmptyKey, keyMembers, maybeValue, readStored, RegistryEditor } from './editor'
import { sameValue, storedValue, type StoredValue } from './editor'
import { registryEntry, type RegistryEntry } from './entry'
import { isPathValue, pathOver, sparingShared } from './sparing'

const uninstallFlags = ['uninsdeletekey', 'uninsdeletekeyifempty', 'uninsdeletevalue', 'uninsclearvalue'] as const

const registryMembers = { action: oneOf(...uninstallFlags), ...keyMembers, name: text, written: maybeValue }
export const registryItem = itemKind('registry', {
  members: registryMembers,
  identity: ({ action, view, key, name }) => `${action} ${view} ${key}\0${name}`.toLowerCase(),
  target: ({ key }) => key,
  isContested: true,
})

/** Deep enough for `shell\open\command`. */
const DEEPEST_MENTION = 3

const exists = ({ key, view }: KeyInView): boolean => machineRegistry.hasKey(key, { view })

const keyAccessStep = stepKind('key-access', {
  members: { ...keyMembers, before: text },
  key: (step) => step.key,
  undo: (step, settings) => exists(step) && restoreAccess(step, step.before, settings),
})

interface Edit {
  entry: RegistryEntry
  address: KeyInView
  name: string
  fresh: StoredValue | undefined
}

type DecidedEdit = Edit & { target: string; action: InstallAction }

/** As in Setup, a deletion that fails is passed over. */
async function clearTheWay({ entry, address, name }: Edit, editor: RegistryEditor): Promise<boolean> {
  editor.tolerant = true
  const deletedKey = has(entry, 'deletekey') && (await editor.deleteKey(address).catch(() => false))
  return (has(entry, 'deletevalue') && editor.set(address, name, undefined)) || deletedKey
}

async function tryEdit(edit: Edit, editor: RegistryEditor, deciding: Deciding): Promise<Outcome> {
  const { entry, address, name, fresh } = edit
  const label = name === '' ? 'the default value' : `the value ${name}`
  const deleted = await clearTheWay(edit, editor)
  editor.tolerant = has(entry, 'noerror')
  if (!fresh && (has(entry, 'deletekey') || has(entry, 'deletevalue'))) {
    const subject = has(entry, 'deletekey') ? 'the key' : label
    return deleted
      ? { action: 'deleted', reason: `the entry deletes ${subject}` }
      : skipped(`${subject} is not there to delete`)
  }
  if (has(entry, 'dontcreatekey') && !editor.hasKey(address))
    return skipped('the key does not exist, and the entry has dontcreatekey')
  const created = editor.createKey(address)
  if (!fresh) return created ? { action: 'created', reason: 'the key does not exist' } : skipped('the key exists')
  const old = editor.get(address, name)
  if (old && has(entry, 'createvalueifdoesntexist'))
    return skipped(`${label} exists, and the entry has createvalueifdoesntexist`)
  const wanted = valueOver(old, fresh, entry, deciding)
  const value = has(entry, 'spareshared') && isPathValue(address.key, name) ? pathOver(old, wanted) : wanted
  const isAmended = !sameValue(value, wanted)
  if (!editor.set(address, name, value))
    return skipped(isAmended ? 'PATH has those folders, and loses none' : `${label} has that data`)
  if (isAmended) return { action: 'written', reason: 'PATH gains the new folders, and keeps its others and its type' }
  return { action: 'written', reason: `${label} ${old ? 'differs' : 'does not exist'}` }
}

async function makeEdit(edit: Edit, editor: RegistryEditor, deciding: Deciding): Promise<Outcome> {
  try {
    return await tryEdit(edit, editor, deciding)
  } catch (error) {
    if (!has(edit.entry, 'noerror') || !hasCode(error, 'EACCES')) throw error
    return skipped(`${messageOf(error)}, and the entry has noerror`)
  }
}

async function applyEdits(edits: readonly DecidedEdit[], applying: Applying): Promise<void> {
  const { settings, transaction } = applying
  const editor = new RegistryEditor()
  let lastRoot: string | undefined
  for (const edit of edits) {
    const { entry, address, name, action, fresh } = edit
    // Two roots or two views can lead to one key, which an editor cannot see. So the edits so far are made first.
    const root = `${address.view} ${address.key.split('\\', 1)[0]}`
    if (root !== lastRoot) await editor.applyTo(transaction)
    lastRoot = root
    const scope = scopeOfEnvironmentKey(address.key)
    const make = async (): Promise<void> => {
      Object.assign(action, await makeEdit(edit, editor, applying))
      if (scope || entry.permissions) await editor.applyTo(transaction)
    }
    // `{olddata}` on PATH reads and then writes, and another installer must not come in between.
    await (scope ? withEnvironmentLock(settings.operation, scope, make, settings.signal) : make())
    if (entry.permissions && exists(address)) {
      await transaction.intend([keyAccessStep.of({ ...address, before: readAccessList(address) })])
      await grant(address, entry.permissions, keyAccessMasks, settings)
    }
    settings.log?.(`${action.action} ${address.key}: ${action.reason}`)
    for (const flag of uninstallFlags.filter((each) => has(entry, each))) {
      const written =
        flag === 'uninsdeletevalue' && isAsWritten(address, editor.get(address, name), fresh) ? fresh : undefined
      transaction.remember(
        registryItem.of({ action: flag, ...address, name: flag.endsWith('value') ? name : '', written }),
      )
    }
  }
  await editor.applyTo(transaction)
}

/** As in Setup, what is denied is passed over. */
async function remove(removing: Removing): Promise<void> {
  const { installed, transaction } = removing
  const editor = new RegistryEditor()
  editor.tolerant = true
  editor.onRefused = (key, error) => passOverFailure(removing, key, error)
  const items = installed.all(registryItem).toReversed()
  const ifEmpty = items.filter(({ action }) => action === 'uninsdeletekeyifempty')
  const removeItem = async (item: (typeof items)[number]): Promise<unknown> => {
    if (item.action === 'uninsdeletevalue') return editor.set(item, item.name, undefined)
    if (item.action === 'uninsclearvalue') return editor.hasKey(item) && editor.set(item, item.name, storedValue(''))
    const isDue = item.action === 'uninsdeletekey' || isEmptyKey(item)
    return isDue && item.key.includes('\\') && editor.deleteKey(item)
  }
  const tryTo = (item: (typeof items)[number]): Promise<unknown> =>
    removeItem(item).catch((error) => passOverFailure(removing, item.key, error))

  // Values go before keys: clearing one must not bring back a key that was deleted through another root or view.
  for (const item of items.filter(({ action }) => action.endsWith('value'))) await tryTo(item)
  for (const item of items.filter(({ action }) => action === 'uninsdeletekey')) await tryTo(item)
  await editor.applyTo(transaction)
  for (const item of ifEmpty.toSorted((a, b) => b.key.length - a.key.length)) {
    await tryTo(item)
    await editor.applyTo(transaction)
  }
}

/** Two roots or two views can lead to one key. Leaving them out errs on the side of keeping a value. */
const looseKey = (key: string): string => key.toLowerCase().replace(/^\w+(\\software)?(\\classes|\\wow6432node)*/, '')

/** Only a value that is still as we wrote it goes. A key may hold the user's settings. */
function obsolete(edits: readonly DecidedEdit[], deciding: Deciding): Item[] {
  const current = new Set(
    edits.flatMap(({ address, name }) => [looseKey(address.key), `${looseKey(address.key)}\0${name.toLowerCase()}`]),
  )
  return deciding.installed.all(registryItem).filter((item) => {
    const { action, key, name, written } = item
    const isValue = action.endsWith('value')
    if (current.has(looseKey(key) + (isValue ? `\0${name.toLowerCase()}` : '')) || isListingKey(key)) return false
    const present = isValue ? readStored(item, name) : undefined
    if (isValue && (!present || isAsWritten(item, present, written))) return action === 'uninsdeletevalue'
    const subject = isValue ? `its value ${name}` : 'it'
    if (action !== 'uninsdeletekeyifempty' && exists(item))
      passOver(deciding, key, `${subject} may hold the user's settings, so it stays until the uninstall`)
    return false
  })
}

async function mentions(installed: UninstallLog, { signal }: Settings): Promise<string[]> {
  const texts: string[] = []
  for (const { action, key, view, name } of installed.all(registryItem)) {
    const depth = action === 'uninsdeletekey' ? DEEPEST_MENTION : 0
    const top = await machineRegistry.readTree(key, { view, depth, signal }).catch(() => undefined)
    const trees = top ? [top] : []
    for (const tree of trees) {
      const values = tree.values.filter((value) => depth > 0 || value.name.toLowerCase() === name.toLowerCase())
      for (const { data } of values) if (typeof data === 'string') texts.push(data)
      for (const subkey of tree.keys) trees.push(subkey)
    }
  }
  return texts
}

export const registry: Section<RegistryEntry, DecidedEdit[]> = {
  name: 'registry',
  entry: registryEntry,
  windowsFeature: (entries) => entries.length > 0 && 'plan.registry',
  steps: [...editorSteps, keyAccessStep],
  items: [registryItem],

  async decide(entries, deciding) {
    const preview = new RegistryEditor()
    const edits: DecidedEdit[] = []
    for (const given of entries) {
      const address = addressOf(given, deciding)
      const name = checkValueName(expandText(given.name ?? '', deciding))
      const entry = has(given, 'spareshared') ? sparingShared(given, address.key, name, deciding) : given
      const edit = { entry, address, name, fresh: freshValue(entry, deciding), target: address.key }
      const outcome = await makeEdit(edit, preview, deciding)
      edits.push({ ...edit, action: addAction(deciding, { kind: 'registry', target: address.key, ...outcome }) })
    }
    preview.checkAccess(deciding.settings)
    return edits
  },

  apply: (edits, applying) => applyInBatches(edits, applying, (batch) => applyEdits(batch, applying)),
  obsolete,
  uninstall: { mentions, remove },
}
