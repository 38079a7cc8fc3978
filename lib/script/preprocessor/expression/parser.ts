// Turns an expression into a tree. Runs of operators stay flat, so that only real nesting makes the tree deep.
import type { Budget } from '../state/budget'
import { Fault } from '../state/fault'
import type { Value } from '../state/values'
import { Tokens } from './tokens'

export interface Name {
  name: string
  /** In lower case. */
  key: string
}

export interface Argument {
  key: string | undefined
  node: Node
}

export type Node =
  | { kind: 'literal'; value: Value }
  | ({ kind: 'use'; bracket: '(' | '[' | undefined; args: Argument[] } & Name)
  | ({ kind: 'reference' | 'defined' | 'typeof' | 'dimof' } & Name)
  | { kind: 'prefix' | 'postfix'; operator: string; operand: Node }
  | { kind: 'chain'; first: Node; rest: { operator: string; operand: Node }[] }
  | { kind: 'choice'; test: Node; yes: Node; no: Node }
  | { kind: 'assignment'; operator: string; target: Node; source: Node }
  | { kind: 'sequence'; items: Node[] }

/** From the loosest to the tightest. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %']
const LEVEL_OF = new Map(LEVELS.flatMap((row, level) => row.split(' ').map((operator) => [operator, level] as const)))
const ASSIGNMENTS = new Set('= += -= *= /= %= &= |= ^= <<= >>='.split(' '))
const PREFIXES = new Set('! ~ + - ++ --'.split(' '))
const VOID: Node = { kind: 'literal', value: null }

export class Parser extends Tokens {
  private depth = 0

  constructor(
    text: string,
    options: ReadonlySet<string>,
    private readonly budget: Budget,
  ) {
    super(text, options.has('p'))
    budget.check('directiveLength', text.length)
  }

  name(): Name {
    const { text } = this.expect('name')
    // A key is hashed and compared at each use.
    if (text.length > 1000) throw new Fault('A name is longer than 1,000 characters', 'ERR_LIMIT_EXCEEDED')
    return { name: text, key: text.toLowerCase() }
  }

  /** All the rest of the text. */
  whole(): Node {
    const node = this.sequence()
    this.expectEnd()
    return node
  }

  sequence(): Node {
    const items = [this.single()]
    while (this.accept(',')) items.push(this.single())
    return items.length === 1 ? items[0]! : { kind: 'sequence', items }
  }

  /** An expression that a comma ends. */
  single(): Node {
    const target = this.choice()
    if (!ASSIGNMENTS.has(this.peek().kind)) return target
    const operator = this.take().kind.slice(0, -1)
    return { kind: 'assignment', operator, target, source: this.nested(() => this.single()) }
  }

  private nested<Result>(parse: () => Result): Result {
    this.budget.check('nesting', ++this.depth)
    const result = parse()
    this.depth--
    return result
  }

  private choice(): Node {
    const test = this.chain(0)
    if (!this.accept('?')) return test
    return this.nested(() => {
      const yes = this.sequence()
      this.expect(':')
      return { kind: 'choice', test, yes, no: this.choice() }
    })
  }

  private chain(lowest: number): Node {
    const nextLevel = (): number => LEVEL_OF.get(this.peek().kind) ?? -1
    let first = this.operand()
    for (let level = nextLevel(); level >= lowest; level = nextLevel()) {
      const rest = []
      while (nextLevel() === level) {
        rest.push({ operator: this.take().kind, operand: this.nested(() => this.chain(level + 1)) })
      }
      first = { kind: 'chain', first, rest }
    }
    return first
  }

  private operand(): Node {
    this.budget.spend(3)
    if (PREFIXES.has(this.peek().kind)) {
      return { kind: 'prefix', operator: this.take().kind, operand: this.nested(() => this.operand()) }
    }
    const operand = this.primary()
    const { kind } = this.peek()
    return kind === '++' || kind === '--' ? { kind: 'postfix', operator: this.take().kind, operand } : operand
  }

  private primary(): Node {
    if (this.peek().kind === 'literal') return { kind: 'literal', value: this.take().value! }
    if (this.accept('@')) return { kind: 'reference', ...this.name() }
    if (this.accept('(')) {
      const inner = this.nested(() => this.sequence())
      this.expect(')')
      return inner
    }
    if (this.peek().kind !== 'name') throw this.unexpected('an expression')
    const { name, key } = this.name()
    if (key === 'defined' || key === 'typeof' || key === 'dimof') {
      const isBracketed = this.accept('(')
      const subject = this.name()
      if (isBracketed) this.expect(')')
      return { kind: key, ...subject }
    }
    const bracket = this.accept('(') ? '(' : this.accept('[') ? '[' : undefined
    const args = bracket ? this.nested(() => this.arguments(bracket === '(' ? ')' : ']')) : []
    return { kind: 'use', name, key, bracket, args }
  }

  /** One that is left out between commas is void. */
  private arguments(close: string): Argument[] {
    const args: Argument[] = []
    let areNamed: boolean | undefined
    if (this.accept(close)) return args
    do {
      const { kind } = this.peek()
      if (kind === ',' || kind === close) {
        this.budget.spend(3)
        args.push({ key: undefined, node: VOID })
        continue
      }
      const isNamed = kind === 'name' && this.peek(1).kind === '='
      if (isNamed !== (areNamed ??= isNamed)) throw new Fault('Either all arguments of a call have names, or none')
      const key = isNamed ? this.name().key : undefined
      if (isNamed) this.take()
      args.push({ key, node: this.single() })
    } while (this.accept(','))
    this.expect(close)
    return args
  }
}

export function childrenOf(node: Node): Node[] {
  if (node.kind === 'use') return node.args.map((argument) => argument.node)
  if (node.kind === 'chain') return [node.first, ...node.rest.map(({ operand }) => operand)]
  if (node.kind === 'choice') return [node.test, node.yes, node.no]
  if (node.kind === 'assignment') return [node.target, node.source]
  if (node.kind === 'sequence') return node.items
  return 'operand' in node ? [node.operand] : []
}
