import { InnoNativeError } from '../core/errors'
import { constantsWithArguments } from './arguments'
import type { ConstantContext } from './context'
import { namedConstant } from './names'
import { askMachine, BadConstant, Span } from './syntax'

export interface ExpandOptions {
  /** The public call that errors name. */
  operation: string
  /** More constants by name, such as `olddata` and `break`. */
  extra?: Readonly<Record<string, string>>
  /** The result is for other programs to read, so it must not name Sysnative, which only 32-bit ones can see. */
  stored?: boolean
}

const DEEPEST_NESTING = 64

/** Bounded and without control characters, since the text may come from an installer's header. */
function quote(constant: string): string {
  const start = constant.length > 80 ? `${constant.slice(0, 80)}…` : constant
  return start.replace(/\p{Cc}/gu, (control) => `%${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
}

/** `expandConstant` without the checks of its arguments. It reads a member of `context` only when that is needed. */
export function expand(text: string, context: ConstantContext, { operation, extra, stored }: ExpandOptions): string {
  function valueOf(body: Span, depth: number): string {
    if (depth > DEEPEST_NESTING) throw new BadConstant(`constants nest at most ${DEEPEST_NESTING} deep`)
    for (const [prefix, evaluate] of constantsWithArguments) {
      if (!body.text.startsWith(prefix)) continue
      return evaluate(body.slice(prefix.length), {
        context,
        expand: (argument) => expandSpan(argument, depth + 1),
      })
    }
    if (extra && Object.hasOwn(extra, body.text)) return extra[body.text]!
    return askMachine(() => namedConstant(body.text, context, stored ?? false))
  }

  /** Says which constant failed. An inner constant's error, and what a caller's function threw, pass unchanged. */
  function locate(error: unknown, constant: Span): unknown {
    if (!(error instanceof BadConstant)) return error
    const position = constant.positionOf(0)
    const message = `Cannot expand ${quote(constant.text)} at position ${position}: ${error.message}`
    return Object.assign(new InnoNativeError(error.code, message, { operation, ...error.details }), { position })
  }

  function expandSpan(span: Span, depth: number): string {
    let result = ''
    let copied = 0
    for (let start: number; (start = span.text.indexOf('{', copied)) >= 0;) {
      result += span.text.slice(copied, start)
      if (span.text[start + 1] === '{') {
        result += '{'
        copied = start + 2
        continue
      }
      const end = span.endOfConstant(start)
      try {
        if (end === undefined) throw new BadConstant('it is not closed; write a literal "{" as "{{"')
        const value = valueOf(span.slice(start + 1, end - 1), depth)
        result += value
        copied = value.endsWith('\\') && span.text[end] === '\\' ? end + 1 : end
      } catch (error) {
        throw locate(error, span.slice(start, end))
      }
    }
    return result + span.text.slice(copied)
  }

  return expandSpan(new Span(text), 1)
}
