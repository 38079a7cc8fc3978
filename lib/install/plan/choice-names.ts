// Looking up the names of types, components and tasks.
import { invalidValue } from '../../core'
import { canonicalName } from '../../script/expression'
import { nameOf, type PlanOffer } from './choice-types'

type Names = readonly (PlanOffer | string)[]

const MAX_NAMES_SHOWN = 50
const none: Names = []
const sets = new WeakMap<Names, ReadonlySet<string>>()

/** The canonical names in a list. The set is kept, because every entry of a plan asks, so the list must not change. */
export function nameSetOf(list: Names = none): ReadonlySet<string> {
  if (!sets.has(list)) sets.set(list, new Set(list.map((offer) => canonicalName(nameOf(offer)))))
  return sets.get(list)!
}

/** `where` is the argument or member that mentions `name`. */
export function checkDeclared(name: string, where: string, kind: string, declared: Names = none): void {
  if (nameSetOf(declared).has(canonicalName(name))) return
  const shown = declared.slice(0, MAX_NAMES_SHOWN).map(nameOf).join(', ') || 'it has none'
  throw invalidValue(
    where,
    `among the plan's ${kind} (${shown}${declared.length > MAX_NAMES_SHOWN ? ', …' : ''})`,
    name,
  )
}

/** 0 for a name without a parent. */
export const depthOf = (name: string): number => name.split(/[\\/]/).length - 1
