// The conditions that every entry of a plan takes.
import { checkText, invalidValue, onWindows } from '../../core'
import { canonicalName, evaluate, namesIn } from '../../script/expression'
import { getWindowsVersion } from '../../system/os-info'
import type { Check } from './checks'
import { checkDeclared, nameSetOf } from './choice-names'
import type { Choice, Choices, MachineConditions } from './choice-types'
import { isZero, parseBound, reaches, staysBelow, type Windows } from './windows-range'

/**
 * An entry is processed only if all of these hold. An expression joins names with `and`, `or`, `not` and parentheses,
 * and a space between names means `or`.
 */
export interface EntryConditions extends MachineConditions {
  /** An expression over the chosen components, such as `main and not help/german`. */
  components?: string | undefined
  /** An expression over the chosen tasks. */
  tasks?: string | undefined
}

const expression: Check = (value, name) => {
  const text = checkText(value, name)
  // Otherwise `de,fr` or `!de` would pass for the name of a language that is never chosen.
  if (!/[^\w\s()\\/-]/.test(text) && evaluate(text, nameSetOf()) !== undefined) return text
  throw invalidValue(name, 'an expression of names with and, or, not and parentheses', value)
}

const version: Check = (value, name) => {
  if (parseBound(checkText(value, name))) return value
  throw invalidValue(name, "a version of Windows, such as '10.0', '10.0.22000' or '6.1sp1'", value)
}

export const machineConditionMembers: Record<string, Check> = {
  languages: expression,
  minVersion: version,
  onlyBelowVersion: version,
}

export const conditionMembers: Record<string, Check> = {
  components: expression,
  tasks: expression,
  ...machineConditionMembers,
}

/** Throws for a component or task that the plan does not declare. `name` is the entry's, such as `plan.files[2]`. */
export function checkConditionNames(entry: EntryConditions, name: string, plan: Choices): void {
  for (const kind of ['components', 'tasks'] as const) {
    if (!entry[kind]) continue
    for (const mentioned of namesIn(entry[kind])) checkDeclared(mentioned, `${name}.${kind}`, kind, plan[kind])
  }
}

let thisWindows: Windows | undefined

export function whyNotThisVersion(
  { minVersion, onlyBelowVersion }: MachineConditions,
  given?: Windows,
): string | undefined {
  const minimum = minVersion === undefined ? undefined : parseBound(minVersion)
  const limit = onlyBelowVersion === undefined ? undefined : parseBound(onlyBelowVersion)
  const hasLimit = limit !== undefined && !isZero(limit)
  if (!minimum && !hasLimit) return undefined

  const windows = given ?? (onWindows ? (thisWindows ??= getWindowsVersion()) : undefined)
  const actual = windows ? `${windows.major}.${windows.minor}.${windows.build}` : process.platform
  if (minimum && !(windows && reaches(windows, minimum))) {
    if (isZero(minimum)) return 'it is for no version of Windows'
    return `it is for Windows ${minVersion} or later, and this is ${actual}`
  }
  if (hasLimit && !(windows && staysBelow(windows, limit))) {
    return `it is for Windows below ${onlyBelowVersion}, and this is ${actual}`
  }
  return undefined
}

/** Gives undefined if the entry, which has been checked, is processed. `windows` stands in for this machine's version. */
export function whyLeftOut(
  entry: EntryConditions,
  choice: Pick<Choice, 'components' | 'tasks'>,
  language: string,
  windows?: Windows,
): string | undefined {
  for (const kind of ['components', 'tasks'] as const) {
    const condition = entry[kind]
    if (condition && !evaluate(condition, nameSetOf(choice[kind])))
      return `the chosen ${kind} do not meet "${condition}"`
  }
  if (entry.languages && !evaluate(entry.languages, new Set([canonicalName(language)]))) {
    return `the language "${language}" does not meet "${entry.languages}"`
  }
  return whyNotThisVersion(entry, windows)
}
