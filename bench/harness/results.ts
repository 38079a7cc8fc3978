// The shape of the benchmark's JSON, and the arithmetic on it.
import type { Bounds, Row, Sample, Target } from './types'

type Measure = NonNullable<Row['measure']>

/** One contender's runs, in milliseconds or, for memory, in MiB. */
export interface Figures {
  name: string
  runs: number[]
  median: number
  min: number
  max: number
  cpuMs: number | undefined
  peakMiB: number | undefined
  bytes?: number | undefined
}

export interface RowResult {
  id: string
  title: string
  measure: Measure
  target: Target | undefined
  bounds?: Bounds | undefined
  headline: boolean
  warmUp: boolean
  ours?: Figures | undefined
  peer?: Figures | undefined
  /** Why this machine cannot run it. */
  skipped?: string
  failed?: string | undefined
}

export interface Results {
  date: string
  machine: { cpu: string; cores: number; memoryGiB: number; os: string; kernels: string[]; scratch: string }
  versions: Record<string, string | undefined>
  bareNodeMiB: number
  rows: RowResult[]
}

const rounded = (value: number): number => Number(value.toPrecision(5))

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return rounded((sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2)
}

/** A warm-up is the first sample. It counts only for the memory of other programs, which no other run then samples. */
export function summarize(
  name: string,
  all: Sample[],
  { measure, warmUp }: Pick<RowResult, 'measure' | 'warmUp'>,
  bareNodeMiB: number,
): Figures {
  const samples = all.slice(warmUp ? 1 : 0)
  const runs = samples.map(({ ms, stallMs, peakMiB }) =>
    rounded({ time: ms, stall: stallMs!, memory: peakMiB! - bareNodeMiB }[measure]),
  )
  const known = (key: 'cpuMs' | 'peakMiB' | 'bytes'): number[] => samples.flatMap((sample) => sample[key] ?? [])
  const peak = known('peakMiB').length > 0 ? Math.max(...known('peakMiB')) : all[0]?.peakMiB
  return {
    name,
    runs,
    median: median(runs),
    min: Math.min(...runs),
    max: Math.max(...runs),
    cpuMs: known('cpuMs').length > 0 ? median(known('cpuMs')) : undefined,
    peakMiB: peak ? rounded(peak) : undefined,
    bytes: known('bytes').length > 0 ? Math.max(...known('bytes')) : undefined,
  }
}

/** A time is judged by its median. A bound on memory or on stalls must hold in every run. */
export const figureOf = (figures: Figures, measure: Measure): number =>
  measure === 'time' ? figures.median : figures.max

/** The peer's time over ours. */
export const speedupOf = ({ ours, peer }: RowResult): number | undefined => ours && peer && peer.median / ours.median

/** Our archive's size or our peak memory over the peer's, if both were measured. */
export function shareOf({ ours, peer }: RowResult, kind: keyof Bounds): number | undefined {
  const key = kind === 'size' ? 'bytes' : 'peakMiB'
  return ours?.[key] && peer?.[key] ? ours[key] / peer[key] : undefined
}

/** These rows have a table of their own, which is published apart from the other. */
export const isPacking = ({ id }: { id: string }): boolean => id.startsWith('pack/')

export function meetsTarget(row: RowResult): boolean | undefined {
  const { target, ours, measure } = row
  if (!target || !ours) return undefined
  if ('atMost' in target) return figureOf(ours, measure) <= target.atMost
  const speedup = speedupOf(row)!
  return 'atLeastTimesAsFast' in target ? speedup >= target.atLeastTimesAsFast : 1 / speedup <= target.atMostTimesAsLong
}
