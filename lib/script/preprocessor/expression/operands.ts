import type { Session } from '../state/session'
import { expectInteger, expectText, type Value } from '../state/values'
import { Evaluator } from './evaluator'
import { Parser, type Node } from './parser'

/** The text after a directive's name, with the means to evaluate its parts. */
export class Operands extends Parser {
  readonly evaluator: Evaluator

  constructor(
    readonly session: Session,
    text: string,
    options = session.parserOptions,
  ) {
    super(text, options, session.budget)
    this.evaluator = new Evaluator(session, options)
  }

  value(node: Node = this.whole()): Promise<Value> {
    return this.evaluator.value(node)
  }

  async integer(node?: Node): Promise<bigint> {
    return expectInteger(await this.value(node))
  }

  async string(node?: Node): Promise<string> {
    const text = expectText(await this.value(node))
    this.session.budget.spendOnText(text.length)
    return text
  }
}
