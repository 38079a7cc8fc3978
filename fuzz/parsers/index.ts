// Runs a TypeScript target in a Worker, and watches it from outside for hangs and runaway memory.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { Worker } from 'node:worker_threads'
import { type Campaign, findingsFolder, type Result } from '../campaign'
import { SharedInput } from './shared-input'

export const parserTargets = [
  'sevenzip',
  'zip',
  'inno',
  'nsis',
  'pe',
  'constants',
  'checksums',
  'journal',
  'niminst',
  'zstd',
  'preprocessor',
  'script',
]

export interface WorkerData extends Campaign {
  folder: string
  shared: SharedArrayBuffer
}

const HEAP_MIB = 256
const MOST_GROWTH_MIB = 768
/** Processor time tells a loop from a busy machine; the clock catches a deadlock. */
const HANG = { cpuSeconds: 10, seconds: 120 }

function cpuSecondsNow(): number {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1e6
}

/** Resolves to the finding, if there is one. */
function watch(worker: Worker, input: SharedInput): Promise<string | undefined> {
  const startRss = process.memoryUsage.rss()
  let last = { executions: -1, cpuSeconds: 0, time: 0 }
  let timer: NodeJS.Timeout
  return new Promise<string | undefined>((settle) => {
    worker.on('message', () => settle(undefined))
    worker.on('error', (error) => settle(inspect(error)))
    worker.on('exit', () => settle('A promise never settled'))
    timer = setInterval(() => {
      const now = { executions: input.executions, cpuSeconds: cpuSecondsNow(), time: performance.now() / 1000 }
      if (now.executions !== last.executions || now.executions === 0) last = now
      if (now.cpuSeconds - last.cpuSeconds > HANG.cpuSeconds || now.time - last.time > HANG.seconds) settle('A hang')
      if (process.memoryUsage.rss() - startRss > MOST_GROWTH_MIB * 2 ** 20) settle('Runaway memory')
    }, 100)
  }).finally(() => clearInterval(timer))
}

export async function fuzzParser(campaign: Campaign): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'inno-native-fuzz-'))
  const input = new SharedInput()
  const cpuBefore = cpuSecondsNow()
  const start = [require.resolve('tsx/cjs'), require.resolve('./worker')].map(
    (path) => `require(${JSON.stringify(path)})`,
  )
  const worker = new Worker(start.join(';'), {
    eval: true,
    workerData: { ...campaign, folder, shared: input.shared } satisfies WorkerData,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MIB },
  })
  let finding = await watch(worker, input)
  if (finding) {
    const path = join(findingsFolder, `${campaign.target}-${campaign.seed}-${input.executions}`)
    writeFileSync(path, input.bytes)
    finding += `\nThe input is in ${path}`
    console.error(`${campaign.target}: stopping for ${path}`) // a hang in the addon may keep the Worker from ending
  }
  await worker.terminate()
  rmSync(folder, { recursive: true, force: true })
  return { executions: input.executions, cpuSeconds: cpuSecondsNow() - cpuBefore, finding }
}
