// The four phases of an installation. Each goes through the table of sections in order.
import { checkOptions, throwIfAborted } from '../core'
import { checkSettings, installNames, type InstallOptions, type InstallResult, type Skipped } from './call'
import { Forecast, type Deciding } from './decide'
import { decideObsolete, releaseObsolete, removeObsolete, type Obsolete } from './obsolete'
import { checkChoiceRequest, checkHookNames, checkPlan, contextOf, entriesOf, isSelective } from './plan'
import { remainingEntries, selectEntries, type PlanContext } from './plan'
import { choiceElsewhere, locateForUpgrade } from './previous'
import { passes } from './sections/shared/section'
import { sections, type InstallPlan } from './sections/table'
import type { Transaction } from './transaction/transaction'
import { lookAhead, type Workspace } from './workspace'

export interface Decided extends Deciding {
  obsolete: Obsolete | undefined
}

/** Checks the plan and the options, finds the folder, and leaves out the entries whose conditions say so. */
export async function plan(given: InstallPlan, givenOptions: InstallOptions | undefined): Promise<PlanContext> {
  const header = checkPlan(given, sections)
  const options = checkOptions(givenOptions, installNames)
  const settings = checkSettings('install', options)
  const request = checkChoiceRequest(options)
  const skipped: Skipped[] = [...(header.skipped ?? [])]
  const found = header.dir === undefined ? await locateForUpgrade(header, settings, skipped) : undefined
  const context = { ...contextOf(header, options, settings, found), skipped }
  checkHookNames(context, sections)
  throwIfAborted(settings.signal)
  const previous = isSelective(header, sections)
    ? ((await lookAhead(context)) ?? (await choiceElsewhere(header, settings)))
    : undefined
  return selectEntries(context, sections, request, previous)
}

/** Gets the bytes that the entries need. It gives what each section acquired, by the section's name. */
export async function acquire(workspace: Workspace): Promise<Record<string, unknown>> {
  const acquired: Record<string, unknown> = {}
  for (const section of sections)
    acquired[section.name] = await section.acquire?.(entriesOf(workspace.plan, section), workspace)
  return acquired
}

/** Compares the entries with the machine and the uninstall log. A dry run ends here. */
export async function decide(acquired: Record<string, unknown>, workspace: Workspace): Promise<Decided> {
  const { root, settings, installed, temporary, skipped, choice } = workspace
  const restartRequired = choice.restart ?? false
  const result: InstallResult = { dir: root, files: [], actions: [], removed: [], skipped, restartRequired }
  if (workspace.hookContext.previous) result.previous = workspace.hookContext.previous
  const forecast = new Forecast(root, settings, installed, temporary.path)
  const deciding: Deciding = { ...workspace, forecast, result, decisions: {}, compression: new Map() }
  for (const section of sections) {
    const entries = await remainingEntries(workspace, section, (path) => forecast.kindAt(path))
    deciding.decisions[section.name] = await section.decide(entries, deciding, acquired[section.name])
  }
  for (const section of settings.dryRun ? sections : [])
    await section.preview?.(deciding.decisions[section.name], deciding)
  const obsolete = await decideObsolete(deciding)
  await Promise.all(workspace.background)
  return { ...deciding, obsolete }
}

/** Makes the changes that were decided, each after writing it to the journal. */
export async function apply(decided: Decided, transaction: Transaction): Promise<void> {
  const { temporary, obsolete } = decided
  if (temporary.isUsed || decided.hasHooks) temporary.onFirstUse = await transaction.reserveTemporary(temporary.path)
  if (temporary.isUsed) temporary.onFirstUse!()
  await transaction.openScratch(decided.forecast.scratchParents)
  const applying = { ...decided, transaction }
  for (const pass of passes) {
    for (const section of sections) {
      throwIfAborted(decided.settings.signal)
      await section[pass]?.(decided.decisions[section.name], applying)
    }
    // An old COM server is unregistered while its files are whole. Those go once the hooks have closed the program.
    if (obsolete && pass === 'release') await releaseObsolete(obsolete, applying)
    if (obsolete && pass === 'apply') await removeObsolete(obsolete, applying)
  }
  temporary.onFirstUse = undefined
}

export async function afterCommit(decided: Deciding): Promise<void> {
  for (const section of sections) await section.afterCommit?.(decided.decisions[section.name], decided)
}
