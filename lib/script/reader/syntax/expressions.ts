// Checks the form of expressions, without evaluating them.
import { callsIn, parseWrittenCall, type WrittenCall } from '../../calls'
import { evaluate, namesIn } from '../../expression'
import { scriptError, type Place } from '../../source/line'
import { isIdentifier, isOperator, shown, trim } from './values'

/** Gives the expression as the compiler stores it. `kind` says what the names are, such as `component`. */
export function checkNames(text: string, known: ReadonlySet<string>, kind: string, place: Place): string {
  const expression = trim(text).replaceAll('/', '\\')
  if (expression === '') return ''
  const unknown = namesIn(expression).find((name) => !known.has(name))
  if (unknown !== undefined) throw scriptError(place, `There is no ${kind} ${shown(unknown)}`)
  if (evaluate(expression, known) === undefined) throw scriptError(place, `${shown(text)} is not a valid expression`)
  return expression
}

const isPlain = ({ name, args }: WrittenCall): boolean =>
  isIdentifier(name) && args.every(({ kind, text }) => kind !== 'word' || /^(\d+|true|false)$/i.test(text))

/** As `BeforeInstall` takes it: `Name` or `Name('text', 1, True)`. */
export function isCall(text: string): boolean {
  const call = parseWrittenCall(text)
  return call !== undefined && isPlain(call)
}

const isName = (token = ''): boolean => isIdentifier(token) && !isOperator(token)

/** As `Check` takes it: calls with `not`, `and`, `or` and parentheses. Here an `or` cannot be left out. */
export function isCheck(text: string): boolean {
  const tokens = text.match(/'[^']*'|\w+|\S/g) ?? []
  const lacksOperator = tokens.some((token, index) => (token === ')' || isName(token)) && isName(tokens[index + 1]))
  return tokens.length > 0 && !lacksOperator && (callsIn(text)?.every(isPlain) ?? false)
}
