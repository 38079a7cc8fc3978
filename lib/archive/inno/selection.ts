// Which entries a language, components and an architecture leave, and which of several with one destination is written.
import { quoted } from '../../core/errors'
import { invalidValue } from '../../core/validate'
import { canonicalName, evaluate, UNKNOWN } from '../../script/expression'
import type { ReadContext, Selection } from '../shared/container'
import type { Entry, SkippedEntry } from '../shared/types'
import { corrupt, type Origin } from './errors'
import type { Listing } from './listing'
import { Machine, remembering } from './machine'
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

/** The one language, or in a GOG installer the game's and the wizard's. */
function chooseLanguage(wanted: string | undefined, setup: SetupData, { gameLanguages }: Listing): Set<string> {
  const first = canonicalName(setup.languages[0]?.name ?? '')
  if (gameLanguages.length === 0) {
    return new Set([wanted === undefined ? first : checkName(wanted, 'options.language', setup.languages)])
  }
  const names = gameLanguages.map(canonicalName)
  const usual = [first, 'en-us'].find((name) => names.includes(name)) ?? names[0]!
  const offered = [...gameLanguages.map((name) => ({ name })), ...setup.languages]
  const chosen = wanted === undefined ? usual : checkName(wanted, 'options.language', offered)
  if (!names.includes(chosen)) return new Set([usual, chosen])
  return new Set(names.includes(first) ? [chosen] : [chosen, first])
}

function testerFor(chosen: ReadonlySet<string>, origin: Origin): (condition: string | undefined) => boolean {
  const test = remembering((condition) => {
    const result = evaluate(condition, chosen)
    if (result === undefined) throw corrupt(origin, 'an entry has a condition that is not an expression')
    return result
  })
  return (condition) => !condition || test(condition)
}

/** Windows ignores case. */
const destinationOf = ({ path, extractedAs = path }: Entry): string => extractedAs.toLowerCase()

/** Judges entries by one call's options. */
class Judge {
  private readonly machine: Machine
  private readonly language: Set<string>
  private readonly fitsLanguage: (condition: string | undefined) => boolean
  private readonly fitsComponents: ((condition: string | undefined) => boolean) | undefined

  constructor(
    private readonly setup: SetupData,
    private readonly listing: Listing,
    private readonly options: ReadContext,
    origin: Origin,
  ) {
    this.language = chooseLanguage(options.language, setup, listing)
    this.fitsLanguage = testerFor(this.language, origin)
    this.fitsComponents = options.components && testerFor(chooseComponents(options.components, setup), origin)
    this.machine = new Machine(options.architecture, setup, origin)
  }

  /** Why an option that the caller gave leaves the entry out. The default of an option only decides between rivals. */
  exclusionOf(entry: Entry): string | undefined {
    if (this.fitsComponents?.(entry.components) === false) {
      return `it is for the components ${quoted(entry.components!)}, which do not fit those chosen`
    }
    if (this.options.language !== undefined && !this.fitsLanguage(entry.languages)) return this.otherLanguage(entry)
    return this.options.architecture && this.objectionTo(entry)
  }

  /** Setup installs in order, so of two that suit equally well the later one wins. */
  replaces(later: Entry, earlier: Entry): boolean {
    return this.rankOf(later) >= this.rankOf(earlier)
  }

  whyLost(loser: Entry, winner: Entry): string {
    if (this.rankOf(loser) < this.rankOf(winner)) {
      const isRedirected = this.machine.isRedirected(loser) && !this.machine.isRedirected(winner)
      const redirection = 'it is for the 32-bit system folder, and the 64-bit file has the same path'
      return this.objectionTo(loser) ?? (isRedirected ? redirection : this.otherLanguage(loser))
    }
    const place = winner.extractedAs ?? winner.path
    const reason = `a later entry has the same destination${place === loser.path ? '' : `, ${quoted(place)}`}`
    const doubt = this.doubtAbout(winner)
    return doubt ? `${reason}, though Setup installs that one only if ${doubt}` : reason
  }

  private rankOf(entry: Entry): number {
    const runs = this.objectionTo(entry) ? 0 : 4
    return runs + (this.machine.isRedirected(entry) ? 0 : 2) + (this.fitsLanguage(entry.languages) ? 1 : 0)
  }

  private objectionTo(entry: Entry): string | undefined {
    return this.machine.objectionTo(entry, this.fitsComponents !== undefined)
  }

  private otherLanguage({ languages }: Entry): string {
    return `it is for the languages ${quoted(languages!)}, and the language is ${quoted([...this.language][0]!)}`
  }

  /** The condition of an entry that nothing here decides, if it has one. */
  private doubtAbout(entry: Entry): string | undefined {
    const { check, components, tasks } = entry
    if (check && this.machine.checkValue(check) === UNKNOWN) {
      return `its check ${quoted(check)} is true, which is unknown without running the installer`
    }
    if (components && !this.fitsComponents) return `its components ${quoted(components)} are chosen`
    if (tasks) return `its tasks ${quoted(tasks)} are chosen`
    const { minVersion, onlyBelowVersion } = this.listing.fileOf.get(entry)?.record ?? {}
    const hasOwnRange = onlyBelowVersion || (minVersion && minVersion !== this.setup.header.minVersion)
    return hasOwnRange ? 'the version of Windows suits it' : undefined
  }
}

export function selectEntries(
  entries: Entry[],
  setup: SetupData,
  listing: Listing,
  options: ReadContext,
  origin: Origin,
): Selection {
  // The options have no say over placed entries, so they need not suit the installer.
  if (options.places && entries.length === 0) return { entries, skipped: [] }
  const judge = new Judge(setup, listing, options, origin)
  const winners = new Map<string, Entry>()
  for (const entry of entries) {
    if (judge.exclusionOf(entry)) continue
    const destination = destinationOf(entry)
    const rival = winners.get(destination)
    if (!rival || judge.replaces(entry, rival)) winners.set(destination, entry)
  }

  const skipped: SkippedEntry[] = []
  for (const entry of winners.size === entries.length ? [] : entries) {
    const winner = winners.get(destinationOf(entry))
    // A folder that another entry makes is not left out.
    if (winner === entry || (entry.type === 'directory' && winner?.type === 'directory')) continue
    skipped.push({ path: entry.path, reason: judge.exclusionOf(entry) ?? judge.whyLost(entry, winner!) })
  }
  return { entries: [...winners.values()], skipped }
}
