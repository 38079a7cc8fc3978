// #define, #undef, #dim and #redim.
import { Evaluator } from './expression/evaluator'
import type { Operands } from './expression/operands'
import { Parser, type Name, type Node } from './expression/parser'
import { Fault, shown } from './state/fault'
import type { Visibility } from './state/names'
import type { Session } from './state/session'
import { trim } from './state/text'
import { elementOf, newArray, newLocal, variable, type Macro, type Parameter, type Thing } from './state/values'

const VISIBILITIES = ['public', 'protected', 'private'] as const
const PARAMETER_TYPES = ['any', 'int', 'str', 'func', 'array'] as const
const RESERVED = new Set(['local', 'global', 'int', 'str', 'any'])
const MOST_PARAMETERS = 251

function takeVisibility(operands: Operands): Visibility | undefined {
  const word = operands.peek().text.toLowerCase()
  const visibility = VISIBILITIES.find((each) => each === word)
  if (visibility) operands.take()
  return visibility
}

function takeNewName(operands: Operands): Name {
  const name = operands.name()
  if (RESERVED.has(name.key)) throw new Fault(`${shown(name.name)} is a reserved word`)
  return name
}

async function takeParameter(operands: Operands): Promise<Parameter> {
  const hasType = operands.peek().kind === 'name' && ['name', '*'].includes(operands.peek(1).kind)
  const typeName = hasType ? operands.name().key : 'any'
  const type = PARAMETER_TYPES.find((each) => each === typeName)
  if (!type) throw new Fault(`${shown(typeName)} is not a type. The types are ${PARAMETER_TYPES.join(', ')}`)
  const byReference = operands.accept('*')
  const { name } = takeNewName(operands)
  if (!operands.accept('=')) return { name, type, byReference }
  if (byReference || type === 'func' || type === 'array') throw new Fault(`${shown(name)} cannot have a default`)
  const read = type === 'int' ? 'integer' : type === 'str' ? 'string' : 'value'
  return { name, type, fallback: await operands[read](operands.single()) }
}

/** The body is parsed at the first call, with the options of its definition. */
function newMacro(session: Session, name: string, parameters: Parameter[], text: string): Macro {
  const { parserOptions, place, budget } = session
  const keys = parameters.map((parameter) => parameter.name.toLowerCase())
  if (new Set(keys).size < keys.length) throw new Fault(`${shown(name)} has two parameters of one name`)
  if (!text) throw new Fault(`The macro ${shown(name)} lacks its expression`)
  let body: Node | undefined
  async function run(args: Thing[]) {
    const locals = new Map(keys.map((key, index) => [key, args[index]!]))
    locals.set('local', Object.assign(newLocal(), { indexIsOptional: true }))
    try {
      body ??= new Parser(text, parserOptions, budget).whole()
      return await new Evaluator(session, parserOptions, locals).value(body)
    } catch (error) {
      if (error instanceof Fault && !error.namesMacro) {
        error.message += ` (in the macro ${name}, ${place.path}:${place.line})`
        error.namesMacro = true
      }
      throw error
    }
  }
  return { kind: 'macro', parameters, run }
}

async function takeMacro(operands: Operands, name: string): Promise<Macro> {
  const parameters: Parameter[] = []
  let hasSeparator = false
  operands.expect('(')
  while (operands.peek().kind !== ')') {
    if (parameters.push(await takeParameter(operands)) > MOST_PARAMETERS) {
      throw new Fault(`A macro has at most ${MOST_PARAMETERS} parameters`)
    }
    hasSeparator = !operands.accept(',')
    if (hasSeparator) break
  }
  operands.expect(')')
  // The compiler passes over one character after a list of parameters, so `F(x)=x` is valid.
  const text = trim(operands.text.slice(operands.position + (hasSeparator ? 1 : 0)))
  return newMacro(operands.session, name, parameters, text)
}

async function takeIndex(operands: Operands): Promise<bigint> {
  operands.expect('[')
  const index = await operands.integer(operands.single())
  operands.expect(']')
  return index
}

export async function define(operands: Operands): Promise<void> {
  const { names, file } = operands.session
  const named = takeVisibility(operands)
  if (named && operands.isAtEnd) return void (file.visibility = named)
  const visibility = named ?? file.visibility
  const { name, key } = takeNewName(operands)
  if (operands.text[operands.position] === '(') return names.define(key, await takeMacro(operands, name), visibility)

  const index = operands.peek().kind === '[' ? await takeIndex(operands) : undefined
  const value = operands.accept('=') || operands.peek().kind !== 'end' ? await operands.value() : null
  const old = names.find(key, visibility)
  if (old?.kind === 'array') {
    if (index === undefined) throw new Fault(`${shown(name)} needs one index`)
    elementOf(old, index, name).value = value
  } else {
    if (index !== undefined) throw new Fault(`${shown(name)} is not a ${visibility} array`)
    names.define(key, variable(value), visibility)
  }
}

export function undefine(operands: Operands): void {
  const { names, file } = operands.session
  const visibility = takeVisibility(operands) ?? file.visibility
  names.remove(takeNewName(operands).key, visibility)
  operands.expectEnd()
}

/** With `keepsElements` it is #redim. */
export async function dimension(operands: Operands, keepsElements: boolean): Promise<void> {
  const { names, file, budget } = operands.session
  const visibility = takeVisibility(operands) ?? file.visibility
  const { name, key } = takeNewName(operands)
  const size = await takeIndex(operands)
  if (size < 1) throw new Fault('An array has at least one element')
  budget.check('arraySize', size)

  const array = newArray(Number(size))
  if (operands.accept('{')) {
    do elementOf(array, BigInt(array.elements.size), name).value = await operands.value(operands.single())
    while (operands.accept(','))
    operands.expect('}')
  }
  const old = keepsElements ? names.find(key, visibility) : undefined
  if (old?.kind !== 'array') return names.define(key, array, visibility)
  if (array.elements.size > 0) throw new Fault('#redim cannot give values to an array that exists')
  if (array.size < old.size) {
    budget.spend(old.elements.size)
    for (const index of old.elements.keys()) if (index >= array.size) old.elements.delete(index)
  }
  old.size = array.size
}
