// Which entries a language and a choice of components leave, and which of several with one destination is written.
import { invalidValue } from '../../core/validate'
import type { Entry, SetupOptions } from '../shared/types'
import { corrupt, type Origin } from './errors'
import type { SetupData } from './setup-data'

const MAX_NESTING = 100

/** Names ignore case, and either slash parts a component from its parent. */
const canonical = (name: string): string => name.toLowerCase().replaceAll('/', '\\')

/** `not` binds tightest, then `and`, then `or`, which may be left out: `a b` is `a or b`. */
export function evaluate(expression: string, chosen: ReadonlySet<string>, origin: Origin): boolean {
  const tokens = canonical(expression).match(/[()]|[^\s()]+/g) ?? []
  let next = 0
  const accept = (token: string): boolean => tokens[next] === token && ++next > 0
  const invalid = (): Error => corrupt(origin, 'an entry has a condition that is not an expression')

  function factor(depth: number): boolean {
    if (depth > MAX_NESTING) throw invalid()
    if (accept('not')) return !factor(depth + 1)
    if (accept('(')) {
      const value = alternatives(depth + 1)
      if (!accept(')')) throw invalid()
      return value
    }
    const name = tokens[next++]
    if (name === undefined || [')', 'and', 'or'].includes(name)) throw invalid()
    return chosen.has(name)
  }

  function alternatives(depth: number): boolean {
    let any = false
    do {
      let all = factor(depth)
      while (accept('and')) all = factor(depth) && all
      any ||= all
    } while (accept('or') || (next < tokens.length && tokens[next] !== ')'))
    return any
  }

  const value = tokens.length === 0 || alternatives(0)
  if (next < tokens.length) throw invalid()
  return value
}

function checkName(name: string, option: string, among: { name: string }[]): string {
  if (among.some((known) => canonical(known.name) === canonical(name))) return canonical(name)
  const names = among.slice(0, 50).map((known) => JSON.stringify(known.name))
  throw invalidValue(option, `a name that the installer has (${names.join(', ') || 'it has none'})`, name)
}

function chooseComponents(wanted: readonly string[], setup: SetupData): Set<string> {
  const chosen = new Set<string>()
  const all = setup.components.map(({ name }) => canonical(name))
  for (const item of wanted) {
    const name = checkName(item.replace(/^\*/, ''), 'options.components', setup.components)
    for (const other of all) {
      const isChild = item.startsWith('*') && other.startsWith(`${name}\\`)
      if (other === name || name.startsWith(`${other}\\`) || isChild) chosen.add(other)
    }
  }
  return chosen
}

/** Tests conditions against a choice. Thousands of entries share a few conditions. */
function testerFor(chosen: ReadonlySet<string>, origin: Origin): (condition: string | undefined) => boolean {
  const results = new Map<string, boolean>()
  return (condition) => {
    if (!condition) return true
    if (!results.has(condition)) results.set(condition, evaluate(condition, chosen, origin))
    return results.get(condition)!
  }
}

export function selectEntries(entries: Entry[], setup: SetupData, options: SetupOptions, origin: Origin): Entry[] {
  const { language, components } = options
  const preferred =
    language === undefined
      ? canonical(setup.languages[0]?.name ?? '')
      : checkName(language, 'options.language', setup.languages)
  const fitsLanguage = testerFor(new Set([preferred]), origin)
  const fitsComponents = components === undefined ? () => true : testerFor(chooseComponents(components, setup), origin)

  // Setup installs in order, so the last entry wins, unless it is for another language than an earlier one.
  const winners = new Map<string, Entry>()
  for (const entry of entries) {
    if (!fitsComponents(entry.components) || (language !== undefined && !fitsLanguage(entry.languages))) continue
    const destination = entry.path.toLowerCase()
    const rival = winners.get(destination)
    if (!rival || fitsLanguage(entry.languages) || !fitsLanguage(rival.languages)) winners.set(destination, entry)
  }
  return [...winners.values()]
}
