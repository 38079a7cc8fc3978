// What an expression gives, and how that becomes an argument of a macro.
import { Fault, shown } from '../state/fault'
import { variable, type Parameter, type Thing, type Value, type Variable } from '../state/values'

/** What `@name` gives. */
export interface Reference {
  kind: 'reference'
  thing: Thing
}

/** A variable is read as late as possible: `a + (a = 2)` is 4. */
export type Outcome = Value | Variable | Reference

const isValue = (outcome: Outcome): outcome is Value => outcome === null || typeof outcome !== 'object'

export const isVariable = (outcome: Outcome): outcome is Variable => !isValue(outcome) && outcome.kind === 'variable'

export function valueOf(outcome: Outcome): Value {
  if (isValue(outcome)) return outcome
  if (outcome.kind === 'reference') throw new Fault("@ is only for a macro's parameters of type func or array")
  return outcome.value
}

export function variableOf(outcome: Outcome): Variable {
  if (!isVariable(outcome)) throw new Fault('Only a variable can be changed')
  return outcome
}

const NEEDS = { any: 'a value', int: 'an integer', str: 'a string', func: '@ and a macro', array: '@ and an array' }

/** `outcome` is void where the call has left the argument out. */
export function bind({ name, type, byReference, fallback }: Parameter, outcome: Outcome, macro: string): Thing {
  const needs = (what: string): Fault => new Fault(`The parameter ${shown(name)} of ${shown(macro)} needs ${what}`)
  if (outcome === null) {
    if (fallback === undefined) throw needs(NEEDS[type])
    return variable(fallback)
  }
  if (type === 'func' || type === 'array') {
    const thing = !isValue(outcome) && outcome.kind === 'reference' ? outcome.thing : undefined
    if (!thing || thing.kind === 'variable' || (thing.kind === 'array') !== (type === 'array')) throw needs(NEEDS[type])
    return thing
  }
  const value = valueOf(outcome)
  if (type !== 'any' && typeof value !== (type === 'int' ? 'bigint' : 'string')) throw needs(NEEDS[type])
  if (!byReference) return variable(value)
  if (!isVariable(outcome)) throw needs('a variable')
  return outcome
}
