import type { InstallOptions, InstallResult } from './call'
import { acquire, afterCommit, apply, decide, plan } from './phases'
import type { InstallPlan } from './sections/table'
import { withWorkspace } from './workspace'

export async function install(given: InstallPlan, options?: InstallOptions): Promise<InstallResult> {
  const planned = await plan(given, options)
  const decided = await withWorkspace(planned, async (workspace, transaction) => {
    const acquired = await acquire(workspace)
    const decisions = await decide(acquired, workspace)
    if (transaction) await apply(decisions, transaction)
    return decisions
  })
  if (!planned.dryRun) await afterCommit(decided)
  return decided.result
}
