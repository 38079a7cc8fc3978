// Checking a plan against the table of sections, and leaving out the entries whose conditions or `check` say so.
import { findInAnyCase } from '../../constants/arguments'
import { failure, invalidValue, onWindows } from '../../core'
import { listOf, record, type Check } from './checks'
import { checkChoices, choose, type Choice, type ChoiceRequest } from './choice'
import { checkConditionNames, whyLeftOut } from './conditions'
import type { PlanContext } from './context'
import { callHook, hasHooks, hookNames, type EntryHooks } from './entries'
import { checkHeader, optionalMembers, requiredMembers, type PlanHeader } from './header'

/** What a section says about its part of a plan. */
export interface PlanPart<Entry = EntryHooks> {
  /** The member of the plan that lists the section's entries. */
  name: string
  /** Checks one entry. A section without it has no member in the plan. */
  entry?: Check
  /** Names something in the entries that only Windows has, if there is any. */
  windowsFeature?(entries: readonly Entry[], plan: PlanHeader): string | false | undefined
}

const choiceParts: readonly PlanPart[] = [{ name: 'types' }, { name: 'components' }, { name: 'tasks' }]

export const entriesOf = (plan: PlanHeader, { name }: PlanPart): EntryHooks[] => Reflect.get(plan, name) ?? []

function* namedEntries(plan: PlanHeader, parts: readonly PlanPart[]): Generator<[string, EntryHooks]> {
  for (const part of parts) {
    for (const [index, entry] of entriesOf(plan, part).entries()) yield [`plan.${part.name}[${index}]`, entry]
  }
}

export function checkPlan(given: unknown, sections: readonly PlanPart[]): PlanHeader {
  const lists = sections.flatMap(({ name, entry }) => (entry ? [[name, listOf(entry)]] : []))
  const members = { ...optionalMembers, ...Object.fromEntries(lists) }
  const plan = checkHeader(record(requiredMembers, members)(given, 'plan') as PlanHeader)
  checkChoices(plan)
  for (const [name, entry] of namedEntries(plan, sections)) checkConditionNames(entry, name, plan)
  return plan
}

export function checkHookNames({ plan, code }: PlanContext, sections: readonly PlanPart[]): void {
  for (const [name, entry] of namedEntries(plan, [...choiceParts, ...sections])) {
    for (const member of hookNames) {
      const hook = entry[member]
      if (typeof hook !== 'string' || findInAnyCase(code, hook)) continue
      throw invalidValue(`${name}.${member}`, 'the name of a function in options.code', hook)
    }
  }
}

/** Whether the previous installation can make a difference to which entries are kept. */
export const isSelective = (plan: PlanHeader, sections: readonly PlanPart[]): boolean =>
  choiceParts.some((part) => entriesOf(plan, part).length > 0) ||
  sections.some((section) => entriesOf(plan, section).some(({ check, languages }) => check ?? languages))

async function makeChoice(
  context: PlanContext,
  request: ChoiceRequest,
  previous: Partial<Choice> | undefined,
): Promise<Choice & { restart: boolean }> {
  const language = context.constants.language ?? 'default'
  const check = (hook: EntryHooks['check']): Promise<unknown> => callHook(hook, context)
  const { unavailable, ...choice } = await choose(context.plan, request, previous, { language, check })
  context.skipped.push(...unavailable)
  Object.assign(context.hookContext, { components: [...choice.components], tasks: [...choice.tasks] })
  return choice
}

export async function selectEntries(
  context: PlanContext,
  sections: readonly PlanPart[],
  request: ChoiceRequest,
  previous: Partial<Choice> | undefined,
): Promise<PlanContext> {
  const { plan, constants, settings, skipped } = context
  const choice = await makeChoice(context, request, previous)
  const selected = { ...plan }
  for (const section of sections) {
    const kept: EntryHooks[] = []
    for (const [target, entry] of namedEntries(plan, [section])) {
      let reason = whyLeftOut(entry, choice, constants.language ?? 'default')
      if (!reason && entry.check && !(await callHook(entry.check, context))) reason = 'its check says no'
      if (reason) skipped.push({ target, reason })
      else kept.push(entry)
    }
    Reflect.set(selected, section.name, kept)
  }
  const feature =
    !onWindows && sections.map((each) => each.windowsFeature?.(entriesOf(selected, each), plan)).find(Boolean)
  if (feature)
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', `${feature} needs Windows; this is ${process.platform}`)
  const anyHooks = sections.some((section) => entriesOf(selected, section).some(hasHooks))
  return { ...context, plan: selected, choice, hasHooks: anyHooks }
}
