// Single values, for the calls that are built on the registry and fail under their own name.
import { callWindows } from './call'
import { beforeNul } from './names'
import { addressOf, checkValueName, type KeyAddress, type RegistryOptions } from './registry-key'
import { decodeValue, type NamedValue, type RegistryValue, type StoredValue } from './registry-value'

interface Binding {
  readRegistryValue(...key: [...KeyAddress, name: string]): StoredValue | undefined
  writeRegistryValue(...key: [...KeyAddress, name: string, type: number, raw: Buffer]): void
  deleteRegistryValue(...key: [...KeyAddress, name: string]): boolean
  listRegistryValues(...key: KeyAddress): (StoredValue & { name: string })[] | undefined
}

export function readValue(
  operation: string,
  key: string,
  name: string,
  options?: RegistryOptions,
): RegistryValue | undefined {
  const stored = callWindows(operation, (binding: Binding) =>
    binding.readRegistryValue(...addressOf(key, options), checkValueName(name)),
  )
  return stored && { ...decodeValue(stored), raw: stored.raw }
}

/** A string value as Windows programs see it. One of another type counts as missing. */
export function readText(operation: string, key: string, name: string): string | undefined {
  const data = readValue(operation, key, name)?.data
  return typeof data === 'string' ? beforeNul(data) : undefined
}

/** A string, unexpanded, or a DWORD in decimal. A value of another type counts as missing. */
export function readRegistryText(key: string, name: string, view?: 32 | 64): string | undefined {
  // Windows takes a doubled or trailing backslash for nothing, as when an inner constant is empty.
  const value = readValue('registry.getValue', key.split('\\').filter(Boolean).join('\\'), name, { view })
  if (value?.type === 'dword') return typeof value.data === 'number' ? String(value.data) : undefined
  if (value?.type !== 'string' && value?.type !== 'expandsz') return undefined
  return value.raw.toString('utf16le').replace(/(?<!\0)\0+$/, '')
}

export function readValues(operation: string, key: string, options?: RegistryOptions): NamedValue[] | undefined {
  const values = callWindows(operation, (binding: Binding) => binding.listRegistryValues(...addressOf(key, options)))
  return values?.map((stored) => ({ name: stored.name, ...decodeValue(stored) }))
}

export function writeValue(
  operation: string,
  key: string,
  name: string,
  { type, raw }: StoredValue,
  options?: RegistryOptions,
): void {
  callWindows(operation, (binding: Binding) =>
    binding.writeRegistryValue(...addressOf(key, options), checkValueName(name), type, raw),
  )
}

export function removeValue(operation: string, key: string, name: string, options?: RegistryOptions): boolean {
  return callWindows(operation, (binding: Binding) =>
    binding.deleteRegistryValue(...addressOf(key, options), checkValueName(name)),
  )
}
