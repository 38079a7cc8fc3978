// Checking a plan against the table of sections, and leaving out the entries whose `check` says so.
import { findInAnyCase } from '../../constants/arguments'
import { failure, invalidValue, onWindows } from '../../core'
import { listOf, record, type Check } from './checks'
import type { PlanContext } from './context'
import { callHook, hookNames, type EntryHooks } from './entries'
import { optionalMembers, requiredMembers, type PlanHeader } from './header'

/** What a section says about its part of a plan. */
export interface PlanPart<Entry = EntryHooks> {
  /** The member of the plan that lists the section's entries. */
  name: string
  /** Checks one entry. A section without it has no member in the plan. */
  entry?: Check
  /** Names something in the entries that only Windows has, if there is any. */
  windowsFeature?(entries: readonly Entry[], plan: PlanHeader): string | false | undefined
}

export function checkPlan(plan: unknown, sections: readonly PlanPart[]): PlanHeader {
  const lists = sections.flatMap(({ name, entry }) => (entry ? [[name, listOf(entry)]] : []))
  return record(requiredMembers, { ...optionalMembers, ...Object.fromEntries(lists) })(plan, 'plan') as PlanHeader
}

export const entriesOf = (plan: PlanHeader, { name }: PlanPart): EntryHooks[] => Reflect.get(plan, name) ?? []

export function checkHookNames({ plan, constants }: PlanContext, sections: readonly PlanPart[]): void {
  for (const section of sections) {
    for (const [index, entry] of entriesOf(plan, section).entries()) {
      for (const member of hookNames) {
        const hook = entry[member]
        if (typeof hook !== 'string' || findInAnyCase(constants.code, hook)) continue
        throw invalidValue(`plan.${section.name}[${index}].${member}`, 'the name of a function in options.code', hook)
      }
    }
  }
}

export async function selectEntries(
  { plan, constants, settings }: PlanContext,
  sections: readonly PlanPart[],
): Promise<PlanHeader> {
  const selected = { ...plan }
  for (const section of sections) {
    const kept: EntryHooks[] = []
    for (const entry of entriesOf(plan, section)) {
      if (!entry.check || (await callHook(entry.check, constants))) kept.push(entry)
    }
    Reflect.set(selected, section.name, kept)
  }
  const feature =
    !onWindows && sections.map((each) => each.windowsFeature?.(entriesOf(selected, each), plan)).find(Boolean)
  if (!feature) return selected
  throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', `${feature} needs Windows; this is ${process.platform}`)
}
