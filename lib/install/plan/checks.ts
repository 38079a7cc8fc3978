// The parts that the check of a plan is built from. A misspelt member would otherwise be a silent change of what gets
// installed or deleted.
import { checkArray, checkInteger, checkObject, checkOneOf, checkPath, checkText } from '../../core'
import { failure, invalidType, invalidValue } from '../../core'
import { conditionMembers } from './conditions'

/** Throws if the value is wrong. It gives a copy, so that a hook which edits the plan cannot get past the check. */
export type Check = (value: unknown, name: string) => unknown
type Members = Record<string, Check>

/** Inno Setup's flags that are `ERR_UNSUPPORTED`, and not a `TypeError`, in a section that does not list them. */
const unimplementedFlags = `
  allowunsafefiles dontcopy dontverifychecksum download extractarchive gacinstall hidewizard issigverify
  nocompression noencryption sign signcheck signonce skipifnotsilent skipifsilent solidbreak
  sortfilesbyextension sortfilesbyname touch unchecked`
  .split(/\s+/)
  .slice(1)

export const listOf =
  (check: Check): Check =>
  (value, name) =>
    checkArray(value, name, check)

export const oneOf =
  (...choices: readonly unknown[]): Check =>
  (value, name) =>
    checkOneOf(value, name, choices)

export const int32: Check = (value, name) => checkInteger(value, name, -(2 ** 31), 2 ** 32 - 1)

/** A list of arguments, or a Windows command line that is passed on as it is. */
export const commandArguments: Check = (value, name) =>
  typeof value === 'string' ? checkText(value, name) : checkArray(value, name, checkText)

export const texts = (...names: string[]): Members => Object.fromEntries(names.map((name) => [name, checkText]))

/** Gives a Buffer back from the form that `JSON.stringify` gave it, and anything else as it is. */
export function reviveBuffer(value: unknown): unknown {
  const { type, data } = Object(value)
  return type === 'Buffer' && Array.isArray(data) ? Buffer.from(data) : value
}

export function record(required: Members, optional: Members): Check {
  const members = new Map(Object.entries({ ...required, ...optional }))
  const rows = Array.from(members, ([key, check]) => ({ key, check, isRequired: key in required }))
  return (value, name) => {
    const given = checkObject(value as Record<string, unknown>, name)
    const unknown = Object.keys(given).find((key) => !members.has(key))
    if (unknown !== undefined) throw invalidValue(name, `made of ${[...members.keys()].join(', ')}`, unknown)
    const copy: Record<string, unknown> = {}
    for (const { key, check, isRequired } of rows)
      if (isRequired || given[key] !== undefined) copy[key] = check(given[key], `${name}.${key}`)
    return copy
  }
}

export const hook: Check = (value, name) => {
  if (typeof value === 'function' || typeof value === 'string') return value
  throw invalidType(name, 'a function, or the name of one in options.code', value)
}

export const entryOf = (required: Members, optional: Members = {}): Check =>
  record(required, {
    ...optional,
    ...conditionMembers,
    label: checkText,
    check: hook,
    beforeInstall: hook,
    afterInstall: hook,
  })

/** For an entry that may be given as just its `name`. */
export const orName =
  (check: Check): Check =>
  (value, name) =>
    typeof value === 'string' ? { name: checkPath(value, name) } : check(value, name)

/** `opposites` are the pairs of flags that contradict each other. */
export const flagsOf =
  <Flag extends string>(known: readonly Flag[], ...opposites: NoInfer<[Flag, Flag]>[]): Check =>
  (value, name) => {
    const flags = checkArray(value, name, (flag, itemName) => {
      if (known.includes(flag as Flag) || !unimplementedFlags.includes(flag as string))
        return checkOneOf(flag, itemName, known)
      throw failure({ operation: 'install' }, 'ERR_UNSUPPORTED', `The flag '${flag}' in ${name} is not implemented`)
    })
    const clash = opposites.find((pair) => pair.every((flag) => flags.includes(flag)))
    if (clash) throw invalidValue(name, `without both '${clash[0]}' and '${clash[1]}'`, value)
    return flags
  }
