// The environment and the registry, and the functions that would change the machine.
import { onWindows } from '../../../core'
import { osBitness } from '../../../system/os-info'
import { readValue } from '../../../system/registry-access'
import { Fault, unsupported } from '../state/fault'
import type { Session } from '../state/session'
import { upperCase } from '../state/text'
import type { Value } from '../state/values'
import { guarded } from './disk'
import { func, type Entries, type Entry } from './entries'

export const ROOT_KEYS = [
  { short: 'HKCR', long: 'HKEY_CLASSES_ROOT', handle: 0x8000_0000n },
  { short: 'HKCU', long: 'HKEY_CURRENT_USER', handle: 0x8000_0001n },
  { short: 'HKLM', long: 'HKEY_LOCAL_MACHINE', handle: 0x8000_0002n },
  { short: 'HKU', long: 'HKEY_USERS', handle: 0x8000_0003n },
  { short: 'HKCC', long: 'HKEY_CURRENT_CONFIG', handle: 0x8000_0005n },
]
export const VIEW_64 = 0x0200_0000n

/** Scripts count on Windows, where the case of a name does not matter. */
export function environmentValue({ budget }: Session, name: string): string {
  const { env } = process
  budget.spend(200)
  if (Object.hasOwn(env, name)) return env[name] ?? ''
  const wanted = upperCase(name)
  const spelt = Object.keys(env).find((each) => upperCase(each) === wanted)
  return spelt === undefined ? '' : env[spelt]!
}

/** The compiler is a 32-bit program, so that view is the default. */
function readRegistry({ budget }: Session, root: bigint, path: string, name = '', fallback: Value = null): Value {
  const rootKey = ROOT_KEYS.find(({ handle }) => handle === (BigInt.asUintN(32, root) & ~VIEW_64))
  if (!rootKey) throw new Fault(`${root} is not a root key of the registry`)
  const parts = path.split('\\').filter(Boolean)
  const isPossible = !(path + name).includes('\0') && name.length < 16_384 && parts.length < 512
  if (!onWindows || !isPossible || parts.some((part) => part.length > 255)) return fallback
  budget.spend(200)
  const key = [rootKey.short, ...parts].join('\\')
  const value = guarded(() => readValue('readScript', key, name, { view: root & VIEW_64 ? 64 : 32 }))
  if (value?.type === 'dword' && typeof value.data === 'number') return BigInt(value.data | 0)
  if (value?.type !== 'string' && value?.type !== 'expandsz') return fallback
  return value.raw.toString('utf16le').split('\0', 1)[0]!
}

export const refused =
  (reason: string): Entry =>
  (_, name) => ({
    kind: 'function',
    run() {
      throw unsupported(`${name} is not supported, since ${reason}`)
    },
  })

const WRITERS = 'WriteIni DeleteFile DeleteFileNow CopyFile ForceDirectories SaveStringToFile SaveToFile'.split(' ')

export const SYSTEM_ENTRIES: Entries = {
  GetEnv: func('s', environmentValue),
  ReadEnv: func('s', environmentValue),
  ReadReg: func('is|sa', readRegistry),
  IsWin64: func('', () => osBitness() === 64),
  Exec: refused('reading a script runs no program'),
  ExecAndGetFirstLine: refused('reading a script runs no program'),
  ...Object.fromEntries(WRITERS.map((name) => [name, refused('reading a script changes no file')])),
}
