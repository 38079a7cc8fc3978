import { InnoNativeError } from '../../core/errors'
import { Pacer } from '../../core/pace'
import { registry } from '../../system'
import { foldCase } from '../../system/names'
import { encodeValue } from '../../system/registry-value'
import type { KeyAddress, Step, StoredKey, StoredValue } from '../journal/records'
import { checkKeyAccess, readAccessList, writeAccessList } from '../native-windows'
import { seam } from '../seam'
import { messageOf, type Settings } from '../settings'
import type { Transaction } from './transaction'

export type RegistryStep = Step & { op: 'create-key' | 'delete-key' | 'value' }

const KEY_SET_VALUE = 0x2
const KEY_CREATE_SUB_KEY = 0x4
const DELETE = 0x10000

export function storedValue(...value: Parameters<typeof encodeValue>): StoredValue {
  const { type, raw } = encodeValue(...value)
  return { type, data: raw.toString('base64') }
}

export const bytesOf = (value: StoredValue): Buffer => Buffer.from(value.data, 'base64')

const sameValue = (a: StoredValue | undefined, b: StoredValue | undefined): boolean =>
  a?.type === b?.type && a?.data === b?.data

export function readStored({ key, view }: KeyAddress, name: string): StoredValue | undefined {
  const value = registry.getValue(key, name, { view })
  return value && storedValue(value.raw, value.type)
}

export function writeStored({ key, view }: KeyAddress, name: string, value: StoredValue | undefined): void {
  if (value) registry.set(key, name, bytesOf(value), { view, type: value.type })
  else registry.deleteValue(key, name, { view })
}

export function isEmptyKey({ key, view }: KeyAddress): boolean {
  return registry.keys(key, { view })?.length === 0 && registry.values(key, { view })?.length === 0
}

function parentOf({ key, view }: KeyAddress): KeyAddress | undefined {
  return key.includes('\\') ? { key: key.slice(0, key.lastIndexOf('\\')), view } : undefined
}

/** Fails if any part cannot be read, since deleting it could then not be undone. */
async function snapshot({ key, view }: KeyAddress): Promise<StoredKey[]> {
  const top = await registry.readTree(key, { view })
  const trees = top ? [top] : []
  for (const tree of trees) {
    if (tree.error) throw tree.error
    for (const subkey of tree.keys) trees.push(subkey)
  }
  return trees.map((tree) => ({
    key: tree.key,
    access: readAccessList({ key: tree.key, view }),
    values: tree.values.flatMap(({ name }) => {
      const value = readStored({ key: tree.key, view }, name)
      return value ? { name, ...value } : []
    }),
  }))
}

function applyStep(step: RegistryStep): void {
  seam.onStep?.(`${step.op} ${step.key}`)
  if (step.op === 'value') writeStored(step, step.name, step.after)
  else if (step.op === 'create-key') registry.createKey(step.key, { view: step.view })
  else registry.deleteKey(step.key, { view: step.view, recursive: true })
}

/** Only what is still as the step left it goes back, so that what another program has written since survives. */
export async function undoRegistryStep(step: RegistryStep, settings: Settings): Promise<void> {
  const { view } = step
  if (step.op === 'value') {
    if (sameValue(readStored(step, step.name), step.after)) writeStored(step, step.name, step.before)
  } else if (step.op === 'create-key') {
    if (isEmptyKey(step)) registry.deleteKey(step.key, { view })
  } else {
    for (const { key, values } of step.before) {
      if (!registry.hasKey(key, { view })) registry.createKey(key, { view })
      for (const value of values)
        if (!readStored({ key, view }, value.name)) writeStored({ key, view }, value.name, value)
    }
    for (const { key, access } of step.before) {
      if (access && readAccessList({ key, view }) !== access) await writeAccessList({ key, view }, access, settings)
    }
  }
}

/** Collects edits as steps, and reads as if they were made. So many edits need one flush, and a dry run none. */
export class RegistryEditor {
  /** While set, Windows may refuse the edits that are made without that failing the transaction. */
  tolerant = false
  #steps: { step: RegistryStep; tolerant: boolean }[] = []
  /** The keys that were edited. In a `fresh` one, nothing of the real key shows. */
  #keys = new Map<string, { exists: boolean; fresh: boolean; values: Map<string, StoredValue | undefined> }>()

  #idOf({ key, view }: KeyAddress): string {
    return `${view} ${foldCase(key)}`
  }

  #isBelowFresh(address: KeyAddress): boolean {
    const parent = parentOf(address)
    return parent !== undefined && (this.#keys.get(this.#idOf(parent))?.fresh || this.#isBelowFresh(parent))
  }

  #add(step: RegistryStep): void {
    this.#steps.push({ step, tolerant: this.tolerant })
  }

  hasKey(address: KeyAddress): boolean {
    const edited = this.#keys.get(this.#idOf(address))
    return edited?.exists ?? (!this.#isBelowFresh(address) && registry.hasKey(address.key, { view: address.view }))
  }

  get(address: KeyAddress, name: string): StoredValue | undefined {
    const edited = this.#keys.get(this.#idOf(address))
    if (edited?.fresh || edited?.values.has(foldCase(name))) return edited.values.get(foldCase(name))
    return this.#isBelowFresh(address) ? undefined : readStored(address, name)
  }

  /** False if it exists. */
  createKey(address: KeyAddress): boolean {
    if (this.hasKey(address)) return false
    const parent = parentOf(address)
    if (parent) this.createKey(parent)
    this.#add({ op: 'create-key', key: address.key, view: address.view })
    this.#keys.set(this.#idOf(address), { exists: true, fresh: true, values: new Map() })
    return true
  }

  /** Without `after`, deletes the value. False if nothing changes. */
  set(address: KeyAddress, name: string, after: StoredValue | undefined): boolean {
    const before = this.get(address, name)
    if (sameValue(before, after)) return false
    this.createKey(address)
    this.#add({ op: 'value', key: address.key, view: address.view, name, before, after })
    const id = this.#idOf(address)
    if (!this.#keys.has(id)) this.#keys.set(id, { exists: true, fresh: false, values: new Map() })
    this.#keys.get(id)!.values.set(foldCase(name), after)
    return true
  }

  /** With all below it. False if it is missing. */
  async deleteKey(address: KeyAddress): Promise<boolean> {
    if (!this.hasKey(address)) return false
    this.#add({ op: 'delete-key', key: address.key, view: address.view, before: await snapshot(address) })
    const id = this.#idOf(address)
    for (const other of this.#keys.keys()) if (other.startsWith(`${id}\\`)) this.#keys.delete(other)
    this.#keys.set(id, { exists: false, fresh: true, values: new Map() })
    return true
  }

  /** Throws if an edit would be denied. */
  checkAccess(): void {
    for (const { step, tolerant } of this.#steps) {
      if (tolerant) continue
      if (step.op === 'create-key') checkKeyAccess(parentOf(step)!, KEY_CREATE_SUB_KEY)
      else checkKeyAccess(step, step.op === 'value' ? KEY_SET_VALUE : DELETE)
    }
  }

  /** Makes the edits so far. */
  async applyTo(transaction: Transaction): Promise<void> {
    const pending = this.#steps
    this.#steps = []
    this.#keys.clear()
    await transaction.intend(pending.map(({ step }) => step))
    await new Pacer(transaction.settings.signal).each(pending, ({ step, tolerant }) => {
      try {
        applyStep(step)
      } catch (error) {
        if (!tolerant || !(error instanceof InnoNativeError)) throw error
        transaction.settings.log?.(`Ignored: ${messageOf(error)}`)
      }
    })
  }
}
