import { types } from 'node:util'
import { checkArray, checkPath, checkText, invalidType } from '../../../core'
import { keyAccessMasks } from '../../../script/permissions'
import { entryOf, flagsOf, oneOf, reviveBuffer, type EntryHooks } from '../../plan'
import { permissionsOf, type SidPermission, type Trustee } from '../shared/properties'

// prettier-ignore
const registryFlags = [
  'createvalueifdoesntexist', 'deletekey', 'deletevalue', 'dontcreatekey', 'noerror', 'preservestringtype',
  'spareshared', 'uninsclearvalue', 'uninsdeletekey', 'uninsdeletekeyifempty', 'uninsdeletevalue',
] as const

/** A flag of a registry entry. */
export type RegistryFlag = (typeof registryFlags)[number]

/** Access to grant on a registry key, such as `users-read`. */
export type RegistryPermission = `${Trustee}-${'full' | 'modify' | 'read'}` | SidPermission

/** A registry key or value to write or delete. */
export interface RegistryEntry extends EntryHooks {
  /** Such as `HKA\Software\Vendor`. A root may end in 32 or 64 to choose the view. */
  key: string
  /** The default is the key's default value. */
  name?: string | undefined
  /** The default follows from `data`. With `none`, or without both, only the key is created. */
  type?: 'none' | 'string' | 'expandsz' | 'multisz' | 'dword' | 'qword' | 'binary' | undefined
  /** Text may hold constants, `{olddata}`, and for `multisz` `{break}`. */
  data?: string | readonly string[] | number | bigint | Uint8Array | undefined
  flags?: readonly RegistryFlag[] | undefined
  permissions?: readonly RegistryPermission[] | undefined
}

function registryData(given: unknown, name: string): unknown {
  const value = reviveBuffer(given)
  if (typeof value === 'string') return checkText(value, name)
  if (Array.isArray(value)) return checkArray(value, name, checkText)
  if (typeof value === 'number' || typeof value === 'bigint' || types.isUint8Array(value)) return value
  throw invalidType(name, 'a string, an array of strings, a number, a bigint or a Buffer', value)
}

export const registryEntry = entryOf(
  { key: checkPath },
  {
    name: checkText,
    type: oneOf('none', 'string', 'expandsz', 'multisz', 'dword', 'qword', 'binary'),
    data: registryData,
    flags: flagsOf(registryFlags),
    permissions: permissionsOf(keyAccessMasks),
  },
)
