/** What one run of one contender measured. */
export interface Sample {
  ms: number
  /** Processor time over all threads. Unknown for another program. */
  cpuMs?: number
  peakMiB?: number
  /** The longest gap between two turns of the event loop, when the row asks for it. */
  stallMs?: number
  /** The size of the archive that it wrote. */
  bytes?: number
  output?: unknown
}

/** What the harness tells a contender about one run. */
export interface Run {
  /** An empty folder for this run alone, which is also its working directory. */
  folder: string
  /** The warm-up's time is thrown away, so it may check more than a timed run can afford. */
  warmUp: boolean
  watchStalls: boolean
  /** Whether to poll the memory of other programs. It is left to the warm-up where there is one. */
  watchMemory: boolean
}

/**
 * A function exported from bench/trials/, which runs in a Node process of its own. It prepares, passes the work to
 * `timed` once, and returns what the row checks. Its arguments and its result travel as JSON.
 */
export type Trial<Arguments = never> = (
  args: Arguments,
  run: Run & { timed<T>(work: () => T | Promise<T>): Promise<T> },
) => unknown

/** Throws unless the trial's result, or what it left in the run's folder, is right. It is not timed. */
export type Check = (output: unknown, run: Run) => void | Promise<void>

export interface Contender {
  name: string
  run(run: Run): Promise<Sample>
  check: Check
  /** The name of the archive that it leaves in the run's folder, if the row compares sizes. */
  archive?: string
}

export type Target =
  /** The peer's time over ours. */
  | { atLeastTimesAsFast: number }
  /** Our time over the peer's. */
  | { atMostTimesAsLong: number }
  /** In the unit of the row's measure. */
  | { atMost: number }

/** The most that our archive's size and our peak memory may be, as multiples of the peer's. */
export interface Bounds {
  size?: number
  memory?: number
}

/** One line of the table. Each file in bench/rows/ exports a list of them as `rows`. */
export interface Row {
  /** `subject/case`; the command line picks rows by its start. */
  id: string
  title: string
  /** The default is `time`. `memory` is the peak over a bare Node process. It and `stall` report their worst run. */
  measure?: 'time' | 'memory' | 'stall'
  target?: Target
  bounds?: Bounds
  /** For slow work: at most this many runs, and no warm-up. */
  runs?: number
  /** Whether the README's chart shows it. */
  headline?: boolean
  /** Makes the inputs. Throws {@link Unavailable} when this machine cannot run the row. */
  prepare(): Contest | Promise<Contest>
}

export interface Contest {
  ours: Contender
  peer?: Contender
}

/** Its message stands in the table in place of the row's figures. */
export class Unavailable extends Error {}
