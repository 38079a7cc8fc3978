// The calls of `[Code]` functions in an entry's `Check`, `BeforeInstall` and `AfterInstall`, such as `Has('a', 2)`.
import { parseTokens, truthOfExpression, UNKNOWN, type Expression, type Truth } from './expression'

export interface Argument {
  /** A `word` is a number or a boolean, and `constants` is the string in `ExpandConstant('…')`. */
  kind: 'string' | 'word' | 'constants'
  /** A string has lost its quotes. */
  text: string
}

export interface WrittenCall {
  name: string
  args: Argument[]
}

export interface Call {
  /** In lower case. */
  name: string
  /** Strings have lost their quotes. */
  args: string[]
}

const isString = (token: string | undefined): token is string => token !== undefined && /^'./s.test(token)

/** A quote inside a string is doubled, which reads as two strings in a row. */
const stringOf = (tokens: string[]): string => tokens.map((token) => token.slice(1, -1)).join("'")

function argumentOf(tokens: string[]): Argument | undefined {
  if (tokens.length > 0 && tokens.every(isString)) return { kind: 'string', text: stringOf(tokens) }
  if (tokens.length === 1 && !/^['()]/.test(tokens[0]!)) return { kind: 'word', text: tokens[0]! }
  const inner = tokens.slice(2, -1)
  const isExpanded = /^expandconstant$/i.test(tokens[0] ?? '') && tokens[1] === '(' && tokens.at(-1) === ')'
  return isExpanded && inner.length > 0 && inner.every(isString)
    ? { kind: 'constants', text: stringOf(inner) }
    : undefined
}

/** Gives undefined unless the text is one call. */
export function parseWrittenCall(text: string): WrittenCall | undefined {
  const [, name, list = ''] = /^(\w+)\s*(?:\((.*)\))?;?$/s.exec(text.trim()) ?? []
  if (name === undefined) return undefined
  const groups: string[][] = list.trim() ? [[]] : []
  for (const [token] of list.matchAll(/'[^']*'|[^\s,'()]+|\S/g)) {
    if (token === ',') groups.push([])
    else groups.at(-1)!.push(token)
  }
  const args = groups.map(argumentOf)
  return args.every((argument) => argument !== undefined) ? { name, args } : undefined
}

/** Likewise, and only if its arguments are known without a machine to expand them on. */
export function parseCall(text: string): Call | undefined {
  const call = parseWrittenCall(text)
  if (!call || call.args.some(({ kind }) => kind === 'constants')) return undefined
  return { name: call.name.toLowerCase(), args: call.args.map((argument) => argument.text) }
}

/** Operators, parentheses, and whole calls with their arguments. */
function tokensOf(check: string): string[] {
  const tokens: string[] = []
  let depth = 0
  let followsName = false
  for (const [token] of check.matchAll(/'[^']*'|\w+|\S/g)) {
    if (depth > 0 || (followsName && token === '(')) {
      tokens[tokens.length - 1] += token
      depth += token === '(' ? 1 : token === ')' ? -1 : 0
      followsName = false
    } else {
      followsName = !/^(not|and|or|\(|\))$/i.test(token)
      tokens.push(followsName ? token : token.toLowerCase())
    }
  }
  return tokens
}

/** The names in the result are the texts of calls. */
export const parseCheck = (check: string): Expression | undefined => parseTokens(tokensOf(check))

const leavesOf = (expression: Expression): string[] =>
  typeof expression === 'string' ? [expression] : expression.operands.flatMap(leavesOf)

/** Gives undefined if the check, or one of its calls, is malformed. */
export function callsIn(check: string): WrittenCall[] | undefined {
  const expression = parseCheck(check)
  const calls = expression === undefined ? undefined : leavesOf(expression).map(parseWrittenCall)
  return calls?.every((call) => call !== undefined) ? calls : undefined
}

/** What cannot be taken apart is unknown. */
export function evaluateCheck(check: string, valueOf: (call: Call) => Truth): Truth {
  const valueOfToken = (token: string): Truth => {
    const call = parseCall(token)
    return call ? valueOf(call) : UNKNOWN
  }
  const expression = parseCheck(check)
  return expression === undefined ? UNKNOWN : truthOfExpression(expression, valueOfToken)
}
