import { inspect, types } from 'node:util'

const show = (value: unknown): string =>
  inspect(value, { depth: 0, maxStringLength: 60, maxArrayLength: 4, breakLength: Infinity })

const complaint = (name: string, expected: string, value: unknown): string =>
  `"${name}" must be ${expected}. Received ${show(value)}`

export function invalidType(name: string, expected: string, value: unknown): TypeError {
  return Object.assign(new TypeError(complaint(name, expected, value)), { code: 'ERR_INVALID_ARG_TYPE' })
}

export function invalidValue(name: string, expected: string, value: unknown): TypeError {
  return Object.assign(new TypeError(complaint(name, expected, value)), { code: 'ERR_INVALID_ARG_VALUE' })
}

export function outOfRange(name: string, expected: string, value: unknown): RangeError {
  return Object.assign(new RangeError(complaint(name, expected, value)), { code: 'ERR_OUT_OF_RANGE' })
}

export function checkString(value: unknown, name: string): string {
  if (typeof value !== 'string') throw invalidType(name, 'a string', value)
  return value
}

/** A string that the OS will see: a NUL would cut it short there. */
export function checkText(value: unknown, name: string): string {
  const text = checkString(value, name)
  if (text.includes('\0')) throw invalidValue(name, 'a string without NUL characters', value)
  return text
}

export function checkPath(value: unknown, name: string): string {
  const path = checkText(value, name)
  if (path === '') throw invalidValue(name, 'a non-empty path', value)
  return path
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw invalidType(name, 'a boolean', value)
  return value
}

export function checkInteger(value: unknown, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw invalidType(name, 'a number', value)
  if (!Number.isInteger(value) || value < min || value > max) {
    throw outOfRange(name, `an integer from ${min} to ${max}`, value)
  }
  return value
}

/** Milliseconds, within what a timer can count. */
export const checkDuration = (value: unknown, name: string): number => checkInteger(value, name, 0, 2 ** 31 - 1)

/** A count or size, where `Infinity` lifts the limit. */
export function checkLimit(value: unknown, name: string): number {
  return value === Infinity ? Number.MAX_SAFE_INTEGER : checkInteger(value, name)
}

export function checkBytes(value: unknown, name: string): Uint8Array {
  if (!types.isUint8Array(value)) throw invalidType(name, 'a Buffer or Uint8Array', value)
  return value
}

export function checkFunction<T>(value: T, name: string): T {
  if (typeof value !== 'function') throw invalidType(name, 'a function', value)
  return value
}

export function checkOneOf<const T>(value: unknown, name: string, choices: readonly T[]): T {
  if (!choices.includes(value as T)) throw invalidValue(name, `one of ${choices.map(show).join(', ')}`, value)
  return value as T
}

export function checkArray<T>(value: unknown, name: string, checkItem: (item: unknown, name: string) => T): T[] {
  if (!Array.isArray(value)) throw invalidType(name, 'an array', value)
  return Array.from(value, (item, index) => checkItem(item, `${name}[${index}]`))
}

export function checkObject<T extends object>(value: T, name: string): T {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw invalidType(name, 'an object', value)
  return value
}

/** The names of an options type. They are given as keys, so that the compiler refuses a missing or a surplus one. */
export const optionNames = <T>(members: Record<keyof T, true>): readonly string[] => Object.keys(members)

const looseSpelling = (key: string): string => key.replace(/[-_]/g, '').toLowerCase()

/** Refuses a key that differs from one of `names` only in case, `-` or `_`. Other unknown keys are ignored. */
export function checkSpelling(options: object, names: readonly string[], name = 'options'): void {
  for (const key in options) {
    if (names.includes(key)) continue
    const loose = looseSpelling(key)
    const meant = names.find((known) => looseSpelling(known) === loose)
    if (meant === undefined || (options as Record<string, unknown>)[key] === undefined) continue
    throw Object.assign(new TypeError(`"${name}.${key}" must be spelt "${meant}"`), { code: 'ERR_INVALID_ARG_VALUE' })
  }
}

/** An options argument, which may be left out. A public call gives its `names`, to have the spelling checked. */
export function checkOptions<T extends object>(
  value: T | undefined,
  names?: readonly string[],
  name = 'options',
): Partial<T> {
  if (value === undefined) return {}
  checkObject(value, name)
  if (names) checkSpelling(value, names, name)
  return value
}

/** Applies `check` unless the value was left out. */
export function optional<V, T>(
  value: V | undefined,
  name: string,
  check: (value: V, name: string) => T,
): T | undefined {
  return value === undefined ? undefined : check(value, name)
}
