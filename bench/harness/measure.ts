import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { equals } from './checks'
import { trialsOf } from './contenders'
import { summarize, type RowResult } from './results'
import { Unavailable, type Contender, type Row, type Run, type Sample } from './types'

export interface Settings {
  runs: number
  scratch: string
}

async function runOnce(contender: Contender, scratch: string, details: Omit<Run, 'folder'>): Promise<Sample> {
  const parent = mkdtempSync(join(scratch, 'inno-native-bench-'))
  try {
    const run = { ...details, folder: join(parent, 'run') }
    mkdirSync(run.folder)
    const { output, ...sample } = await contender.run(run)
    await contender.check(output, run)
    return contender.archive ? { ...sample, bytes: statSync(join(run.folder, contender.archive)).size } : sample
  } finally {
    rmSync(parent, { recursive: true, force: true, maxRetries: 5 })
  }
}

/** The peak memory of a trial that does nothing. */
export async function measureBareNode(scratch: string): Promise<number> {
  const bare = trialsOf<typeof import('../trials/startup')>('startup')('nothing', null, { check: equals(null) })
  return (await runOnce(bare, scratch, { warmUp: false, watchStalls: false, watchMemory: false })).peakMiB!
}

/** After their warm-up, if any, the contenders take turns, so that a drift of the machine's speed falls on both. */
export async function measureRow(row: Row, { runs, scratch }: Settings, bareNodeMiB: number): Promise<RowResult> {
  const { id, title, measure = 'time', target, bounds, headline = false } = row
  const warmUp = row.runs === undefined
  const heading = { id, title, measure, target, bounds, headline, warmUp }
  try {
    const { ours, peer } = await row.prepare()
    const contenders = peer ? [ours, peer] : [ours]
    const samples = contenders.map((): Sample[] => [])
    for (let round = warmUp ? 0 : 1; round <= Math.min(runs, row.runs ?? runs); round++) {
      const details = { warmUp: round === 0, watchStalls: measure === 'stall', watchMemory: round === 0 || !warmUp }
      for (const [index, contender] of contenders.entries()) {
        samples[index]!.push(await runOnce(contender, scratch, details))
      }
    }
    const figures = contenders.map(({ name }, index) => summarize(name, samples[index]!, heading, bareNodeMiB))
    return { ...heading, ours: figures[0], peer: figures[1] }
  } catch (error) {
    if (error instanceof Unavailable) return { ...heading, skipped: error.message }
    console.error(error)
    return { ...heading, failed: String(error instanceof Error ? error.message : error).split('\n')[0] }
  }
}
