import { requireWindows } from '../core/errors'
import { checkBoolean, checkOptions, invalidValue, optional, optionNames } from '../core/validate'
import { callWindows } from './call'
import { readValue, readValues, removeValue, writeValue } from './registry-access'
import { addressOf, parseKey, type KeyAddress, type RegistryOptions } from './registry-key'
import { encodeValue, type NamedValue, type RegistryValue, type ValueData, type ValueType } from './registry-value'
import {
  findValues,
  readKeyTree,
  type FindOptions,
  type FoundValues,
  type KeyTree,
  type WalkOptions,
} from './registry-walk'

/** Options of `registry.set`. */
export interface SetValueOptions extends RegistryOptions {
  /** By default a string is `string`, an array `multisz`, a number `dword`, a bigint `qword` and a Buffer `binary`. */
  type?: ValueType | undefined
}

const setOptionNames = optionNames<SetValueOptions>({ view: true, type: true })

/** Options of `registry.deleteKey`. */
export interface DeleteKeyOptions extends RegistryOptions {
  /** Deletes the subkeys too. */
  recursive?: boolean | undefined
}

const deleteKeyOptionNames = optionNames<DeleteKeyOptions>({ view: true, recursive: true })

interface Binding {
  hasRegistryKey(...key: KeyAddress): boolean
  createRegistryKey(...key: KeyAddress): void
  deleteRegistryKey(...key: [...KeyAddress, recursive: boolean]): boolean
  listRegistryKeys(...key: KeyAddress): string[] | undefined
}

export const registry = {
  /** A value's data, with `%VARIABLES%` unexpanded. */
  get(key: string, name = '', options?: RegistryOptions): ValueData | undefined {
    return readValue('registry.get', key, name, options)?.data
  },

  /** A value's type, data and stored bytes. */
  getValue(key: string, name = '', options?: RegistryOptions): RegistryValue | undefined {
    return readValue('registry.getValue', key, name, options)
  },

  /**
   * Writes a value, creating the key if need be. Bytes are written as they are, whatever the type.
   * Data that does not fit the type is a `TypeError` or `RangeError`, and nothing is created.
   */
  set(key: string, name: string, data: ValueData | readonly string[] | Uint8Array, options?: SetValueOptions): void {
    requireWindows('registry.set')
    writeValue('registry.set', key, name, encodeValue(data, checkOptions(options, setOptionNames).type), options)
  },

  /** Whether the key exists. One that may not be read throws. */
  hasKey(key: string, options?: RegistryOptions): boolean {
    return callWindows('registry.hasKey', (binding: Binding) => binding.hasRegistryKey(...addressOf(key, options)))
  },

  /** Creates the key and any missing parents. It may exist already. */
  createKey(key: string, options?: RegistryOptions): void {
    callWindows('registry.createKey', (binding: Binding) => binding.createRegistryKey(...addressOf(key, options)))
  },

  /** The names of the key's subkeys. */
  keys(key: string, options?: RegistryOptions): string[] | undefined {
    return callWindows('registry.keys', (binding: Binding) => binding.listRegistryKeys(...addressOf(key, options)))
  },

  /** The key's values. */
  values(key: string, options?: RegistryOptions): NamedValue[] | undefined {
    return readValues('registry.values', key, options)
  },

  /** Deletes a value, and tells whether it was there. */
  deleteValue(key: string, name: string, options?: RegistryOptions): boolean {
    return removeValue('registry.deleteValue', key, name, options)
  },

  /**
   * Deletes a key, and tells whether it was there. A link is deleted itself, never its target.
   * With subkeys and without `recursive` it throws `ENOTEMPTY`. A root is a `TypeError`, and so is a recursive delete
   * with a doubled or trailing backslash. A recursive delete stops at the first key that it may not delete.
   */
  deleteKey(key: string, options?: DeleteKeyOptions): boolean {
    return callWindows('registry.deleteKey', (binding: Binding) => {
      const recursive =
        optional(checkOptions(options, deleteKeyOptionNames).recursive, 'options.recursive', checkBoolean) ?? false
      const { path, names } = parseKey(key)
      if (names.length === 0) throw invalidValue('key', 'a key below a root', key)
      // `HKCU\Software\${vendor}` with an empty variable must not take all of Software.
      if (recursive && path !== key) throw invalidValue('key', 'a key without a doubled or trailing backslash', key)
      return binding.deleteRegistryKey(...addressOf(key, options), recursive)
    })
  },

  /**
   * Reads a key and all below it, off the JS thread. Links below the key are not followed.
   * A subkey that cannot be read has an `error`; if the key itself cannot, the call rejects.
   */
  readTree(key: string, options?: WalkOptions): Promise<KeyTree | undefined> {
    return readKeyTree('registry.readTree', key, options)
  },

  /** Finds values in a key and below it, walking as `readTree` does. The result's `unreadable` tells what it missed. */
  find(key: string, options?: FindOptions): Promise<FoundValues> {
    return findValues('registry.find', key, options)
  },
}
