// How the tables of built-in names are written.
import { Fault } from '../state/fault'
import type { Session } from '../state/session'
import { fromBoolean, int64, type Parameter, type Thing, type Value, type Variable } from '../state/values'

type Result = Value | boolean | number | undefined | void
/** Its signature makes sure of the types of the arguments. */
type Implementation = (session: Session, ...args: never[]) => Result | Promise<Result>

export type Entry = (session: Session, name: string) => Thing
export type Entries = Record<string, Entry>

async function invoke(run: Implementation, session: Session, args: (Value | Variable)[]): Promise<Value> {
  const { budget } = session
  budget.spend(4)
  for (const each of args) {
    const value = typeof each === 'object' ? each?.value : each
    if (typeof value === 'string') budget.spendOnText(value.length)
  }
  const result = await run(session, ...(args as never[]))
  if (typeof result === 'boolean') return fromBoolean(result)
  if (typeof result === 'number' || typeof result === 'bigint') return int64(BigInt(result))
  if (typeof result !== 'string') return null
  budget.check('stringLength', result.length)
  budget.spendOnText(result.length)
  return result
}

/**
 * A function. `signature` has `s`, `i` or `a` for each string, integer or any value, and `|` before the optional ones.
 * Void passes for an empty string or 0.
 */
export function func(signature: string, run: Implementation): Entry {
  const [types, least] = [signature.replace('|', ''), signature.split('|')[0]!.length]
  function convert(value: Value, index: number, name: string): Value {
    if (types[index] === 'a') return value
    const [empty, wanted] = types[index] === 's' ? ['', 'a string'] : [0n, 'an integer']
    if (typeof (value ?? empty) !== typeof empty) throw new Fault(`Argument ${index + 1} of ${name} must be ${wanted}`)
    return value ?? empty
  }
  return (session, name) => ({
    kind: 'function',
    run(args) {
      if (args.length < least) throw new Fault(`${name} has too few arguments`)
      if (args.length > types.length) throw new Fault(`${name} has too many arguments`)
      const converted = args.map((value, index) => convert(value, index, name))
      return invoke(run, session, converted)
    },
  })
}

/** What Inno Setup supplies as a macro. `run` gets the variable for a parameter by reference, and else the value. */
export const macro =
  (parameters: Parameter[], run: Implementation): Entry =>
  (session) => ({
    kind: 'macro',
    parameters,
    run(things) {
      const args = (things as Variable[]).map((each, index) => (parameters[index]!.byReference ? each : each.value))
      return invoke(run, session, args)
    },
  })

export const str = (name: string, fallback?: string): Parameter => ({ name, type: 'str', fallback })
export const int = (name: string, fallback?: bigint): Parameter => ({ name, type: 'int', fallback })
export const ref = (name: string, type: Parameter['type'] = 'any'): Parameter => ({ name, type, byReference: true })

/** Numbers that stand for open things, as a script gets them from `FileOpen`. */
export class Handles<Item> {
  private readonly bySession = new WeakMap<Session, (Item | undefined)[]>()

  constructor(private readonly source: string) {}

  open(session: Session, item: Item): number {
    if (!this.bySession.has(session)) this.bySession.set(session, [])
    return this.bySession.get(session)!.push(item)
  }

  get(session: Session, handle: bigint): Item {
    const item = this.bySession.get(session)?.[Number(handle) - 1]
    if (item === undefined) throw new Fault(`${handle} is not an open handle from ${this.source}`)
    return item
  }

  close(session: Session, handle: bigint): void {
    this.get(session, handle)
    this.bySession.get(session)![Number(handle) - 1] = undefined
  }
}
