// The expressions in an entry's `Components`, `Tasks` and `Languages`, such as `main and not (help or samples)`.

const MAX_NESTING = 100
const punctuation = new Set(['(', ')', 'not', 'and', 'or'])

/** Names ignore case, and either slash parts a component or task from its parent. */
export const canonicalName = (name: string): string => name.toLowerCase().replaceAll('/', '\\')

const tokensOf = (expression: string): string[] => canonicalName(expression).match(/[()]|[^\s()]+/g) ?? []

const isName = (token: string | undefined): token is string => token !== undefined && !punctuation.has(token)

/** The canonical names that an expression mentions. */
export const namesIn = (expression: string): string[] => tokensOf(expression).filter(isName)

/** Three-valued logic: `and` is the least of its operands, `or` the greatest, and `not` the rest up to 1. */
export const NO = 0
export const UNKNOWN = 0.5
export const YES = 1
export type Truth = number

export const truthOf = (value: boolean): Truth => (value ? YES : NO)

/** A name, or an operator with its operands. */
export type Expression = string | { operator: 'not' | 'and' | 'or'; operands: Expression[] }

const joined = (operator: 'and' | 'or', operands: Expression[]): Expression =>
  operands.length === 1 ? operands[0]! : { operator, operands }

/**
 * `not` binds tightest, then `and`, then `or`, which may be left out before a name: `a b` is `a or b`. No tokens at all
 * are true. Tokens that are no expression give undefined.
 */
export function parseTokens(tokens: readonly string[]): Expression | undefined {
  let next = 0
  let isMalformed = false
  const accept = (token: string): boolean => !isMalformed && tokens[next] === token && ++next > 0

  function giveUp(): Expression {
    isMalformed = true
    return ''
  }

  function factor(depth: number): Expression {
    if (depth > MAX_NESTING) return giveUp()
    if (accept('not')) return { operator: 'not', operands: [factor(depth + 1)] }
    if (accept('(')) {
      const inner = alternatives(depth + 1)
      return accept(')') ? inner : giveUp()
    }
    const token = tokens[next++]
    return isName(token) ? token : giveUp()
  }

  function alternatives(depth: number): Expression {
    const any: Expression[] = []
    do {
      const all = [factor(depth)]
      while (accept('and')) all.push(factor(depth))
      any.push(joined('and', all))
    } while (accept('or') || (!isMalformed && isName(tokens[next])))
    return joined('or', any)
  }

  const expression = tokens.length === 0 ? joined('and', []) : alternatives(0)
  return isMalformed || next < tokens.length ? undefined : expression
}

export function truthOfExpression(expression: Expression, valueOf: (name: string) => Truth): Truth {
  if (typeof expression === 'string') return valueOf(expression)
  const values = expression.operands.map((operand) => truthOfExpression(operand, valueOf))
  if (expression.operator === 'not') return YES - values[0]!
  return expression.operator === 'and'
    ? values.reduce((least, value) => Math.min(least, value), YES)
    : values.reduce((greatest, value) => Math.max(greatest, value), NO)
}

export function evaluateTokens(tokens: readonly string[], valueOf: (name: string) => Truth): Truth | undefined {
  const expression = parseTokens(tokens)
  return expression === undefined ? undefined : truthOfExpression(expression, valueOf)
}

/** `valueOf` is given canonical names. Text that is no expression is unknown. */
export const evaluatePartly = (expression: string, valueOf: (name: string) => Truth): Truth =>
  evaluateTokens(tokensOf(expression), valueOf) ?? UNKNOWN

/** `chosen` holds canonical names. Blank text is true, and text that is no expression gives undefined. */
export function evaluate(expression: string, chosen: ReadonlySet<string>): boolean | undefined {
  const value = evaluateTokens(tokensOf(expression), (name) => truthOf(chosen.has(name)))
  return value === undefined ? undefined : value === YES
}
