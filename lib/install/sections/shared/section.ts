import type { Acquiring } from '../../acquire/acquiring'
import type { Applying, Removing } from '../../apply'
import type { Deciding, Removal } from '../../decide'
import type { JournalPart } from '../../journal'
import type { EntryHooks, PlanPart } from '../../plan'

/**
 * Applying goes through all the sections once for each of these:
 *
 * - `stage` prepares, and touches only scratch folders;
 * - `release` has the system let go of files that are about to be replaced;
 * - `apply` makes the section's changes;
 * - `register` makes those that need all files to be in place;
 * - `run` starts programs;
 * - `conclude` removes what only those programs needed.
 */
export const passes = ['stage', 'release', 'apply', 'register', 'run', 'conclude'] as const

/** A section's part in `uninstall`. Here too, each function is called for all the sections before the next. */
interface Uninstaller<Chosen> {
  /** Comes first, while the program is still whole. */
  prepare?(removing: Removing): Promise<void>
  /** Decides what goes, and changes nothing. */
  choose?(removal: Removal): Chosen | Promise<Chosen>
  /** Comes while the files are still there. */
  release?(removing: Removing, chosen: Chosen): Promise<void>
  remove?(removing: Removing, chosen: Chosen): Promise<void>
}

/** Declared as a method, which lets sections with different decisions stand in one table. */
type Pass<Decided> = { call(decided: Decided, applying: Applying): Promise<unknown> | void }['call']

/** All that `install`, `uninstall` and `recover` know about one kind of thing that a plan can install. */
export interface Section<Entry = EntryHooks, Decided = unknown, Acquired = unknown, Chosen = unknown>
  extends PlanPart<Entry>, JournalPart, Partial<Record<(typeof passes)[number], Pass<Decided>>> {
  acquire?(entries: readonly Entry[], acquiring: Acquiring): Promise<Acquired>
  /** Lists the actions in the result, and gives what the passes need to carry them out, as plain data. */
  decide(entries: readonly Entry[], deciding: Deciding, acquired: Acquired): Decided | Promise<Decided>
  /** It must not fail, since the installation stands by then. */
  afterCommit?(decided: Decided, deciding: Deciding): Promise<void>
  uninstall?: Uninstaller<Chosen>
}

/** What a section that comes earlier in the table has decided. */
export const decisionOf = <Decided>({ name }: Section<never, Decided>, { decisions }: Deciding): Decided =>
  decisions[name] as Decided
