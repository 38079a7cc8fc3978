// The names of the directives, and what those do that need nothing but their own line.
import { define, dimension, undefine } from './definitions'
import type { Operands } from './expression/operands'
import { findFile } from './library/disk'
import { environmentValue } from './library/system'
import { pragma } from './pragma'
import { Fault, stop, unsupported } from './state/fault'
import { trim } from './state/text'
import { toText } from './state/values'

function isDefined(operands: Operands): boolean {
  const { key } = operands.name()
  operands.expectEnd()
  return operands.session.find(key) !== undefined
}

const exists = async (operands: Operands): Promise<boolean> =>
  findFile(operands.session, await operands.string(operands.sequence())) !== undefined

/** The directives that open a block. */
export const TESTS: Record<string, (operands: Operands) => Promise<boolean>> = {
  if: async (operands) => Boolean(await operands.value()),
  ifdef: async (operands) => isDefined(operands),
  ifndef: async (operands) => !isDefined(operands),
  ifexist: exists,
  ifnexist: async (operands) => !(await exists(operands)),
}

async function loop(operands: Operands): Promise<void> {
  const partBefore = (end: string) => {
    const node = operands.sequence()
    operands.expect(end)
    return node
  }
  operands.expect('{')
  const [start, test, step, body] = [partBefore(';'), partBefore(';'), partBefore('}'), operands.whole()]
  await operands.value(start)
  for (const node of [step, body]) operands.evaluator.skip(node)
  for (let round = 1; await operands.integer(test); round++) {
    operands.session.budget.check('loopSteps', round)
    await operands.value(body)
    await operands.value(step)
  }
}

function environment(operands: Operands): string {
  const { name } = operands.name()
  operands.expectEnd()
  return environmentValue(operands.session, name)
}

const refuse = (fault: Fault): never => {
  throw fault
}

/** A string that one of these gives is emitted. */
export const ACTIONS: Record<string, (operands: Operands) => string | void | Promise<string | void>> = {
  define,
  undef: undefine,
  dim: (operands) => dimension(operands, false),
  redim: (operands) => dimension(operands, true),
  emit: async (operands) => toText(await operands.value()),
  env: environment,
  expr: async (operands) => void (await operands.value()),
  for: loop,
  pragma,
  error: ({ text }) => refuse(stop(trim(text))),
  insert: async (operands) => operands.session.output.moveTo(await operands.integer(operands.sequence())),
  append: ({ session }) => session.output.moveTo(-1n),
  file: () => refuse(unsupported('#file is not supported, since it writes a file')),
  endsub: () => refuse(new Fault('#endsub has no #sub')),
  // The compiler knows these names, and does nothing for them.
  line: () => {},
  import: () => {},
  endloop: () => {},
}

const NAMES = new Set([...Object.keys(TESTS), ...Object.keys(ACTIONS), 'elif', 'else', 'endif', 'include', 'sub'])

const ALIASES = new Map(
  Object.entries({
    '?': 'if',
    '^': 'else',
    '.': 'endif',
    ':': 'define',
    '+': 'include',
    '=': 'emit',
    '%': 'env',
    '!': 'expr',
    echo: 'emit',
    call: 'expr',
  }),
)

export interface Directive {
  name: string
  /** What follows the name. */
  text: string
}

/** `text` is what follows the `#`. A directive's full name must be followed by a blank or by nothing. */
export function parseDirective(text: string): Directive | undefined {
  const word = /^(?:\w+|.)/.exec(text)?.[0].toLowerCase() ?? ''
  const isWhole = NAMES.has(word) && !(text.charCodeAt(word.length) > 32)
  const name = isWhole ? word : ALIASES.get(word)
  return name ? { name, text: text.slice(word.length) } : undefined
}
