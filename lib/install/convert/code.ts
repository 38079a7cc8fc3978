// What a script needs of its [Code] section, which is never run: either the caller's functions stand in, or it is ignored.
import { findInAnyCase } from '../../constants/arguments'
import { failure, printable, quoted } from '../../core'
import { parseCheck } from '../../script/calls'
import type { Expression } from '../../script/expression'
import type { Skipped } from '../call'
import { missingCalls, type EntryHooks } from '../plan'
import type { Converting } from './options'
import { codeNamesIn, withoutBlanks } from './texts'

type Use = 'check' | 'hook' | 'constant'

const consequences: Record<Use, string> = {
  check: 'Of the entries that depend on it, files, folders, shortcuts and choices stay, and all others are left out',
  hook: 'It is not called',
  constant: 'The entries that need its text are left out, and the directives have their defaults',
}

const MOST_NAMES_SHOWN = 200

/** The check with `value` for each call that `isMissing`, or the opposite under a `not`. */
function assuming(value: boolean, expression: Expression, isMissing: (call: string) => boolean): string {
  if (typeof expression === 'string') return isMissing(expression) ? String(value) : expression
  const { operator, operands } = expression
  if (operator === 'not') return `not ${assuming(!value, operands[0]!, isMissing)}`
  return `(${operands.map((operand) => assuming(value, operand, isMissing)).join(` ${operator} `)})`
}

/** Takes what is missing out of a plan's parts, and keeps the list of it. */
export class MissingCode {
  /** By the name in lower case. */
  readonly #functions = new Map<string, { name: string; uses: Set<Use> }>()
  readonly #leftOut: Skipped[] = []

  constructor(private readonly converting: Converting) {}

  /** Whether the text can be expanded. */
  allows(text: string): boolean {
    const missing = codeNamesIn(text).filter((name) => !findInAnyCase(this.converting.code, name))
    for (const name of missing) this.#note(name, 'constant')
    return missing.length === 0
  }

  /** `isHarmless` says that doing the thing in vain costs the user nothing. Otherwise doubt leaves it undone. */
  check(text: string, isHarmless: boolean): string {
    const isMissing = (call: string): boolean => this.#lacks(call, 'check')
    return isMissing(text) ? assuming(isHarmless, parseCheck(text)!, isMissing) : text
  }

  /** Gives undefined for an entry that cannot do without what is missing. */
  entry<Entry extends EntryHooks>(entry: Entry, isHarmless: boolean): Entry | undefined {
    const { check, beforeInstall, afterInstall, label, ...members } = entry
    const hook = (text: unknown): string => (typeof text !== 'string' || this.#lacks(text, 'beforeInstall') ? '' : text)
    const hooks = withoutBlanks({
      check: typeof check === 'string' ? this.check(check, isHarmless) : undefined,
      beforeInstall: hook(beforeInstall),
      afterInstall: hook(afterInstall),
    })
    const lacking = Object.values(members).filter((value) => typeof value === 'string' && !this.allows(value))
    if (lacking.length === 0) return { label, ...members, ...hooks } as Entry
    this.#leftOut.push({
      target: label!,
      reason: `it needs [Code] that is ignored, in ${quoted(lacking[0] as string)}`,
    })
    return undefined
  }

  /** Throws unless all is there, or the caller ignores it. `features` are other things that stand in the way. */
  conclude(events: readonly string[], features: readonly string[]): Skipped[] {
    const { converting } = this
    const functions = [...this.#functions.values()]
    const names = functions.map(({ name }) => name)
    const listed = (items: readonly string[]): string =>
      items.slice(0, MOST_NAMES_SHOWN).join(', ') + (items.length > MOST_NAMES_SHOWN ? ' and more' : '')
    const needsCode = !converting.ignoreCode && names.length + events.length > 0
    if (needsCode || features.length > 0) {
      const sentences = [
        features.length > 0 && `The installer uses what is not implemented: ${listed(features)}`,
        needsCode && 'Pascal code is never run',
        needsCode && names.length > 0 && `options.code lacks these functions: ${listed(names)}`,
        needsCode && events.length > 0 && `These events of [Code] would not run: ${listed(events)}`,
        needsCode && 'To install without them, set ignoreCode',
      ]
      const error = failure(converting, 'ERR_UNSUPPORTED', printable(sentences.filter(Boolean).join('. ')))
      throw Object.assign(error, needsCode && { missingCode: [...names, ...events] })
    }
    return [
      ...events.map((target) => ({ target, reason: 'this event of [Code] is ignored' })),
      ...functions.map(({ name: target, uses }) => ({
        target,
        reason: ['this function of [Code] is ignored', ...Array.from(uses, (use) => consequences[use])].join('. '),
      })),
      ...this.#leftOut,
    ]
  }

  #lacks(text: string, kind: 'check' | 'beforeInstall'): boolean {
    const missing = missingCalls(text, kind, this.converting.code)
    if (!missing) throw failure(this.converting, 'ERR_CORRUPT_DATA', `${quoted(text)} is no call of a function`)
    for (const { name } of missing) this.#note(name, kind === 'check' ? 'check' : 'hook')
    return !this.allows(text) || missing.length > 0
  }

  #note(name: string, use: Use): void {
    const key = name.toLowerCase()
    if (!this.#functions.has(key)) this.#functions.set(key, { name, uses: new Set() })
    this.#functions.get(key)!.uses.add(use)
  }
}
