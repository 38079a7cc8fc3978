// The loop of a TypeScript target. Whatever it throws is a finding, which fuzz/parsers/index.ts reports.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parentPort, workerData } from 'node:worker_threads'
import { buildFolder } from '../campaign'
import type { WorkerData } from './index'
import { Mutator } from './mutator'
import { SharedInput } from './shared-input'
import { library, type ParserTarget } from './target'

const LARGEST_CORPUS = 2000
/** What the addon makes of a C++ exception that nobody meant. */
const ACCIDENTS = new Set(['EINVAL', 'ENOMEM', 'EAGAIN'])

const { target: name, seconds, seed, replay, folder, shared } = workerData as WorkerData
const { target } = require(`./${name}`) as { target: ParserTarget }
const current = new SharedInput(shared)

function attempt(input: Buffer): string | Promise<string> {
  current.begin(input)
  return target.run(Buffer.from(input), folder)
}

/** Numbers and quoted input are left out, so that one check gives one outcome. */
async function outcomeOf(input: Buffer): Promise<string> {
  try {
    return await attempt(input)
  } catch (error) {
    if (!(error instanceof library.InnoNativeError) || ACCIDENTS.has(error.code)) throw error
    const gist = error.message.slice(0, 400).replace(/^Cannot expand .* at position|['"`].*/gs, '')
    return `${error.code} ${gist.replace(/\b[\da-f]+\b|\d+/gi, '')}`
  }
}

async function fuzz(): Promise<void> {
  const corpus = (await target.seeds(folder)).map((input) => ({ input, spent: 0 }))
  // A seed that is refused would leave its mutations at the door, so here every error counts.
  for (const { input } of corpus) await attempt(input)

  const mutator = new Mutator(seed, target.words ?? [])
  const { fixedBytes = 0 } = target
  const outcomes = new Map<string, number>()
  for (const end = performance.now() + seconds * 1000; performance.now() < end;) {
    // Of two inputs, the one that has had less time: a slow one must not take it all.
    const [one, other] = [mutator.pick(corpus), mutator.pick(corpus)]
    const parent = one.spent <= other.spent ? one : other
    const mutated = mutator.mutate(parent.input.subarray(fixedBytes), other.input)
    const input = Buffer.concat([parent.input.subarray(0, fixedBytes), mutated])
    const start = performance.now()
    const outcome = await outcomeOf(input)
    parent.spent += performance.now() - start
    if (!outcomes.has(outcome) && corpus.length < LARGEST_CORPUS) corpus.push({ input, spent: parent.spent })
    outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1)
  }
  const lines = [...outcomes].toSorted((a, b) => b[1] - a[1]).map(([outcome, count]) => `${count}\t${outcome}\n`)
  writeFileSync(join(buildFolder, `${name}.log`), lines.join(''))
}

void (replay ? outcomeOf(readFileSync(replay)).then(console.log) : fuzz()).then(() => parentPort!.postMessage('done'))
