// The shape of the benchmark's JSON, and the arithmetic on it.
import type { Row, Sample, Target } from './types'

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
}

export interface RowResult {
  id: string
  title: string
  measure: Measure
  target: Target | undefined
  headline: boolean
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

/** The first sample is the warm-up. It counts only for the memory of other programs, which no other run samples. */
export function summarize(
  name: string,
  [warmUp, ...samples]: Sample[],
  measure: Measure,
  bareNodeMiB: number,
): Figures {
  const runs = samples.map(({ ms, stallMs, peakMiB }) =>
    rounded({ time: ms, stall: stallMs!, memory: peakMiB! - bareNodeMiB }[measure]),
  )
  const known = (key: 'cpuMs' | 'peakMiB'): number[] => samples.flatMap((sample) => sample[key] ?? [])
  const peak = known('peakMiB').length > 0 ? Math.max(...known('peakMiB')) : warmUp?.peakMiB
  return {
    name,
    runs,
    median: median(runs),
    min: Math.min(...runs),
    max: Math.max(...runs),
    cpuMs: known('cpuMs').length > 0 ? median(known('cpuMs')) : undefined,
    peakMiB: peak ? rounded(peak) : undefined,
  }
}

/** A time is judged by its median. A bound on memory or on stalls must hold in every run. */
export const figureOf = (figures: Figures, measure: Measure): number =>
  measure === 'time' ? figures.median : figures.max

/** The peer's time over ours. */
export const speedupOf = ({ ours, peer }: RowResult): number | undefined => ours && peer && peer.median / ours.median

export function meetsTarget(row: RowResult): boolean | undefined {
  const { target, ours, measure } = row
  if (!target || !ours) return undefined
  if ('atMost' in target) return figureOf(ours, measure) <= target.atMost
  const speedup = speedupOf(row)!
  return 'atLeastTimesAsFast' in target ? speedup >= target.atLeastTimesAsFast : 1 / speedup <= target.atMostTimesAsLong
}
