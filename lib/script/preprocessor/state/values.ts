// The preprocessor's values, and the things that a name can stand for.
import { Fault, shown } from './fault'

/** An integer has 64 bits and a sign. `null` is what the help calls void. */
export type Value = bigint | string | null

/** A variable or an element: something that can be assigned to. */
export interface Variable {
  kind: 'variable'
  value: Value
  /** Such as `__LINE__`, which gives only its value. */
  isFixed?: boolean
}

export interface ArrayVariable {
  kind: 'array'
  size: number
  /** Only those that have been used. */
  elements: Map<number, Variable>
  /** A macro's `Local` without an index is its first element. */
  indexIsOptional?: boolean
}

export interface Parameter {
  name: string
  type: 'any' | 'int' | 'str' | 'func' | 'array'
  byReference?: boolean
  fallback?: Value | undefined
}

export interface Macro {
  kind: 'macro'
  parameters: readonly Parameter[]
  /** Gets one thing for each parameter. */
  run(args: Thing[]): Value | Promise<Value>
}

/** Unlike a macro it takes no named arguments, and `#undef` does not remove it. */
export interface BuiltInFunction {
  kind: 'function'
  run(args: Value[]): Value | Promise<Value>
}

export interface Sub {
  kind: 'sub'
  run(): Promise<void>
}

export type Thing = Variable | ArrayVariable | Macro | BuiltInFunction | Sub

export const MAX_INT = 2n ** 63n - 1n
export const MIN_INT = -(2n ** 63n)
const LOCAL_SIZE = 16

export const variable = (value: Value): Variable => ({ kind: 'variable', value })
export const fixedVariable = (value: Value): Variable => ({ kind: 'variable', value, isFixed: true })
export const newArray = (size: number): ArrayVariable => ({ kind: 'array', size, elements: new Map() })
export const newLocal = (): ArrayVariable => newArray(LOCAL_SIZE)

export function elementOf({ size, elements }: ArrayVariable, index: bigint, name: string): Variable {
  if (index < 0 || index >= size) throw new Fault(`${shown(name)} has ${size} elements, and none at index ${index}`)
  let element = elements.get(Number(index))
  if (!element) elements.set(Number(index), (element = variable(null)))
  return element
}

/** The numbers that `TypeOf` gives. */
export const TYPES = { error: 0n, null: 1n, integer: 2n, string: 3n, macro: 4n, func: 5n, array: 6n }

export const typeOfValue = (value: Value): bigint =>
  value === null ? TYPES.null : typeof value === 'bigint' ? TYPES.integer : TYPES.string

export const int64 = (value: bigint): bigint => BigInt.asIntN(64, value)
export const fromBoolean = (value: boolean): bigint => (value ? 1n : 0n)
export const toText = (value: Value): string => String(value ?? '')

/** A string converts only within 32 bits. */
export function parseInteger(text: string): bigint | undefined {
  if (text === '') return 0n
  const [, sign, hex, decimal] = /^ *([+-]?)(?:(?:\$|0?x)0*([\da-f]{1,8})|0*(\d{1,10}))$/i.exec(text) ?? []
  if (sign === undefined) return undefined
  const value = (sign === '-' ? -1n : 1n) * BigInt(decimal ?? `0x${hex}`)
  const narrow = BigInt.asIntN(32, value)
  return hex || narrow === value ? narrow : undefined
}

export function toInteger(value: Value): bigint {
  const integer = typeof value === 'string' ? parseInteger(value) : (value ?? 0n)
  if (integer === undefined) throw new Fault(`${shown(toText(value))} is not a 32-bit integer`)
  return integer
}

export function expectInteger(value: Value): bigint {
  if (typeof value !== 'bigint') throw new Fault(`An integer is needed, not ${value === null ? 'void' : 'a string'}`)
  return value
}

export function expectText(value: Value): string {
  if (typeof value === 'bigint') throw new Fault('A string is needed, not an integer')
  return value ?? ''
}
