import { toPublicError } from '../../core/errors'
import { isElevated, registry } from '../../system'
import { checkValueName } from '../../system/registry-key'
import { withEnvironmentLock } from '../../system/stored-environment'
import { has, keyAccessMasks, type RegistryFlag } from '../flags'
import type { KeyAddress, StoredValue } from '../journal/records'
import { readAccessList } from '../native-windows'
import type { RegistryEntry } from '../plan'
import { addAction, applyInBatches, expandText, type Planning, type Work } from '../planning'
import { grant } from '../properties'
import type { InstallAction } from '../results'
import { codeOf, failure, messageOf } from '../settings'
import { RegistryEditor } from '../transaction/registry-editor'
import { scopeOfEnvironmentKey } from '../transaction/system-steps'
import type { Transaction } from '../transaction/transaction'
import { addressOf, valueMaker } from './registry-data'

type Outcome = Pick<InstallAction, 'action' | 'reason'>

interface Edit {
  entry: RegistryEntry
  address: KeyAddress
  name: string
  makeValue: ((old: StoredValue | undefined) => StoredValue) | undefined
}

const uninstallFlags: readonly RegistryFlag[] = [
  'uninsdeletekey',
  'uninsdeletekeyifempty',
  'uninsdeletevalue',
  'uninsclearvalue',
]

const skipped = (reason: string): Outcome => ({ action: 'skipped', reason })

/** As in Setup, a deletion that fails is passed over. */
async function clearTheWay({ entry, address, name }: Edit, editor: RegistryEditor): Promise<boolean> {
  editor.tolerant = true
  const deletedKey = has(entry, 'deletekey') && (await editor.deleteKey(address).catch(() => false))
  return (has(entry, 'deletevalue') && editor.set(address, name, undefined)) || deletedKey
}

async function decide(edit: Edit, editor: RegistryEditor): Promise<Outcome> {
  const { entry, address, name, makeValue } = edit
  const label = name === '' ? 'the default value' : `the value ${name}`
  const deleted = await clearTheWay(edit, editor)
  editor.tolerant = has(entry, 'noerror')
  if (!makeValue && (has(entry, 'deletekey') || has(entry, 'deletevalue'))) {
    const subject = has(entry, 'deletekey') ? 'the key' : label
    return deleted
      ? { action: 'deleted', reason: `the entry deletes ${subject}` }
      : skipped(`${subject} is not there to delete`)
  }
  if (has(entry, 'dontcreatekey') && !editor.hasKey(address))
    return skipped('the key does not exist, and the entry has dontcreatekey')
  const created = editor.createKey(address)
  if (!makeValue) return created ? { action: 'created', reason: 'the key does not exist' } : skipped('the key exists')
  const old = editor.get(address, name)
  if (old && has(entry, 'createvalueifdoesntexist'))
    return skipped(`${label} exists, and the entry has createvalueifdoesntexist`)
  if (!editor.set(address, name, makeValue(old))) return skipped(`${label} has that data`)
  return { action: 'written', reason: `${label} ${old ? 'differs' : 'does not exist'}` }
}

async function edit(planned: Edit, editor: RegistryEditor): Promise<Outcome> {
  try {
    return await decide(planned, editor)
  } catch (error) {
    if (!has(planned.entry, 'noerror') || codeOf(error) !== 'EACCES') throw error
    return skipped(`${messageOf(error)}, and the entry has noerror`)
  }
}

export function checkKeyAccess(editor: RegistryEditor, { settings }: Planning): void {
  try {
    editor.checkAccess()
  } catch (thrown) {
    const error = toPublicError(thrown, settings.operation) as Error & { path?: string }
    if (codeOf(error) !== 'EACCES' || isElevated()) throw error
    throw failure(settings, 'ERR_ELEVATION_REQUIRED', `${error.message}. It takes administrator rights`, error.path)
  }
}

async function setPermissions({ entry, address }: Edit, transaction: Transaction): Promise<void> {
  if (!registry.hasKey(address.key, { view: address.view })) return
  await transaction.intend([{ op: 'key-access', ...address, before: readAccessList(address) }])
  await grant(address, entry.permissions, keyAccessMasks, transaction.settings)
}

/** One key can be reached through two roots or two views, which an editor cannot see. */
const doorOf = ({ key, view }: KeyAddress): string => `${view} ${key.split('\\', 1)[0]}`

export async function planRegistry(entries: readonly RegistryEntry[], planning: Planning): Promise<Work> {
  const { settings } = planning
  const preview = new RegistryEditor()
  const edits: (Edit & { target: string; action: InstallAction })[] = []
  for (const entry of entries) {
    const address = addressOf(entry, planning)
    const name = checkValueName(expandText(entry.name ?? '', planning))
    const planned = { entry, address, name, makeValue: valueMaker(entry, planning), target: address.key }
    edits.push({
      ...planned,
      action: addAction(planning, { kind: 'registry', target: address.key, ...(await edit(planned, preview)) }),
    })
  }
  checkKeyAccess(preview, planning)

  async function apply(batch: typeof edits, transaction: Transaction): Promise<void> {
    const editor = new RegistryEditor()
    let door: string | undefined
    for (const planned of batch) {
      const { entry, address, name, action } = planned
      if (doorOf(address) !== door) await editor.applyTo(transaction)
      door = doorOf(address)
      const scope = scopeOfEnvironmentKey(address.key)
      const makeEdit = async (): Promise<void> => {
        Object.assign(action, await edit(planned, editor))
        if (scope || entry.permissions) await editor.applyTo(transaction)
      }
      // `{olddata}` on PATH reads and then writes, and another installer must not come in between.
      await (scope ? withEnvironmentLock(settings.operation, scope, makeEdit, settings.signal) : makeEdit())
      if (entry.permissions) await setPermissions(planned, transaction)
      settings.log?.(`${action.action} ${address.key}: ${action.reason}`)
      for (const flag of uninstallFlags.filter((each) => has(entry, each))) {
        transaction.remember({ kind: 'registry', action: flag, ...address, name: flag.endsWith('value') ? name : '' })
      }
    }
    await editor.applyTo(transaction)
  }

  return { apply: (transaction) => applyInBatches(edits, (batch) => apply(batch, transaction)) }
}
