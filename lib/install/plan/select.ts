// Checking a plan against the table of sections, and leaving out the entries whose conditions or `check` say so.
import { failure, hasCode, messageOf, onWindows, Pacer } from '../../core'
import { listOf, record, type Check } from './checks'
import { checkChoices, choose, type Choice, type ChoiceRequest } from './choice'
import { checkConditionNames, whyLeftOut } from './conditions'
import type { PlanContext } from './context'
import { diskBeforeFiles, type Disk } from './disk'
import { hasHooks, hookNames, type EntryHooks } from './entries'
import { checkHeader, optionalMembers, requiredMembers, withListingSettled, type PlanHeader } from './header'
import { checkHook, evaluateCheck, looksAtDisk } from './hooks'
import { EntriesOffWindows, skipsWindowsParts, standInWindows, whySectionIsLeftOut } from './off-windows'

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

const checkedDirectives = ['uninstallable', 'createUninstallRegKey'] as const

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
  for (const member of checkedDirectives) checkHook(plan[member], `plan.${member}`, 'check', code)
  for (const [name, entry] of namedEntries(plan, [...choiceParts, ...sections]))
    for (const member of hookNames) if (member in entry) checkHook(entry[member], `${name}.${member}`, member, code)
}

/** Whether the previous installation can make a difference to which entries are kept. */
export const isSelective = (plan: PlanHeader, sections: readonly PlanPart[]): boolean =>
  checkedDirectives.some((member) => typeof plan[member] === 'string') ||
  choiceParts.some((part) => entriesOf(plan, part).length > 0) ||
  sections.some((section) => entriesOf(plan, section).some(({ check, languages }) => check ?? languages))

/** Off Windows, a check that asks for what only Windows has counts as no, if the plan skips such things. */
async function objectionOf(check: EntryHooks['check'], context: PlanContext, disk?: Disk): Promise<string | undefined> {
  try {
    return (await evaluateCheck(check, context, disk)) ? undefined : 'its check says no'
  } catch (error) {
    if (skipsWindowsParts(context.plan) && hasCode(error, 'ERR_UNSUPPORTED_PLATFORM'))
      return `its check needs Windows. ${messageOf(error)}`
    throw error
  }
}

function rememberedOf(previous: Partial<Choice> | undefined, plan: PlanHeader): Partial<Choice> {
  const { tasks, deselectedTasks, ...rest } = previous ?? {}
  return {
    ...(plan.usePreviousSetupType !== false && rest),
    ...(plan.usePreviousTasks !== false && tasks && { tasks }),
    ...(plan.usePreviousTasks !== false && deselectedTasks && { deselectedTasks }),
  }
}

async function makeChoice(
  context: PlanContext,
  given: ChoiceRequest,
  previous: Partial<Choice> | undefined,
): Promise<Choice & { restart: boolean }> {
  const { plan } = context
  // A type and a list of components overrule each other, so they come from one source.
  const { type, components } = (given.type ?? given.components) === undefined ? (plan.choice ?? {}) : given
  const request = { type, components, tasks: given.tasks ?? plan.choice?.tasks }
  const { unavailable, ...choice } = await choose(plan, request, rememberedOf(previous, plan), {
    language: context.constants.language ?? 'default',
    check: async (check) => !(await objectionOf(check, context)),
    windows: standInWindows(plan),
  })
  context.skipped.push(...unavailable)
  Object.assign(context.hookContext, { components: [...choice.components], tasks: [...choice.tasks] })
  return { ...choice, restart: choice.restart || plan.alwaysRestart === true }
}

export async function selectEntries(
  context: PlanContext,
  sections: readonly PlanPart[],
  request: ChoiceRequest,
  previous: Partial<Choice> | undefined,
): Promise<PlanContext> {
  const { plan, constants, settings, skipped, code } = context
  const choice = await makeChoice(context, request, previous)
  const selected = { ...plan }
  for (const member of checkedDirectives)
    if (typeof plan[member] === 'string') selected[member] = !(await objectionOf(plan[member], context))

  const pacer = new Pacer(settings.signal)
  const passed = new Set<string>()
  const offWindows = new EntriesOffWindows(context)
  let disk: Disk | undefined
  for (const section of sections) {
    if (section.name === 'dirs') disk = diskBeforeFiles(Reflect.get(selected, 'installDelete') ?? [], context)
    const kept: EntryHooks[] = []
    const keepOrReport = (entry: EntryHooks, target: string, reason: string | undefined): void => {
      const remaining = reason ? undefined : offWindows.entry(entry, section.name, target)
      if (reason) skipped.push({ target, reason })
      if (remaining) kept.push(remaining)
    }
    await pacer.each([...namedEntries(plan, [section])], ([name, entry]) => {
      const { check, label: target = name } = entry
      const reason =
        whyLeftOut(entry, choice, constants.language ?? 'default', standInWindows(plan)) ??
        whySectionIsLeftOut(section.name, plan)
      if (reason || !check) return keepOrReport(entry, target, reason)
      if (!passed.has('files') || !looksAtDisk(check, code))
        return objectionOf(check, context, disk).then((objection) => keepOrReport(entry, target, objection))
      context.unchecked.set(entry, target)
      return keepOrReport(entry, target, undefined)
    })
    Reflect.set(selected, section.name, kept)
    passed.add(section.name)
  }
  const settled = withListingSettled(selected)
  const feature =
    !onWindows && sections.map((each) => each.windowsFeature?.(entriesOf(settled, each), settled)).find(Boolean)
  if (feature)
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', `${feature} needs Windows; this is ${process.platform}`)
  const anyHooks = sections.some((section) => entriesOf(settled, section).some(hasHooks))
  return { ...context, plan: settled, choice, hasHooks: anyHooks }
}

/** The section's entries, without those whose check has waited for `disk` and now says no. */
export async function remainingEntries(context: PlanContext, section: PlanPart, disk: Disk): Promise<EntryHooks[]> {
  const entries = entriesOf(context.plan, section)
  if (context.unchecked.size === 0) return entries
  const kept: EntryHooks[] = []
  for (const entry of entries) {
    const target = context.unchecked.get(entry)
    const reason = target === undefined ? undefined : await objectionOf(entry.check, context, disk)
    if (reason) context.skipped.push({ target: target!, reason })
    else kept.push(entry)
  }
  return kept
}
