// The type, components and tasks that a silent Setup would choose.
import { canonicalName } from '../../script/expression'
import { checkRequestedNames } from './choice-checks'
import { nameSetOf } from './choice-names'
import { mentionedIn, offeredTree, offeredTypes, type ChoiceMachine } from './choice-offers'
import { applyChange, buildTree, type ChoiceNode } from './choice-tree'
import { offersIn, typesOf } from './choice-types'
import type { Choice, ChoiceRequest, Choices, PlanComponent, PlanOffer, PlanTask, PlanType } from './choice-types'
import { has } from './entries'

export { checkChoiceRequest, checkChoices, choiceMembers } from './choice-checks'
export type { Choice, ChoiceRequest, Choices, PlanComponent, PlanTask, PlanType } from './choice-types'

type Nodes<Offer = PlanOffer> = readonly ChoiceNode<Offer>[]

interface Unavailable {
  target: string
  reason: string
}

export interface ChoiceOutcome extends Choice {
  /** A chosen component or task has the flag `restart`. */
  restart: boolean
  /** What was requested and could not be chosen. */
  unavailable: Unavailable[]
}

/** Goes by the plan's order and not the request's, so of two exclusive ones the plan's later one wins. */
function applyRequest(nodes: Nodes, request: readonly string[]): void {
  const items = nameSetOf([...request])
  for (const node of nodes) {
    if (node.isFixed) continue
    if (items.has(`*${node.key}`)) applyChange(node, 'choose-with-children')
    else if (items.has(node.key)) applyChange(node, 'choose')
    else if (items.has(`!${node.key}`)) applyChange(node, 'drop')
  }
}

/** What the previous version did not offer keeps its default. */
function applyPrevious(nodes: Nodes, selected: string[] = [], deselected: string[] = []): void {
  const [wasChosen, wasDeclined] = [nameSetOf([...selected]), nameSetOf([...deselected])]
  for (const node of nodes) {
    if (node.isFixed) continue
    if (wasChosen.has(node.key)) applyChange(node, has(node.offer, 'checkedonce') ? 'drop' : 'choose')
    else if (wasDeclined.has(node.key)) applyChange(node, 'drop')
  }
}

function applyType(nodes: Nodes<PlanComponent>, type: PlanType): void {
  const key = canonicalName(type.name)
  for (const node of nodes) {
    applyChange(node, node.offer.types?.some((name) => canonicalName(name) === key) ? 'choose' : 'drop')
  }
}

const findType = (types: readonly PlanType[], name: string | undefined): PlanType | undefined =>
  name === undefined ? undefined : types.find((type) => canonicalName(type.name) === canonicalName(name))

/** Gives the type that results, and the reason if `request.components` had no say. */
function chooseComponents(
  nodes: Nodes<PlanComponent>,
  types: readonly PlanType[],
  request: ChoiceRequest,
  previous: Partial<Choice>,
): { type: PlanType | undefined; overruled?: string } {
  const fixed = nodes.filter((node) => node.isFixed)
  const custom = types.find((type) => has(type, 'iscustom'))
  const requested = findType(types, request.type)
  if (request.components && custom && (requested ?? custom) === custom) {
    applyType(fixed, custom)
    applyRequest(nodes, request.components)
    return { type: custom }
  }

  const named = requested ?? findType(types, previous.type)
  const type = named ?? types[0]
  if (custom && named === custom) {
    // The custom type says nothing about components that are new, so they follow the default type.
    applyType(nodes, types[0]!)
    applyType(fixed, custom)
    applyPrevious(nodes, previous.components, previous.deselectedComponents)
  } else if (type) {
    applyType(nodes, type)
  }
  return { type, overruled: custom ? `the type "${type!.name}" does not include it` : 'no custom type is offered' }
}

function chooseTasks(
  offers: readonly PlanTask[],
  plan: Choices,
  request: ChoiceRequest,
  previous: Partial<Choice>,
): Nodes<PlanTask> {
  const nodes = buildTree(offers, {
    mentioned: mentionedIn(plan, 'tasks'),
    startsChosen: (task) => !request.tasks && !has(task, 'unchecked'),
  })
  if (request.tasks) applyRequest(nodes, request.tasks)
  else applyPrevious(nodes, previous.tasks, previous.deselectedTasks)
  return nodes
}

const namesOf = (nodes: Nodes, isChosen: boolean): string[] => [
  ...new Set(nodes.filter((node) => node.isChosen === isChosen).map(({ offer }) => offer.name)),
]

function whyNotChosen(node: ChoiceNode<PlanOffer>): string {
  if (node.isFixed) return 'it is fixed, and the custom type is not among its types'
  for (let each: typeof node | undefined = node; each; each = each.parent) {
    const winner: typeof node | undefined = each.rivals?.winner
    if (winner && winner !== each) return `"${winner.offer.name}" excludes it`
  }
  return 'none of its children is chosen'
}

function unavailableAmong(
  request: readonly string[] = [],
  nodes: Nodes,
  withdrawn: ReadonlyMap<string, string>,
  overruled?: string,
): Unavailable[] {
  const chosen = nameSetOf(namesOf(nodes, true))
  const offered = new Map(nodes.map((node) => [node.key, node]))
  const wanted = request.filter((item) => !item.startsWith('!')).map((item) => item.replace(/^\*/, ''))
  return [...new Map(wanted.map((target) => [canonicalName(target), target]))]
    .filter(([key]) => !chosen.has(key))
    .map(([key, target]) => {
      const node = offered.get(key)
      return { target, reason: node ? (overruled ?? whyNotChosen(node)) : withdrawn.get(key)! }
    })
}

/**
 * `plan` is the whole checked plan, with no entry left out yet: a parent that some entry's condition mentions can be
 * chosen without its children. A requested name that the plan lacks is a `TypeError`.
 */
export async function choose(
  plan: Choices,
  request: ChoiceRequest,
  previous: Partial<Choice> | undefined,
  machine: ChoiceMachine,
): Promise<ChoiceOutcome> {
  checkRequestedNames(request, plan)
  const types = await offeredTypes(typesOf(plan), machine)

  const components = await offeredTree(offersIn(plan.components), machine)
  const mentioned = mentionedIn(plan, 'components')
  const componentNodes = buildTree(components.offers, { mentioned, startsChosen: () => false })
  const { type, overruled } = chooseComponents(componentNodes, types.offers, request, previous ?? {})

  const tasks = await offeredTree(offersIn(plan.tasks), machine, namesOf(componentNodes, true))
  const taskNodes = chooseTasks(tasks.offers, plan, request, previous ?? {})

  const missingTypes = request.type === undefined || findType(types.offers, request.type) ? [] : [request.type]
  return {
    type: type?.name,
    components: namesOf(componentNodes, true),
    tasks: namesOf(taskNodes, true),
    deselectedComponents: namesOf(componentNodes, false),
    deselectedTasks: namesOf(taskNodes, false),
    restart: [...componentNodes, ...taskNodes].some((node) => node.isChosen && has<string>(node.offer, 'restart')),
    unavailable: [
      ...missingTypes.map((target) => ({ target, reason: types.withdrawn.get(canonicalName(target))! })),
      ...unavailableAmong(request.components, componentNodes, components.withdrawn, overruled),
      ...unavailableAmong(request.tasks, taskNodes, tasks.withdrawn),
    ],
  }
}
