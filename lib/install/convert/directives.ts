// Reading [Setup]'s text and its yes-or-no expressions before there is a folder, as Setup does when it starts.
import type { ConstantContext } from '../../constants/context'
import { expand } from '../../constants/expand'
import { checkString, hasCode, messageOf, onWindows } from '../../core'
import type { HookContext, Installation, Skipped } from '../call'
import { codeForConstants, evaluateCheck, type Calling } from '../plan'
import type { MissingCode } from './code'
import type { Converting } from './options'

/** What is known so far. It is filled in step by step, since the language depends on the `AppId`, and the names on that. */
export interface Known extends ConstantContext, Pick<Calling, 'architecture'> {
  mode: 'admin' | 'user'
  bitness: 32 | 64
  previous?: Installation | undefined
}

const booleanOf = (text: string): boolean | undefined =>
  /^(yes|true|1)$/i.test(text) ? true : /^(no|false|0)$/i.test(text) ? false : undefined

export class Directives {
  readonly #hookContext: HookContext

  constructor(
    private readonly known: Known,
    private readonly converting: Converting,
    private readonly missing: MissingCode,
    private readonly skipped: Skipped[],
  ) {
    this.#hookContext = {
      expandConstant: (text) => expand(checkString(text, 'text'), known, { operation: converting.operation }),
      get previous() {
        return known.previous
      },
      components: [],
      tasks: [],
    }
    known.code = codeForConstants(converting.code, this.#hookContext)
  }

  /** The text with its constants, or nothing if it needs code that is missing. */
  unexpanded(text: string): string {
    return this.missing.allows(text) ? text : ''
  }

  /** Gives nothing, and reports it, for text that only Windows can expand. */
  expanded(directive: string, text: string): string {
    try {
      return this.#hookContext.expandConstant(this.unexpanded(text))
    } catch (error) {
      if (onWindows || !hasCode(error, 'ERR_UNSUPPORTED_PLATFORM')) throw error
      this.skipped.push({ target: `[Setup] ${directive}`, reason: messageOf(error) })
      return ''
    }
  }

  /** For the caller's dialogs. It has no part in installing, so what cannot be expanded yet stays as it is. */
  description(text: string): string {
    try {
      return text.includes('{code:') ? text : this.#hookContext.expandConstant(text)
    } catch {
      return text
    }
  }

  /** A boolean, or a check for `install` to evaluate. */
  condition(text: string): boolean | string {
    return booleanOf(text) ?? this.missing.check(text, true)
  }

  async holds(text: string): Promise<boolean> {
    const condition = this.condition(text)
    if (typeof condition === 'boolean') return condition
    return evaluateCheck(condition, { ...this.known, code: this.converting.code, hookContext: this.#hookContext })
  }
}
