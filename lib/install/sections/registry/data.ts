// From a registry entry's key and data to an address and bytes.
import { viewOf } from '../../../constants/machine'
import { failure, invalidValue, quoted } from '../../../core'
import type { Bitness } from '../../../system/os-info'
import { parseKey } from '../../../system/registry-key'
import type { KeyInView } from '../../../system/security'
import { expandText, has, type Expanding, type PlanContext } from '../../plan'
import { bytesOf, storedValue, type StoredValue } from './editor'
import type { RegistryEntry } from './entry'

export const [REG_SZ, REG_EXPAND_SZ, REG_MULTI_SZ] = [1, 2, 7]
/** In the order of `ParsedKey.root`. */
const shortRoots = ['HKCR', 'HKCU', 'HKLM', 'HKU', undefined, 'HKCC']

/** Keys that belong to everybody. A plan reaches one of them when a constant comes out empty. */
export const COMMON_KEY = new RegExp(
  String.raw`^(HK\w+|(HKCR|HK(CU|LM)\\Software\\Classes)\\(CLSID|Interface|TypeLib|Applications|\*|Directory|Folder)|` +
    String.raw`HK(CU|LM)\\(Environment|System(\\CurrentControlSet(\\Services|\\Control` +
    String.raw`(\\Session Manager(\\Environment)?)?)?)?|Software(\\WOW6432Node)?` +
    String.raw`(\\Classes|\\Policies|\\Microsoft(\\Windows( NT)?(\\CurrentVersion(\\Uninstall|\\Run|\\App Paths)?)?)?)?))$`,
  'i',
)

export function addressOf(
  entry: RegistryEntry,
  context: Expanding & Partial<Pick<PlanContext, 'mode' | 'bitness'>>,
): KeyInView {
  const [first = '', ...rest] = expandText(entry.key, context).split('\\')
  const [, root = '', bits] = /^(.*?)(32|64)?$/s.exec(first.toUpperCase())!
  const automatic = context.mode === 'admin' ? 'HKLM' : 'HKCU'
  const parsed = parseKey([root === 'HKA' ? automatic : root, ...rest].join('\\'))
  const shortRoot = shortRoots[parsed.root]
  if (!shortRoot) throw invalidValue('key', 'a key under HKA, HKCR, HKCU, HKLM, HKU or HKCC', entry.key)
  const key = [shortRoot, ...parsed.names].join('\\')
  const deletes = has(entry, 'deletekey') || has(entry, 'uninsdeletekey')
  if (deletes && !has(entry, 'spareshared') && COMMON_KEY.test(key)) {
    const message = `Deleting ${quoted(key)} would take more than the program's own`
    throw failure(context.settings, 'ERR_UNSAFE_PATH', message, key)
  }
  return { key, view: viewOf(bits ? (Number(bits) as Bitness) : context.bitness) }
}

export function typeOf({ type, data }: RegistryEntry): NonNullable<RegistryEntry['type']> {
  if (type !== undefined || data === undefined) return type ?? 'none'
  if (typeof data === 'object') return Array.isArray(data) ? 'multisz' : 'binary'
  return typeof data === 'string' ? 'string' : typeof data === 'number' ? 'dword' : 'qword'
}

/** As in a script: decimal, or hex after `$` or `0x`. A negative number is stored as its two's complement. */
function integerOf(data: string | number | bigint, bits: 32 | 64): number | bigint {
  if (typeof data === 'number' && data >= 0) return data
  const [, sign, hex, decimal] = /^\s*([+-]?)(?:(?:\$|0x)([\da-f]+)|(\d+))$/i.exec(String(data)) ?? []
  const size = hex || decimal ? BigInt(hex ? `0x${hex}` : decimal!) : undefined
  if (size === undefined || (sign === '-' && size > 1n << BigInt(bits - 1))) {
    throw invalidValue('data', `a ${bits}-bit integer`, data)
  }
  return sign === '-' ? BigInt.asUintN(bits, -size) : size
}

/** What `{olddata}` stands for. That of a list ends in NUL, as in Setup. */
export function oldText(old: StoredValue | undefined, isList: boolean): string {
  if (!old || !(isList ? old.type === REG_MULTI_SZ : old.type === REG_SZ || old.type === REG_EXPAND_SZ)) return ''
  const text = bytesOf(old).toString('utf16le')
  let end = text.length
  while (text[end - 1] === '\0') end--
  return text.slice(0, end) + (isList && end > 0 ? '\0' : '')
}

function valueOf(entry: RegistryEntry, old: StoredValue | undefined, context: PlanContext): StoredValue {
  const type = typeOf(entry)
  const { data } = entry
  if (type === 'multisz' && !(data instanceof Uint8Array)) {
    const extra = { olddata: oldText(old, true), break: '\0' }
    const items = (Array.isArray(data) ? data : [String(data ?? '')]).map((item: string) =>
      expandText(item, context, extra),
    )
    // In an array, the NUL that ends `{olddata}` is the one between two items.
    const text = Array.isArray(data)
      ? items
          .map((item, index) =>
            item.endsWith('\0') || (item === '' && data[index] === '{olddata}') ? item : `${item}\0`,
          )
          .join('')
      : items[0]!.replace(/[^\0]$/, '$&\0')
    return storedValue(Buffer.from(`${text}\0`, 'utf16le'), type)
  }
  if (typeof data === 'object') return storedValue(data, type)
  if (type === 'dword' || type === 'qword') {
    const number = typeof data === 'string' ? expandText(data, context) : (data ?? 0)
    return storedValue(integerOf(number, type === 'dword' ? 32 : 64), type)
  }
  if (type !== 'binary')
    return storedValue(expandText(String(data ?? ''), context, { olddata: oldText(old, false) }), type)
  const digits = typeof data === 'string' || data === undefined ? (data ?? '').replaceAll(' ', '') : 'none'
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits))
    throw invalidValue('data', "a Buffer, or hex such as '00 ff'", data)
  return storedValue(Buffer.from(digits, 'hex'))
}

/** The value where there is no old one, or `undefined` for an entry without a value. Bad data fails here. */
export const freshValue = (entry: RegistryEntry, context: PlanContext): StoredValue | undefined =>
  typeOf(entry) === 'none' ? undefined : valueOf(entry, undefined, context)

/** The value to write over `old`. */
export function valueOver(
  old: StoredValue | undefined,
  fresh: StoredValue,
  entry: RegistryEntry,
  context: PlanContext,
): StoredValue {
  const needsOld = [entry.data].flat().some((item) => typeof item === 'string' && item.includes('{olddata}'))
  const value = needsOld && old ? valueOf(entry, old, context) : fresh
  const areStrings = [value, old].every((each) => each?.type === REG_SZ || each?.type === REG_EXPAND_SZ)
  return has(entry, 'preservestringtype') && areStrings ? { ...value, type: old!.type } : value
}
