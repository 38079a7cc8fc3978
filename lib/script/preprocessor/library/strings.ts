// Strings, numbers and conversions.
import { stop } from '../state/fault'
import type { Session } from '../state/session'
import { lowerCase, sameText, trim, upperCase } from '../state/text'
import { int64, MAX_INT, MIN_INT, parseInteger, toInteger, toText, typeOfValue } from '../state/values'
import type { Value, Variable } from '../state/values'
import { func, int, macro, ref, str, type Entries } from './entries'

/** Positions count from 1. */
function copy(text: string, position: bigint, count = MAX_INT): string {
  const start = Math.max(Number(position) - 1, 0)
  return count > 0 ? text.slice(start, start + Number(count)) : ''
}

function replaceAll({ budget }: Session, text: string, old = '', replacement = ''): string {
  if (!old) return text
  budget.spendOnSearch(old, text)
  const parts = text.split(old)
  budget.spend(parts.length / 2)
  budget.check('stringLength', text.length + (parts.length - 1) * (replacement.length - old.length))
  return parts.join(replacement)
}

function addQuotes(untrimmed: string): string {
  const text = trim(untrimmed)
  return text.includes(' ') && !(text.startsWith('"') && text.endsWith('"')) ? `"${text}"` : text
}

function power({ budget }: Session, base: bigint, exponent: bigint): bigint {
  // The compiler recurses once for each factor, and for ever if the exponent is negative.
  budget.check('callDepth', BigInt.asUintN(64, exponent))
  budget.spend(4 * Number(exponent))
  return base ** exponent
}

export const isYes = (text: string): boolean => ['yes', 'true', '1'].includes(lowerCase(text))

export const STRING_ENTRIES: Entries = {
  Int: func('a|i', (_, value: Value, fallback?: bigint) =>
    typeof value === 'string' && fallback !== undefined ? (parseInteger(value) ?? fallback) : toInteger(value),
  ),
  Str: func('a', (_, value: Value) => toText(value)),
  TypeOf2: macro([{ name: 'Expr', type: 'any' }], (_, value: Value) => typeOfValue(value)),

  Len: func('s', (_, text: string) => text.length),
  Copy: func('si|i', (_, text: string, position: bigint, count?: bigint) => copy(text, position, count)),
  Pos: func('ss', ({ budget }, wanted: string, text: string) => {
    budget.spendOnSearch(wanted, text)
    return wanted ? text.indexOf(wanted) + 1 : 0
  }),
  RPos: func('ss', ({ budget }, wanted: string, text: string) => {
    budget.spendOnSearch(wanted, text)
    return text.lastIndexOf(wanted) + 1
  }),
  LowerCase: func('s', (_, text: string) => lowerCase(text)),
  UpperCase: func('s', (_, text: string) => upperCase(text)),
  Trim: func('s', (_, text: string) => trim(text)),
  AddQuotes: func('s', (_, text: string) => addQuotes(text)),
  StringChange: func('sss', replaceAll),
  Delete: macro(
    [ref('S', 'str'), int('Index'), int('Count', MAX_INT)],
    (_, target: Variable, at: bigint, count: bigint) => {
      const text = toText(target.value)
      return (target.value = copy(text, 1n, int64(at - 1n)) + copy(text, int64(at + count)))
    },
  ),
  Insert: macro([ref('S', 'str'), int('Index'), str('Substr')], (_, target: Variable, at: bigint, added: string) => {
    const text = toText(target.value)
    return (target.value = copy(text, 1n, int64(at - 1n)) + added + copy(text, at))
  }),
  DeleteToFirstPeriod: macro([ref('S', 'str')], (_, target: Variable) => {
    const text = toText(target.value)
    target.value = text.slice(text.indexOf('.') + 1)
    return text.slice(0, Math.max(text.indexOf('.'), 0))
  }),
  YesNo: macro([str('S')], (_, text: string) => isYes(text)),
  SameText: macro([str('S1'), str('S2')], (_, a: string, b: string) => sameText(a, b)),
  // In Inno Setup 6.4 this one ignores case too.
  SameStr: macro([str('S1'), str('S2')], (_, a: string, b: string) => sameText(a, b)),

  Power: macro([int('X'), int('P', 2n)], power),
  // In Inno Setup 6.4 the third number counts only where the first beats the second.
  Min: macro([int('A'), int('B'), int('C', MAX_INT)], (_, a: bigint, b: bigint, c: bigint) =>
    a >= b ? b : a < c ? a : c,
  ),
  Max: macro([int('A'), int('B'), int('C', MIN_INT)], (_, a: bigint, b: bigint, c: bigint) =>
    a <= b ? b : a > c ? a : c,
  ),

  // There is no console to show these on.
  Message: func('s', () => null),
  Warning: func('s', () => null),
  Error: func('s', (_, text: string) => {
    throw stop(text)
  }),
}
