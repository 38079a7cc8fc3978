import { setImmediate, setTimeout } from 'node:timers/promises'
import { throwIfAborted } from './errors'
import { seam } from './seam'

const LONGEST_TURN_MS = 5
const ITEMS_PER_GLANCE = 16
const STEPS_PER_BATCH = 1024

/** How many milliseconds to wait for a new file of ours that a virus scanner holds. */
export const patienceForOwnFile = (): number => seam.patienceForOwnFile ?? 60_000

const toUint32 = (value: number): number => Math.min(Math.ceil(value), 2 ** 32 - 1)

/** As `Patience` in native/files/patient_move.h. */
export const nativePatience = ({ retries, retryDelay }: Record<'retries' | 'retryDelay', number>) => ({
  forOwnFile: toUint32(patienceForOwnFile()),
  retries: toUint32(retries),
  retryDelay: toUint32(retryDelay),
})

export async function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  await setTimeout(milliseconds, undefined, signal && { signal }).catch(() => {})
  throwIfAborted(signal)
}

export function* chunksOf<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size)
}

/** Runs long loops in turns, so that the event loop keeps going and an abort is heard. */
export class Pacer {
  private turnStart = performance.now()

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** A step that returns a promise is waited for. */
  async repeat(count: number, step: (index: number) => unknown): Promise<void> {
    for (let index = 0; index < count; index++) {
      const result = step(index)
      if (typeof result === 'object') await result
      if (index % ITEMS_PER_GLANCE !== 0 || performance.now() - this.turnStart < LONGEST_TURN_MS) continue
      await setImmediate()
      throwIfAborted(this.signal)
      this.turnStart = performance.now()
    }
  }

  /** Runs a generator to its end, pausing only where it yields. */
  async finish<Result>(steps: Generator<void, Result>): Promise<Result> {
    let last = steps.next()
    while (!last.done) await this.repeat(STEPS_PER_BATCH, () => void (last = last.done ? last : steps.next()))
    return last.value
  }

  each<Item>(items: readonly Item[], step: (item: Item) => unknown): Promise<void> {
    return this.repeat(items.length, (index) => step(items[index]!))
  }

  async map<Item, Result>(items: readonly Item[], convert: (item: Item, index: number) => Result): Promise<Result[]> {
    const results: Result[] = []
    await this.repeat(items.length, (index) => results.push(convert(items[index]!, index)))
    return results
  }
}
