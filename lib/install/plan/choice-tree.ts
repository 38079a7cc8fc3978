// Components or tasks as a tree, in which choosing one affects its parents, children and rivals. Setup makes even a
// silent choice by ticking the boxes of its wizard one after the other, so the order of the calls matters here too.
import { canonicalName } from '../../script/expression'
import { depthOf } from './choice-names'
import type { PlanOffer } from './choice-types'
import { has } from './entries'

/** Exclusive siblings that follow each other. At most one is chosen. */
interface Rivals<Offer> {
  winner?: ChoiceNode<Offer> | undefined
  /** The first that is not fixed. It steps in when the parent is chosen and none of them is. */
  fallback?: ChoiceNode<Offer> | undefined
}

export interface ChoiceNode<Offer> {
  readonly offer: Offer
  /** The canonical name. */
  readonly key: string
  readonly parent: ChoiceNode<Offer> | undefined
  readonly children: ChoiceNode<Offer>[]
  readonly rivals: Rivals<Offer> | undefined
  readonly isFixed: boolean
  /** Whether it can be chosen while none of its children is. */
  readonly standsAlone: boolean
  isChosen: boolean
  // These two save a walk over all siblings for each change, which would take quadratic time.
  chosenChildren: number
  readonly undecided: Set<Rivals<Offer>>
}

export type Change = 'choose' | 'choose-with-children' | 'drop'

function store<Offer extends PlanOffer>(node: ChoiceNode<Offer>, isChosen: boolean): void {
  if (node.isChosen === isChosen) return
  const { parent, rivals } = node
  if (isChosen && rivals?.winner) changeDownwards(rivals.winner, 'drop')
  node.isChosen = isChosen
  if (parent) parent.chosenChildren += isChosen ? 1 : -1
  if (!rivals) return
  rivals.winner = isChosen ? node : undefined
  if (isChosen) parent?.undecided.delete(rivals)
  else parent?.undecided.add(rivals)
}

/** A chosen child overrules the wish, and so does a parent's having nothing to install. */
function settle<Offer extends PlanOffer>(node: ChoiceNode<Offer>, isWanted: boolean): void {
  store(node, node.chosenChildren > 0 || (isWanted && (node.standsAlone || node.children.length === 0)))
}

function follows<Offer extends PlanOffer>(child: ChoiceNode<Offer>, change: Change): boolean {
  if (child.isFixed) return false
  if (change === 'drop') return true
  if (child.rivals) return (child.rivals.winner ?? child) === child
  return change === 'choose-with-children' && !has(child.offer, 'dontinheritcheck')
}

function changeDownwards<Offer extends PlanOffer>(node: ChoiceNode<Offer>, change: Change): void {
  for (const child of node.children) if (follows(child, change)) changeDownwards(child, change)
  settle(node, change !== 'drop')
}

export function applyChange<Offer extends PlanOffer>(node: ChoiceNode<Offer>, change: Change): void {
  // An exclusive one gives way only to a rival, or goes with its parent.
  if (node.rivals && change === 'drop') return
  changeDownwards(node, change)
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child
    if (child.isChosen) {
      for (const { fallback } of parent.undecided) if (fallback) changeDownwards(fallback, 'choose')
      parent.undecided.clear()
    }
    settle(parent, parent.isChosen)
  }
}

interface TreeRules<Offer> {
  /** The canonical names that some condition in the plan mentions. Such a parent has something of its own to install. */
  mentioned: ReadonlySet<string>
  startsChosen(offer: Offer): boolean
}

/** Gives the nodes in the order of `offers`, in which each child comes after its parent. */
export function buildTree<Offer extends PlanOffer & { groupDescription?: string | undefined }>(
  offers: readonly Offer[],
  { mentioned, startsChosen }: TreeRules<Offer>,
): ChoiceNode<Offer>[] {
  /** The latest node and its ancestors, by depth. */
  const path: ChoiceNode<Offer>[] = []
  return offers.map((offer) => {
    const depth = depthOf(offer.name)
    const parent = path[depth - 1]
    const neighbour = path[depth]
    const hasNewHeading = !parent && (offer.groupDescription ?? '') !== (neighbour?.offer.groupDescription ?? '')
    const rivals = has(offer, 'exclusive') ? ((hasNewHeading ? undefined : neighbour?.rivals) ?? {}) : undefined
    const key = canonicalName(offer.name)
    const node: ChoiceNode<Offer> = {
      offer,
      key,
      parent,
      children: [],
      rivals,
      isFixed: has(offer, 'fixed'),
      standsAlone: rivals !== undefined || has(offer, 'checkablealone') || mentioned.has(key),
      isChosen: false,
      chosenChildren: 0,
      undecided: new Set(),
    }
    path.splice(depth, Infinity, node)
    parent?.children.push(node)

    const isVacant = rivals !== undefined && !rivals.winner && !node.isFixed
    if (rivals && !node.isFixed) rivals.fallback ??= node
    if (isVacant) parent?.undecided.add(rivals)
    applyChange(node, startsChosen(offer) || (isVacant && (parent?.isChosen ?? true)) ? 'choose' : 'drop')
    return node
  })
}
