import { setImmediate } from 'node:timers/promises'
import { throwIfAborted } from '../core/errors'

const LONGEST_TURN_MS = 5
const ITEMS_PER_GLANCE = 64

/** Runs long loops in turns, so that the event loop keeps going and an abort is heard. */
export class Pacer {
  private turnStart = performance.now()

  constructor(private readonly signal: AbortSignal | undefined) {}

  async repeat(count: number, step: (index: number) => void): Promise<void> {
    for (let index = 0; index < count; index++) {
      step(index)
      if (index % ITEMS_PER_GLANCE !== 0 || performance.now() - this.turnStart < LONGEST_TURN_MS) continue
      await setImmediate()
      throwIfAborted(this.signal)
      this.turnStart = performance.now()
    }
  }

  async map<Item, Result>(items: readonly Item[], convert: (item: Item) => Result): Promise<Result[]> {
    const results: Result[] = []
    await this.repeat(items.length, (index) => results.push(convert(items[index]!)))
    return results
  }
}
