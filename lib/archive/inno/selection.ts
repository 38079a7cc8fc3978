// Which entries a language and a choice of components leave, and which of several with one destination is written.
import { invalidValue } from '../../core/validate'
import { canonicalName, evaluate } from '../../script/expression'
import type { Entry, SetupOptions } from '../shared/types'
import { corrupt, type Origin } from './errors'
import type { SetupData } from './setup-data'

function checkName(name: string, option: string, among: { name: string }[]): string {
  if (among.some((known) => canonicalName(known.name) === canonicalName(name))) return canonicalName(name)
  const names = among.slice(0, 50).map((known) => JSON.stringify(known.name))
  throw invalidValue(option, `a name that the installer has (${names.join(', ') || 'it has none'})`, name)
}

function chooseComponents(wanted: readonly string[], setup: SetupData): Set<string> {
  const chosen = new Set<string>()
  const all = setup.components.map(({ name }) => canonicalName(name))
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
    const result = results.get(condition) ?? evaluate(condition, chosen)
    if (result === undefined) throw corrupt(origin, 'an entry has a condition that is not an expression')
    results.set(condition, result)
    return result
  }
}

export function selectEntries(entries: Entry[], setup: SetupData, options: SetupOptions, origin: Origin): Entry[] {
  const { language, components } = options
  const preferred =
    language === undefined
      ? canonicalName(setup.languages[0]?.name ?? '')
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
