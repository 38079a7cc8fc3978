// What a script needs of its [Code] section, which is never run: either the caller's functions stand in, or it is ignored.
import { findInAnyCase } from '../../constants/arguments'
import { failure, printable, quoted } from '../../core'
import { callsIn, parseCheck } from '../../script/calls'
import { canonicalName, type Expression } from '../../script/expression'
import type { Skipped } from '../call'
import { has, missingCalls, type EntryHooks, type Flagged } from '../plan'
import type { Converting } from './options'
import { codeNamesIn, withoutBlanks } from './texts'

type Use = 'check' | 'builtIn' | 'hook' | 'constant'

const consequences: Record<Use, string> = {
  check:
    "Of the entries that depend on it, files, folders, shortcuts and choices stay and replace no file of the user's, and all others are left out",
  builtIn: "Setup's own function of that name is called in its place",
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

  /** The canonical names of the components and tasks that are offered only because a check is ignored. */
  readonly #doubtfulChoices = new Set<string>()
  readonly #ownFunctions: ReadonlySet<string>

  /** `ownFunctions` are those that the script defines, in lower case. */
  constructor(
    private readonly converting: Converting,
    ownFunctions: readonly string[],
  ) {
    this.#ownFunctions = new Set(ownFunctions)
  }

  /** Components come before tasks, and parents before their children. */
  noteChoices(offers: readonly { name: string; check: string; components?: string }[]): void {
    for (const { name, check, components = '' } of offers) {
      const key = canonicalName(name)
      const parent = key.slice(0, Math.max(key.lastIndexOf('\\'), 0))
      if (this.#lacks(check, 'check') || this.#mentionsDoubtfulChoice(`${parent} ${components} ${check}`))
        this.#doubtfulChoices.add(key)
    }
  }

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
    const lacking = Object.entries(members).filter(([, value]) => typeof value === 'string' && !this.allows(value))
    const hasDoubtfulChoice = this.#mentionsDoubtfulChoice(
      `${entry.components ?? ''} ${entry.tasks ?? ''} ${check ?? ''}`,
    )
    // The text itself is not shown, since it may hold a password.
    const reason =
      lacking.length > 0
        ? `its ${lacking[0]![0]} needs [Code] that is ignored`
        : hasDoubtfulChoice && !isHarmless && 'it depends on a component or task whose check is ignored'
    if (reason) return void this.#leftOut.push({ target: label!, reason })
    const kept: Flagged = { label, ...members, ...hooks } as Flagged
    const isDoubtfulFile = 'destDir' in entry && (hasDoubtfulChoice || hooks.check !== check)
    if (isDoubtfulFile && !has(kept, 'onlyifdoesntexist')) kept.flags = [...(kept.flags ?? []), 'keepchanged']
    return kept as Entry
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
    for (const { name } of this.#ownFunctions.size > 0 && kind === 'check' ? (callsIn(text) ?? []) : []) {
      const isOwn = this.#ownFunctions.has(name.toLowerCase()) && !findInAnyCase(this.converting.code, name)
      if (isOwn && !missing.some((call) => call.name === name)) this.#note(name, 'builtIn')
    }
    return !this.allows(text) || missing.length > 0
  }

  #mentionsDoubtfulChoice(text: string): boolean {
    if (this.#doubtfulChoices.size === 0) return false
    return (canonicalName(text).match(/[\w\\]+/g) ?? []).some((name) => this.#doubtfulChoices.has(name))
  }

  #note(name: string, use: Use): void {
    const key = name.toLowerCase()
    if (!this.#functions.has(key)) this.#functions.set(key, { name, uses: new Set() })
    this.#functions.get(key)!.uses.add(use)
  }
}
