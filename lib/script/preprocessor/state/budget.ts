// What a script may use up. Without these bounds, three lines could run for ever or fill the memory.
import { Pacer } from '../../../core'
import { Fault } from './fault'

export const LIMITS = {
  includeDepth: 64,
  includes: 10_000,
  fileLines: 1_000_000,
  callDepth: 1000,
  nesting: 200,
  directiveLength: 250_000,
  loopSteps: 500_000,
  steps: 10_000_000,
  stringLength: 4 * 2 ** 20,
  arraySize: 1_000_000,
  outputLines: 1_000_000,
  outputLength: 64 * 2 ** 20,
}

export type Limits = typeof LIMITS

const SUBJECTS: Record<keyof Limits, string> = {
  includeDepth: 'levels of #include',
  includes: 'included files',
  fileLines: 'lines in one file',
  callDepth: 'levels of calls to macros and subs',
  nesting: 'levels in one expression',
  directiveLength: 'characters in one directive',
  loopSteps: 'rounds of one #for',
  steps: 'steps of work',
  stringLength: 'characters in one string',
  arraySize: 'elements in one array',
  outputLines: 'lines of output',
  outputLength: 'characters of output',
}

const CHARACTERS_PER_STEP = 16
const COMPARISONS_PER_STEP = 64
const STEPS_PER_TURN = 2000

export class Budget {
  private steps = 0
  private stepsAtTurn = 0
  private readonly pacer: Pacer

  constructor(
    private readonly limits: Limits,
    signal: AbortSignal | undefined,
  ) {
    this.pacer = new Pacer(signal)
  }

  check(limit: keyof Limits, amount: number | bigint): void {
    if (amount <= this.limits[limit]) return
    const most = this.limits[limit].toLocaleString('en-US')
    throw new Fault(`The preprocessor allows at most ${most} ${SUBJECTS[limit]}`, 'ERR_LIMIT_EXCEEDED')
  }

  spend(steps: number): void {
    this.check('steps', (this.steps += steps))
  }

  spendOnText(length: number): void {
    this.spend(length / CHARACTERS_PER_STEP)
  }

  /** Pays beforehand for the worst case, since a search cannot be interrupted. */
  spendOnSearch(wanted: string, text: string): void {
    this.spend((Math.max(text.length - wanted.length, 0) * wanted.length) / COMPARISONS_PER_STEP)
  }

  get needsPause(): boolean {
    return this.steps - this.stepsAtTurn > STEPS_PER_TURN
  }

  /** Lets the event loop run if it has waited for long, and hears an abort. */
  pause(): Promise<void> {
    this.stepsAtTurn = this.steps
    return this.pacer.repeat(1, () => {})
  }
}
