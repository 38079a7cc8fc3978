// The calls of `[Code]` functions in an entry's `Check`, `BeforeInstall` and `AfterInstall`, such as `Has('a', 2)`.
import { evaluateTokens, UNKNOWN, type Truth } from './expression'

export interface Call {
  /** In lower case. */
  name: string
  /** Strings have lost their quotes. */
  args: string[]
}

/** Gives undefined unless the text is one call, and its arguments are plain strings, numbers or words. */
export function parseCall(text: string): Call | undefined {
  const [, name, list] = /^(\w+)\s*(?:\((.*)\))?;?$/s.exec(text.trim()) ?? []
  if (name === undefined) return undefined
  const args = list?.trim() ? [''] : []
  let previous = ''
  for (const [token] of list?.matchAll(/'[^']*'|[^\s,'()]+|\S/g) ?? []) {
    if (token === "'" || token === '(' || token === ')') return undefined
    if (token === ',') args.push('')
    // A quote inside a string is doubled, which reads as two strings in a row.
    else if (token[0] === "'") args[args.length - 1] += token.slice(previous[0] === "'" ? 0 : 1, -1)
    else args[args.length - 1] += token
    previous = token
  }
  return { name: name.toLowerCase(), args }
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
      tokens.push(token.toLowerCase())
      followsName = !/^(not|and|or|\(|\))$/i.test(token)
    }
  }
  return tokens
}

/** What cannot be taken apart is unknown. */
export function evaluateCheck(check: string, valueOf: (call: Call) => Truth): Truth {
  const valueOfToken = (token: string): Truth => {
    const call = parseCall(token)
    return call ? valueOf(call) : UNKNOWN
  }
  return evaluateTokens(tokensOf(check), valueOfToken) ?? UNKNOWN
}
