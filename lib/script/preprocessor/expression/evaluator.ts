import { findNewer } from '../library/newer'
import { Fault, shown } from '../state/fault'
import type { Session } from '../state/session'
import {
  elementOf,
  fixedVariable,
  fromBoolean,
  newLocal,
  toInteger,
  typeOfValue,
  TYPES,
  variable,
} from '../state/values'
import type { ArrayVariable, Macro, Sub, Thing, Value } from '../state/values'
import { bind, isVariable, valueOf, variableOf, type Outcome } from './arguments'
import { binary, isSettled, unary } from './operators'
import { childrenOf, type Name, type Node } from './parser'

type NodeOf<Kind> = Node & { kind: Kind }
type Use = NodeOf<'use'>

function typeOf(thing: Thing | undefined): bigint {
  if (!thing || thing.kind === 'sub') return TYPES.error
  return thing.kind === 'variable' ? typeOfValue(thing.value) : TYPES[thing.kind === 'function' ? 'func' : thing.kind]
}

/** Evaluates the expressions of one directive, or of one call of a macro, whose parameters are the `locals`. */
export class Evaluator {
  constructor(
    private readonly session: Session,
    private readonly options = session.parserOptions,
    private readonly locals?: ReadonlyMap<string, Thing>,
  ) {}

  async value(node: Node): Promise<Value> {
    return valueOf(await this.outcome(node))
  }

  /** The compiler wants the names to exist even in a part that it does not evaluate. */
  skip(node: Node): void {
    this.session.budget.spend(1)
    if (node.kind === 'use' || node.kind === 'reference') this.resolve(node)
    for (const child of childrenOf(node)) this.skip(child)
  }

  private find(key: string): Thing | undefined {
    return this.locals?.get(key) ?? this.session.find(key)
  }

  private resolve(node: Name & { bracket?: string | undefined }): Thing {
    const thing = this.find(node.key) ?? findNewer(this.session, node.key)
    if (thing) return thing
    if (this.options.has('u') && !node.bracket) return fixedVariable(null)
    throw new Fault(`${shown(node.name)} is not defined`)
  }

  private outcome(node: Node): Outcome | Promise<Outcome> {
    const { budget } = this.session
    budget.spend(1)
    if (budget.needsPause) return budget.pause().then(() => this.outcome(node))
    switch (node.kind) {
      case 'literal':
        return node.value
      case 'use':
        return this.use(node)
      case 'reference':
        return { kind: 'reference', thing: this.resolve(node) }
      case 'defined':
        return fromBoolean(typeOf(this.find(node.key)) !== TYPES.error)
      case 'typeof':
        return node.key === '__counter__' ? TYPES.integer : typeOf(this.find(node.key))
      case 'dimof': {
        const thing = this.find(node.key)
        return BigInt(thing?.kind === 'array' ? thing.size : 0)
      }
      case 'prefix':
      case 'postfix':
        return this.unary(node)
      case 'chain':
        return this.chain(node)
      case 'choice':
        return this.choice(node)
      case 'assignment':
        return this.assignment(node)
      case 'sequence':
        return this.sequence(node.items)
    }
  }

  private async unary({ kind, operator, operand }: NodeOf<'prefix' | 'postfix'>): Promise<Outcome> {
    const outcome = await this.outcome(operand)
    if (operator.length === 1) return unary(operator, valueOf(outcome))
    const target = variableOf(outcome)
    const before = target.value
    target.value = binary(operator[0]!, before, 1n, this.session.budget)
    return kind === 'prefix' ? target : before
  }

  private async chain({ first, rest }: NodeOf<'chain'>): Promise<Outcome> {
    let left = await this.outcome(first)
    for (const { operator, operand } of rest) {
      if (isSettled(operator, valueOf(left), this.options)) {
        this.skip(operand)
      } else {
        const right = await this.outcome(operand)
        left = binary(operator, valueOf(left), valueOf(right), this.session.budget)
      }
    }
    return left
  }

  private async choice({ test, yes, no }: NodeOf<'choice'>): Promise<Outcome> {
    const holds = valueOf(await this.outcome(test))
    const outcome = await this.outcome(holds ? yes : no)
    this.skip(holds ? no : yes)
    return outcome
  }

  private async assignment({ operator, target, source }: NodeOf<'assignment'>): Promise<Outcome> {
    const changed = variableOf(await this.outcome(target))
    const value = valueOf(await this.outcome(source))
    changed.value = operator ? binary(operator, changed.value, value, this.session.budget) : value
    return operator ? changed.value : changed
  }

  private async sequence(items: readonly Node[]): Promise<Outcome> {
    let last: Outcome = null
    for (const item of items) last = await this.outcome(item)
    return last
  }

  private use(node: Use): Outcome | Promise<Outcome> {
    const thing = this.resolve(node)
    const bracket = thing.kind === 'variable' ? undefined : thing.kind === 'array' ? '[' : '('
    if (node.bracket && node.bracket !== bracket) {
      throw new Fault(`${shown(node.name)} is not ${node.bracket === '[' ? 'an array' : 'a macro or a function'}`)
    }
    if (thing.kind === 'variable') return thing.isFixed ? thing.value : thing
    if (thing.kind === 'array') return this.element(thing, node)
    if (thing.kind === 'function') return this.values(node).then((values) => thing.run(values))
    return thing.kind === 'macro' ? this.callMacro(thing, node) : this.callSub(thing, node)
  }

  private async element(array: ArrayVariable, { name, args }: Use): Promise<Outcome> {
    if (args.length === 0 && array.indexIsOptional) return elementOf(array, 0n, name)
    if (args.length !== 1 || (args[0]!.key ?? 'index') !== 'index') throw new Fault(`${shown(name)} needs one index`)
    const index = valueOf(await this.outcome(args[0]!.node))
    if (typeof index === 'string') this.session.budget.spendOnText(index.length)
    return elementOf(array, toInteger(index), name)
  }

  private async values({ name, args }: Use): Promise<Value[]> {
    const values = []
    for (const { key, node } of args) {
      if (key) throw new Fault(`${shown(name)} takes no named arguments`)
      values.push(valueOf(await this.outcome(node)))
    }
    return values
  }

  private async callMacro({ parameters, run }: Macro, { name, args }: Use): Promise<Value> {
    const bound: Thing[] = []
    this.session.budget.spend(4 + parameters.length)
    for (const [position, { key, node }] of args.entries()) {
      const index = key ? parameters.findIndex((each) => each.name.toLowerCase() === key) : position
      const parameter = parameters[index]
      if (!parameter) throw new Fault(`${shown(name)} has ${key ? `no parameter ${shown(key)}` : 'too many arguments'}`)
      if (bound[index]) throw new Fault(`${shown(name)} gets ${shown(parameter.name)} twice`)
      if (key) this.session.budget.spend(index)
      bound[index] = bind(parameter, await this.outcome(node), name)
    }
    return this.deeper(() => run(parameters.map((parameter, index) => bound[index] ?? bind(parameter, null, name))))
  }

  /** A sub finds its arguments in `Local`, and the named ones as private variables too. */
  private async callSub(sub: Sub, { args }: Use): Promise<Value> {
    const { names, budget } = this.session
    const local = newLocal()
    budget.spend(10)
    if (args.length > local.size) throw new Fault(`A sub takes at most ${local.size} arguments`)
    for (const [index, { node }] of args.entries()) {
      const outcome = await this.outcome(node)
      local.elements.set(index, isVariable(outcome) ? outcome : variable(valueOf(outcome)))
    }
    await this.deeper(() =>
      names.onNewLevel(() => {
        names.define('local', local, 'private')
        for (const [index, { key }] of args.entries()) if (key) names.define(key, local.elements.get(index)!, 'private')
        return sub.run()
      }),
    )
    return null
  }

  private async deeper<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    try {
      this.session.budget.check('callDepth', ++this.session.callDepth)
      // Going on from a promise starts on an empty stack, so recursion cannot overflow it.
      return await Promise.resolve().then(call)
    } finally {
      this.session.callDepth--
    }
  }
}
