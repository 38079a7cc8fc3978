import type { Place } from '../../source/line'
import { Fault } from './fault'

interface Block {
  start: Place
  /** `waiting` has not found its branch yet. `over` has had it, or lies in a branch that is left out. */
  state: 'taking' | 'waiting' | 'over'
  hasElse: boolean
}

/** The open `#if` blocks of a script, or those inside one line. */
export class Conditions {
  private readonly blocks: Block[] = []

  get isTaking(): boolean {
    return (this.blocks.at(-1)?.state ?? 'taking') === 'taking'
  }

  /** Where the innermost block without an `#endif` starts. */
  get unclosed(): Place | undefined {
    return this.blocks.at(-1)?.start
  }

  async open(start: Place, test: () => Promise<boolean>): Promise<void> {
    const state = !this.isTaking ? 'over' : (await test()) ? 'taking' : 'waiting'
    this.blocks.push({ start, state, hasElse: false })
  }

  /** Without `test` it is `#else`. */
  async branch(test?: () => Promise<boolean>): Promise<void> {
    const [block, name] = [this.blocks.at(-1), test ? '#elif' : '#else']
    if (!block) throw new Fault(`${name} has no #if`)
    if (block.hasElse) throw new Fault(`${name} follows the #else of its #if`)
    block.hasElse = !test
    if (block.state !== 'waiting') block.state = 'over'
    else if (!test || (await test())) block.state = 'taking'
  }

  close(): void {
    if (!this.blocks.pop()) throw new Fault('#endif has no #if')
  }
}
