// Checks the form of expressions, without evaluating them.
import { evaluate, evaluateTokens, namesIn, YES } from '../../expression'
import { scriptError, type Place } from '../../source/line'
import { lower, shown, trim } from './values'

/** Gives the expression as the compiler stores it. `kind` says what the names are, such as `component`. */
export function checkNames(text: string, known: ReadonlySet<string>, kind: string, place: Place): string {
  const expression = trim(text).replaceAll('/', '\\')
  if (expression === '') return ''
  const unknown = namesIn(expression).find((name) => !known.has(name))
  if (unknown !== undefined) throw scriptError(place, `There is no ${kind} ${shown(unknown)}`)
  if (evaluate(expression, known) === undefined) throw scriptError(place, `${shown(text)} is not a valid expression`)
  return expression
}

const SIGNS = new Map(Object.entries({ not: '!', and: '&', or: '|', true: 'v', false: 'v', expandconstant: 'e' }))
const OPERATORS: Partial<Record<string, string>> = { '!': 'not', '&': 'and', '|': 'or' }
const ARGUMENT = String.raw`(?:s+|v|e\(s+\))`
const CALL = new RegExp(String.raw`[ne](?:\((?:${ARGUMENT},){0,9}(?:${ARGUMENT},?)?\))?`, 'g')

/** One character for a token: `n` is a name, `s` a string (two in a row if it has a quote) and `v` another value. */
function signOf(token: string): string {
  if (/^[a-z_]/i.test(token)) return SIGNS.get(lower(token)) ?? 'n'
  if (/^\d/.test(token)) return 'v'
  return token.length > 1 ? 's' : '(),'.includes(token) ? token : '?'
}

/** Each whole call becomes `c`. */
const shapeOf = (text: string): string =>
  Array.from(text.matchAll(/'[^']*'|[a-z_][\w\\]*|\d+|\S/gi), ([token]) => signOf(token))
    .join('')
    .replace(CALL, 'c')

/** As `BeforeInstall` takes it: `Name` or `Name('text', 1, True)`. */
export const isCall = (text: string): boolean => shapeOf(text) === 'c'

/** As `Check` takes it: calls with `not`, `and`, `or` and parentheses. */
export function isCheck(text: string): boolean {
  const shape = shapeOf(text)
  if (shape === '' || /[^c()!&|]|[c)]c/.test(shape)) return false
  const tokens = Array.from(shape, (sign) => OPERATORS[sign] ?? sign)
  return evaluateTokens(tokens, () => YES) !== undefined
}
