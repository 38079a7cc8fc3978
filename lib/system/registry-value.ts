import { types } from 'node:util'
import {
  checkArray,
  checkInteger,
  checkOneOf,
  checkText,
  invalidType,
  invalidValue,
  outOfRange,
} from '../core/validate'

/** A registry value's type. A number is a `REG_*` type that has no name here. */
export type ValueType = 'string' | 'expandsz' | 'multisz' | 'dword' | 'qword' | 'binary' | 'none' | number

/** A value's data: text, a list, a DWORD, a QWORD, or bytes for other types and for numbers of the wrong size. */
export type ValueData = string | string[] | number | bigint | Buffer

/** A value with the bytes that it is stored as. Writing `raw` with `type` restores it exactly. */
export interface RegistryValue {
  type: ValueType
  data: ValueData
  raw: Buffer
}

/** One of a key's values. The name `''` is the default value. */
export interface NamedValue {
  name: string
  type: ValueType
  data: ValueData
}

/** A value as the addon gives and takes it. */
export interface StoredValue {
  type: number
  raw: Buffer
}

const typeNumbers = { none: 0, string: 1, expandsz: 2, binary: 3, dword: 4, multisz: 7, qword: 11 } as const
type TypeName = keyof typeof typeNumbers
const typeNames = new Map(Object.entries(typeNumbers).map(([name, number]) => [number as number, name as TypeName]))

function withoutTerminators(text: string, most: number): string {
  let end = text.length
  while (text.length - end < most && text[end - 1] === '\0') end--
  return text.slice(0, end)
}

function decodeData(type: ValueType, raw: Buffer): ValueData {
  if (type === 'string' || type === 'expandsz') return withoutTerminators(raw.toString('utf16le'), Infinity)
  if (type === 'multisz') {
    // The size tells where the list ends, not the first empty item: Windows itself stores empty items.
    const items = withoutTerminators(raw.toString('utf16le'), 1)
    return items === '' ? [] : withoutTerminators(items, 1).split('\0')
  }
  if (type === 'dword' && raw.length === 4) return raw.readUInt32LE()
  if (type === 'qword' && raw.length === 8) return raw.readBigUInt64LE()
  return Buffer.from(raw)
}

export function decodeValue(stored: StoredValue): Omit<RegistryValue, 'raw'> {
  const type = typeNames.get(stored.type) ?? stored.type
  return { type, data: decodeData(type, stored.raw) }
}

function inferType(data: unknown): TypeName {
  if (typeof data === 'string') return 'string'
  if (typeof data === 'number') return 'dword'
  if (typeof data === 'bigint') return 'qword'
  if (Array.isArray(data)) return 'multisz'
  if (types.isUint8Array(data)) return 'binary'
  throw invalidType('data', 'a string, an array of strings, a number, a bigint or a Buffer', data)
}

function encodeInteger(data: unknown, size: 4 | 8): Buffer {
  const type = size === 4 ? 'dword' : 'qword'
  if (typeof data !== 'number' && typeof data !== 'bigint') throw invalidType('data', `a number for a ${type}`, data)
  const largest = (1n << BigInt(size * 8)) - 1n
  if ((typeof data === 'number' && !Number.isSafeInteger(data)) || data < 0 || data > largest) {
    const hint = size === 8 ? ', as a bigint above 2 ** 53 - 1' : ''
    throw outOfRange('data', `an integer from 0 to ${largest} for a ${type}${hint}`, data)
  }
  const raw = Buffer.alloc(8)
  raw.writeBigUInt64LE(BigInt(data))
  return raw.subarray(0, size)
}

function encodeData(type: ValueType, data: unknown): Buffer {
  if (types.isUint8Array(data)) return Buffer.from(data)
  if (type === 'dword') return encodeInteger(data, 4)
  if (type === 'qword') return encodeInteger(data, 8)
  if (type === 'multisz') {
    const items = checkArray(data, 'data', checkText)
    return Buffer.from(`${items.map((item) => `${item}\0`).join('')}\0`, 'utf16le')
  }
  if (type !== 'string' && type !== 'expandsz') throw invalidType('data', `a Buffer for the type ${type}`, data)
  if (typeof data !== 'string') throw invalidType('data', `a string for the type ${type}`, data)
  if (data.endsWith('\0')) throw invalidValue('data', 'a string that does not end in NUL, or a Buffer', data)
  return Buffer.from(`${data}\0`, 'utf16le')
}

function checkType(type: unknown): number {
  if (typeof type === 'number') return checkInteger(type, 'options.type', 0, 0xffffffff)
  return typeNumbers[checkOneOf(type, 'options.type', [...typeNames.values()])]
}

export function encodeValue(data: unknown, wanted?: ValueType): StoredValue {
  const type = checkType(wanted === undefined ? inferType(data) : wanted)
  return { type, raw: encodeData(typeNames.get(type) ?? type, data) }
}
