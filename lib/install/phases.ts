// The four phases of an installation. Each goes through the table of sections in order.
import { checkOptions, throwIfAborted } from '../core'
import type { InstallOptions, InstallResult } from './call'
import { Forecast, type Deciding } from './decide'
import { checkHookNames, checkPlan, contextOf, entriesOf, selectEntries, type PlanContext } from './plan'
import { passes } from './sections/shared/section'
import { sections, type InstallPlan } from './sections/table'
import { hasTraces, withLockedFolder } from './transaction/locked-folder'
import { finishOrUndo } from './transaction/recovery'
import type { Transaction } from './transaction/transaction'
import type { Workspace } from './workspace'

/** Checks the plan and the options, and leaves out the entries whose `check` says so. */
export async function plan(given: InstallPlan, options: InstallOptions | undefined): Promise<PlanContext> {
  const context = contextOf(checkPlan(given, sections), checkOptions(options))
  const { root, settings, dryRun } = context
  checkHookNames(context, sections)
  throwIfAborted(settings.signal)
  const hasChecks = sections.some((section) => entriesOf(context.plan, section).some(({ check }) => check))
  // Checks must see the folder neither half-way through an earlier transaction, nor made for this one.
  if (!dryRun && hasChecks && hasTraces(root)) await withLockedFolder(root, settings, sections, finishOrUndo)
  return { ...context, plan: await selectEntries(context, sections) }
}

/** Gets the bytes that the entries need. It gives what each section acquired, by the section's name. */
export async function acquire(workspace: Workspace): Promise<Record<string, unknown>> {
  const acquired: Record<string, unknown> = {}
  for (const section of sections)
    acquired[section.name] = await section.acquire?.(entriesOf(workspace.plan, section), workspace)
  return acquired
}

/** Compares the entries with the machine and the uninstall log. A dry run ends here. */
export async function decide(acquired: Record<string, unknown>, workspace: Workspace): Promise<Deciding> {
  const { root, settings, installed, temporary } = workspace
  const result: InstallResult = { dir: root, files: [], actions: [], restartRequired: false }
  const forecast = new Forecast(root, settings, installed, temporary)
  const deciding: Deciding = { ...workspace, forecast, result, decisions: {}, compression: new Map() }
  for (const section of sections) {
    deciding.decisions[section.name] = await section.decide(
      entriesOf(workspace.plan, section),
      deciding,
      acquired[section.name],
    )
  }
  await Promise.all(workspace.background)
  return deciding
}

/** Makes the changes that were decided, each after writing it to the journal. */
export async function apply(decided: Deciding, transaction: Transaction): Promise<void> {
  if (decided.usesTemporary()) await transaction.openTemporary(decided.temporary)
  await transaction.openScratch(decided.forecast.scratchParents)
  const applying = { ...decided, transaction }
  for (const pass of passes) {
    for (const section of sections) {
      throwIfAborted(decided.settings.signal)
      await section[pass]?.(decided.decisions[section.name], applying)
    }
  }
}

export async function afterCommit(decided: Deciding): Promise<void> {
  for (const section of sections) await section.afterCommit?.(decided.decisions[section.name], decided)
}
