// The expressions in an entry's `Components`, `Tasks` and `Languages`, such as `main and not (help or samples)`.

const MAX_NESTING = 100
const punctuation = new Set(['(', ')', 'not', 'and', 'or'])

/** Names ignore case, and either slash parts a component or task from its parent. */
export const canonicalName = (name: string): string => name.toLowerCase().replaceAll('/', '\\')

const tokensOf = (expression: string): string[] => canonicalName(expression).match(/[()]|[^\s()]+/g) ?? []

const isName = (token: string | undefined): token is string => token !== undefined && !punctuation.has(token)

/** The canonical names that an expression mentions. */
export const namesIn = (expression: string): string[] => tokensOf(expression).filter(isName)

/**
 * `chosen` holds canonical names. `not` binds tightest, then `and`, then `or`, which may be left out before a name: `a b`
 * is `a or b`. Blank text is true. Text that is no expression gives undefined, whatever is chosen.
 */
export function evaluate(expression: string, chosen: ReadonlySet<string>): boolean | undefined {
  const tokens = tokensOf(expression)
  let next = 0
  let isMalformed = false
  const accept = (token: string): boolean => !isMalformed && tokens[next] === token && ++next > 0

  function giveUp(): false {
    isMalformed = true
    return false
  }

  function factor(depth: number): boolean {
    if (depth > MAX_NESTING) return giveUp()
    if (accept('not')) return !factor(depth + 1)
    if (accept('(')) {
      const value = alternatives(depth + 1)
      return accept(')') ? value : giveUp()
    }
    const token = tokens[next++]
    return isName(token) ? chosen.has(token) : giveUp()
  }

  function alternatives(depth: number): boolean {
    let any = false
    do {
      let all = factor(depth)
      while (accept('and')) all = factor(depth) && all
      any ||= all
    } while (accept('or') || (!isMalformed && isName(tokens[next])))
    return any
  }

  const value = tokens.length === 0 || alternatives(0)
  return isMalformed || next < tokens.length ? undefined : value
}
