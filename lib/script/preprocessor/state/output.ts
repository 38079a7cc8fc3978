import type { Line, Place } from '../../source/line'
import type { Budget } from './budget'
import { Fault } from './fault'

const MOVES_PER_STEP = 256

/** The lines for the compiler. A script can search them, and insert among them. */
export class Output {
  readonly lines: Line[] = []
  private length = 0
  private insertionPoint: number | undefined

  constructor(private readonly budget: Budget) {}

  /** A negative index appends again. */
  moveTo(index: bigint): void {
    if (index > this.lines.length) throw new Fault(`#insert ${index} is past the ${this.lines.length} lines so far`)
    this.insertionPoint = index < 0 ? undefined : Number(index)
  }

  /** A text with line breaks becomes several lines, which share their place. */
  emit(place: Place, text: string): void {
    const parts = text.split(/[\r\n]+/)
    if (parts.length > 1 && parts.at(-1) === '') parts.pop()
    for (const part of parts) {
      this.insert(this.insertionPoint === undefined ? this.lines.length : this.insertionPoint++, place, part)
    }
  }

  insert(index: number, { path, line }: Place, text: string, replaced: 0 | 1 = 0): void {
    this.budget.check('outputLines', this.lines.length + 1)
    this.budget.check('outputLength', (this.length += text.length))
    this.budget.spend(1 + (this.lines.length - index) / MOVES_PER_STEP)
    this.budget.spendOnText(text.length)
    if (index === this.lines.length) this.lines.push({ path, line, text })
    else this.lines.splice(index, replaced, { path, line, text })
  }

  /** Each line's index and text, from `start` on. */
  *read(start = 0): Generator<[number, string]> {
    for (let index = start; index < this.lines.length; index++) {
      const { text } = this.lines[index]!
      this.budget.spendOnText(4 + text.length)
      yield [index, text]
    }
  }
}
