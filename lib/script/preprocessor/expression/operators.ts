import type { Budget } from '../state/budget'
import { Fault } from '../state/fault'
import { upperCase } from '../state/text'
import { fromBoolean, int64, type Value } from '../state/values'

function divisor(value: bigint): bigint {
  if (value === 0n) throw new Fault('Division by zero')
  return value
}

const ARITHMETIC: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << (b & 63n),
  '>>': (a, b) => BigInt.asUintN(64, a) >> (b & 63n),
  '&&': (a, b) => fromBoolean(a !== 0n && b !== 0n),
  '||': (a, b) => fromBoolean(a !== 0n || b !== 0n),
}

const COMPARISONS: Record<string, <Type extends bigint | string>(a: Type, b: Type) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
}

function onStrings(operator: string, a: string, b: string, budget: Budget): Value {
  if (operator === '+') {
    budget.check('stringLength', a.length + b.length)
    return a + b
  }
  // The compiler accepts these two, and gives false whatever the strings are.
  if (operator === '&&' || operator === '||') return 0n
  const compare = COMPARISONS[operator]
  if (!compare) throw new Fault(`${operator} does not work on strings`)
  budget.spendOnText(a.length + b.length)
  return fromBoolean(compare(upperCase(a), upperCase(b)))
}

/** Void takes the type of the other side. */
export function binary(operator: string, left: Value, right: Value, budget: Budget): Value {
  const empty = typeof (left ?? right) === 'string' ? '' : 0n
  const [a, b] = [left ?? empty, right ?? empty]
  if (typeof a === 'string' && typeof b === 'string') return onStrings(operator, a, b, budget)
  if (typeof a === 'string' || typeof b === 'string') {
    throw new Fault(`${operator} does not work on a string and an integer. Convert one with Str() or Int()`)
  }
  const compare = COMPARISONS[operator]
  return compare ? fromBoolean(compare(a, b)) : int64(ARITHMETIC[operator]!(a, b))
}

export function unary(operator: string, value: Value): bigint {
  if (typeof value === 'string') throw new Fault(`${operator} does not work on a string`)
  const integer = value ?? 0n
  if (operator === '!') return fromBoolean(integer === 0n)
  return operator === '~' ? ~integer : operator === '-' ? int64(-integer) : integer
}

/** Whether the left side is the result already. The parser's options `b` and `m` allow that. */
export function isSettled(operator: string, left: Value, options: ReadonlySet<string>): boolean {
  if (typeof left === 'string') return false
  if (operator === '||' || operator === '&&') return options.has('b') && Boolean(left) === (operator === '||')
  return !left && options.has('m') && ['*', '/', '%', '<<', '>>'].includes(operator)
}
