// Which of a plan's types, components and tasks are offered on this machine.
import { canonicalName, namesIn } from '../../script/expression'
import { depthOf } from './choice-names'
import type { Choices, PlanOffer } from './choice-types'
import { whyLeftOut, type EntryConditions } from './conditions'
import type { Windows } from './windows-range'

export interface ChoiceMachine {
  language: string
  /** Calls an offer's `check`. */
  check(hook: NonNullable<PlanOffer['check']>): Promise<unknown>
  /** Stands in for this machine's version. */
  windows?: Windows | undefined
}

export interface Offered<Offer> {
  offers: Offer[]
  /** Why the others are not offered, by their canonical names. */
  withdrawn: Map<string, string>
}

async function whyWithdrawn(
  offer: PlanOffer,
  machine: ChoiceMachine,
  components: string[],
): Promise<string | undefined> {
  const reason = whyLeftOut(offer, { components, tasks: [] }, machine.language, machine.windows)
  if (reason !== undefined || !offer.check) return reason
  return (await machine.check(offer.check)) ? undefined : 'its check said no'
}

export async function offeredTypes<Offer extends PlanOffer>(
  types: readonly Offer[],
  machine: ChoiceMachine,
): Promise<Offered<Offer>> {
  const result: Offered<Offer> = { offers: [], withdrawn: new Map() }
  for (const type of types) {
    const reason = await whyWithdrawn(type, machine, [])
    if (reason === undefined) result.offers.push(type)
    else result.withdrawn.set(canonicalName(type.name), reason)
  }
  return result
}

/** For components and tasks, whose children go with them. `components` are the chosen ones, which tasks may ask for. */
export async function offeredTree<Offer extends PlanOffer>(
  declared: readonly Offer[],
  machine: ChoiceMachine,
  components: string[] = [],
): Promise<Offered<Offer>> {
  const result: Offered<Offer> = { offers: [], withdrawn: new Map() }
  /** The canonical names of the offers that can still take children, by depth. */
  const open: string[] = []
  let justOffered: string | undefined
  for (const offer of declared) {
    const depth = depthOf(offer.name)
    const key = canonicalName(offer.name)
    const reason = depth > open.length ? 'its parent is not offered' : await whyWithdrawn(offer, machine, components)
    if (reason === undefined) {
      result.offers.push(offer)
      open.splice(depth, Infinity, key)
      justOffered = key
      continue
    }
    result.withdrawn.set(key, reason)
    // Variants of one name that follow each other share the children after them.
    if (key === justOffered) continue
    open.splice(depth)
    justOffered = undefined
  }
  return result
}

/** The canonical names in the conditions of all the plan's lists, whether or not those entries will be processed. */
export function mentionedIn(plan: Choices, kind: 'components' | 'tasks'): Set<string> {
  const conditions = new Set<string>()
  for (const list of Object.values(plan).filter(Array.isArray)) {
    for (const entry of list as (EntryConditions | string)[]) {
      if (typeof entry === 'object' && entry[kind]) conditions.add(entry[kind])
    }
  }
  return new Set([...conditions].flatMap(namesIn))
}
