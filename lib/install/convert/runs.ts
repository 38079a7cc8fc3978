// [Run] and [UninstallRun] as a plan's entries.
import type { SetupRunEntry } from '../../script/setup-info'
import type { RunEntry, RunFlag } from '../sections/table'

const wizardFlags = new Set(['hidewizard', 'skipifnotsilent', 'unchecked'])

/** Why a silent Setup does not run it, if that is so. */
export function whyNotRun({ flags }: SetupRunEntry): string | undefined {
  if (flags.includes('skipifsilent')) return 'it has the flag skipifsilent'
  const isDeclined = flags.includes('postinstall') && flags.includes('unchecked')
  return isDeclined ? 'it has the flag unchecked, so it runs only if a user asks for it' : undefined
}

/** `{tmp}` is gone after the commit, when a plan's `postinstall` entries run. */
const needsTemporaryFolder = ({ filename, parameters, workingDir }: SetupRunEntry): boolean =>
  `${filename}${parameters}${workingDir}`.includes('{tmp}')

function flagsOf(run: SetupRunEntry): string[] {
  const flags = run.flags.filter((flag) => !wizardFlags.has(flag))
  if (!flags.includes('postinstall')) return flags
  // The compiler stores the default, which a plan leaves unsaid so that it also works while nobody is logged on.
  const rest = flags.filter((flag) => flag !== 'runasoriginaluser')
  if (needsTemporaryFolder(run)) return rest.filter((flag) => flag !== 'postinstall')
  return rest.length < flags.length ? rest : [...rest, 'runascurrentuser']
}

export const runEntryOf = (run: SetupRunEntry): RunEntry => ({
  filename: run.filename,
  args: run.parameters,
  workingDir: run.workingDir,
  verb: run.flags.includes('shellexec') ? run.verb : undefined,
  runOnceId: run.runOnceId,
  acceptExitCodes: 'any',
  flags: [...flagsOf(run), 'batch', 'fromsystemdir', 'noerror'] as RunFlag[],
})

/** In the order in which Setup runs them. */
export const postinstallLast = (runs: readonly SetupRunEntry[]): SetupRunEntry[] =>
  runs.toSorted((a, b) => Number(a.flags.includes('postinstall')) - Number(b.flags.includes('postinstall')))

/** A plan runs equal commands once, so that upgrades do not pile them up. Those that one script repeats get an id. */
export function withRepeatsKept(runs: readonly SetupRunEntry[]): SetupRunEntry[] {
  const counts = new Map<string, number>()
  return runs.map((run) => {
    if (run.runOnceId) return run
    const command = `${run.filename} ${run.parameters}`
    const count = (counts.get(command) ?? 0) + 1
    counts.set(command, count)
    return count === 1 ? run : { ...run, runOnceId: `${command} (${count})` }
  })
}
