// Checking a plan's types, components and tasks, and the options that choose among them.
import { checkArray, checkInteger, checkText, invalidValue, optional } from '../../core'
import { canonicalName } from '../../script/expression'
import { flagsOf, hook, listOf, record, texts, type Check } from './checks'
import { checkDeclared, depthOf } from './choice-names'
import { componentFlags, offersIn, taskFlags, typeFlags, typesOf } from './choice-types'
import type { ChoiceRequest, Choices, PlanOffer } from './choice-types'
import { checkConditionNames, conditionMembers, machineConditionMembers, type EntryConditions } from './conditions'
import { has } from './entries'

/** Inno Setup's limit. It also bounds the recursion through the tree. */
const MAX_DEPTH = 255

const typeName: Check = (value, name) => {
  if (checkText(value, name).trim() !== '') return value
  throw invalidValue(name, 'a name', value)
}

const treeName: Check = (value, name) => {
  const text = checkText(value, name)
  if (!/^[a-z_][\w\\/]*$/i.test(text) || /[\\/]([\\/]|$)|^(and|or|not)$/i.test(text)) {
    throw invalidValue(
      name,
      'letters, digits and _ with no digit first, or several such names joined by /, and no operator',
      value,
    )
  }
  if (depthOf(text) > MAX_DEPTH) throw invalidValue(name, `at most ${MAX_DEPTH} levels deep`, value)
  return text
}

function offersOf(checkName: Check, members: Record<string, Check>): Check {
  const full = record(
    { name: checkName },
    { description: checkText, ...members, ...machineConditionMembers, check: hook },
  )
  return listOf((value, name) => (typeof value === 'string' ? { name: checkName(value, name) } : full(value, name)))
}

export const choiceMembers: Record<'types' | 'components' | 'tasks', Check> = {
  types: offersOf(typeName, { flags: flagsOf(typeFlags) }),
  components: offersOf(treeName, {
    flags: flagsOf(componentFlags, ['dontinheritcheck', 'exclusive']),
    types: listOf(checkText),
    extraDiskSpaceRequired: (value, name) => checkInteger(value, name),
  }),
  tasks: offersOf(treeName, {
    flags: flagsOf(taskFlags, ['dontinheritcheck', 'exclusive']),
    ...texts('groupDescription'),
    components: conditionMembers.components!,
  }),
}

const isConditional = (offer: PlanOffer & EntryConditions): boolean =>
  Boolean(offer.check || offer.components || offer.languages || offer.minVersion || offer.onlyBelowVersion)

/** Scripts repeat a name to give it other flags or another description on other machines, so that stays possible. */
function checkRepeats(offers: readonly PlanOffer[], list: string): void {
  const seen = new Set<string>()
  /** Whether the latest offer at each depth has a condition, of its own or from a parent. */
  const conditional: boolean[] = []
  for (const [index, offer] of offers.entries()) {
    const depth = depthOf(offer.name)
    conditional[depth] = isConditional(offer) || conditional[depth - 1] === true
    if (conditional[depth]) continue
    const name = canonicalName(offer.name)
    if (seen.has(name)) throw invalidValue(`${list}[${index}].name`, 'unique, unless it has a condition', offer.name)
    seen.add(name)
  }
}

function checkParents(offers: readonly PlanOffer[], list: string): void {
  const ancestors: PlanOffer[] = []
  for (const [index, offer] of offers.entries()) {
    const depth = depthOf(offer.name)
    const name = canonicalName(offer.name)
    const parent = ancestors[depth - 1]
    if (depth > 0 && !(parent && name.startsWith(`${canonicalName(parent.name)}\\`))) {
      throw invalidValue(
        `${list}[${index}].name`,
        "listed after its parent or that parent's other children",
        offer.name,
      )
    }
    ancestors.length = depth
    // Choosing a rival of the parent would have to drop it.
    if (has(offer, 'fixed') && ancestors.some((ancestor) => has(ancestor, 'exclusive'))) {
      throw invalidValue(`${list}[${index}].flags`, "without 'fixed' below an exclusive component", offer.flags)
    }
    ancestors.push(offer)
  }
}

/** The rules across entries, for a plan that has passed `choiceMembers`. */
export function checkChoices(plan: Choices): void {
  const types = typesOf(plan)
  const components = offersIn(plan.components)
  const tasks = offersIn(plan.tasks)

  checkRepeats(types, 'plan.types')
  const secondCustom = types.filter((type) => has(type, 'iscustom'))[1]
  if (secondCustom) throw invalidValue('plan.types', "a list with at most one 'iscustom' type", secondCustom.name)

  checkParents(components, 'plan.components')
  checkRepeats(components, 'plan.components')
  for (const [index, component] of components.entries()) {
    for (const type of component.types ?? []) checkDeclared(type, `plan.components[${index}].types`, 'types', types)
  }

  checkParents(tasks, 'plan.tasks')
  checkRepeats(tasks, 'plan.tasks')
  for (const [index, task] of tasks.entries()) checkConditionNames(task, `plan.tasks[${index}]`, plan)
}

/** Takes the request out of `install`'s options. */
export function checkChoiceRequest(
  options: { [Member in keyof ChoiceRequest]?: unknown },
  owner = 'options',
): ChoiceRequest {
  const names = (value: unknown, name: string): string[] => checkArray(value, name, checkText)
  return {
    type: optional(options.type, `${owner}.type`, checkText),
    components: optional(options.components, `${owner}.components`, names),
    tasks: optional(options.tasks, `${owner}.tasks`, names),
  }
}

export function checkRequestedNames(request: ChoiceRequest, plan: Choices): void {
  if (request.type !== undefined) checkDeclared(request.type, 'options.type', 'types', typesOf(plan))
  for (const kind of ['components', 'tasks'] as const) {
    for (const [index, item] of (request[kind] ?? []).entries()) {
      checkDeclared(item.replace(/^[*!]/, ''), `options.${kind}[${index}]`, kind, plan[kind])
    }
  }
}
