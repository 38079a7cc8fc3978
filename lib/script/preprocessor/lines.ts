// Runs the lines of a file or a sub.
import { scriptError, type Line, type Place } from '../source/line'
import { ACTIONS, parseDirective, TESTS, type Directive } from './directives'
import { Operands } from './expression/operands'
import { include } from './include'
import { Conditions } from './state/conditions'
import { Fault, shown } from './state/fault'
import type { Session } from './state/session'
import { skipBlanks } from './state/text'

const WHOLE_LINE_ONLY = new Set(['include', 'insert', 'append', 'dim', 'sub', 'endsub', 'endloop'])

/** Runs `work` as the line at `place`, which its faults then point at. */
export async function atPlace<Result>(session: Session, place: Place, work: () => Result): Promise<Awaited<Result>> {
  const outer = session.place
  session.place = place
  try {
    if (session.budget.needsPause) await session.budget.pause()
    return await work()
  } catch (error) {
    throw error instanceof Fault ? scriptError(place, error.message, error.code) : error
  } finally {
    session.place = outer
  }
}

function startSub(operands: Operands): void {
  const { session } = operands
  const { key } = operands.name()
  operands.expectEnd()
  const lines: Line[] = []
  session.openSub = { start: session.place, lines }
  async function run(): Promise<void> {
    // As in the compiler, this stays so for the rest of the calling file.
    session.file.visibility = 'private'
    for (const line of lines) await runLine(session, line)
  }
  if (!session.subs.has(key)) session.subs.set(key, { kind: 'sub', run })
}

/** Gives the text that the directive emits, if any. */
async function runDirective(
  session: Session,
  { name, text }: Directive,
  conditions: Conditions,
): Promise<string | void> {
  const operands = new Operands(session, text)
  const test = TESTS[name]
  session.budget.spend(4)
  if (test) return conditions.open(session.place, () => test(operands))
  if (name === 'elif') return conditions.branch(() => TESTS['if']!(operands))
  if (name === 'else') return conditions.branch()
  if (name === 'endif') return conditions.close()
  if (!conditions.isTaking) return undefined
  if (conditions !== session.conditions && WHOLE_LINE_ONLY.has(name))
    throw new Fault(`#${name} needs a line of its own`)
  if (name === 'include') return include(operands, runLines)
  return name === 'sub' ? startSub(operands) : ACTIONS[name]!(operands)
}

async function expandInline(session: Session, text: string): Promise<string> {
  const { budget } = session
  const conditions = new Conditions()
  let [result, at] = ['', 0]
  function find(mark: string): number {
    const index = text.indexOf(mark, at)
    // The usual marks are too short to make a search slow.
    if (mark.length > 2) budget.spendOnSearch(mark, text.slice(at, index < 0 ? undefined : index))
    return index
  }
  for (let start = find(session.inlineStart); start >= 0; start = find(session.inlineStart)) {
    if (conditions.isTaking) result += text.slice(at, start)
    at = start + session.inlineStart.length
    const end = find(session.inlineEnd)
    if (end < 0) throw new Fault(`${shown(session.inlineStart)} lacks its ${shown(session.inlineEnd)}`)
    const inner = text.slice(at, end)
    at = end + session.inlineEnd.length
    result += (await runDirective(session, parseDirective(inner) ?? { name: 'emit', text: inner }, conditions)) ?? ''
    budget.check('stringLength', result.length)
  }
  if (conditions.unclosed) throw new Fault('An #if inside a line lacks its #endif on that line')
  return result + text.slice(at)
}

async function interpret(session: Session, line: Line): Promise<string | void> {
  const { text } = line
  const { conditions, openSub, budget } = session
  const start = skipBlanks(text)
  budget.spendOnText(16 + text.length)
  if (text[start] === '#') {
    const directive = parseDirective(text.slice(skipBlanks(text, start + 1)))
    if (!directive && conditions.isTaking) throw new Fault(`${shown(text.slice(start))} is not a directive`)
    if (!openSub) return directive && runDirective(session, directive, conditions)
    if (directive?.name === 'sub') throw new Fault('A #sub cannot be inside another')
    if (directive?.name === 'endsub') return void (session.openSub = undefined)
  }
  if (openSub) return void openSub.lines.push(line)
  if (!conditions.isTaking || text.startsWith('//', start)) return undefined
  if (start === text.length) return session.options.has('e') ? text : undefined
  return text[start] === ';' ? text : expandInline(session, text)
}

const runLine = (session: Session, line: Line): Promise<void> =>
  atPlace(session, line, async () => {
    const text = await interpret(session, line)
    // The compiler's lines end at a NUL.
    if (typeof text === 'string') session.output.emit(line, text.split('\0', 1)[0]!)
  })

/** A line that ends in a blank and the span symbol goes on in the next. The whole has the place of its first part. */
export async function runLines(session: Session, lines: readonly Line[]): Promise<void> {
  let joined: Line | undefined
  for (const line of lines) {
    const { text } = line
    const goesOn = text.length > 2 && text.endsWith(session.spanSymbol) && text.charCodeAt(text.length - 2) <= 32
    if (goesOn || joined) {
      joined ??= { ...line, text: '' }
      joined.text += text.slice(skipBlanks(text), goesOn ? -1 : undefined)
    }
    if (goesOn) continue
    await runLine(session, joined ?? line)
    joined = undefined
  }
  if (joined) await runLine(session, joined)
}
