import type { Operands } from './expression/operands'
import { isMistake, stop } from './state/fault'

/** Such as `-p+ -b-`. Each letter counts at once, even if a mistake follows. */
function setLetters(operands: Operands, which: 'options' | 'parserOptions'): void {
  do {
    operands.expect('-')
    const { key } = operands.name()
    if (!/^[a-z]$/.test(key)) return
    const letters = new Set(operands.session[which])
    if (operands.accept('+')) letters.add(key)
    else if (operands.expect('-')) letters.delete(key)
    operands.session[which] = letters
  } while (!operands.isAtEnd)
}

/** Gives the text of `#pragma error`. Messages and warnings are evaluated, but there is no console to show them on. */
async function apply(operands: Operands): Promise<string | undefined> {
  const { session } = operands
  const { key } = operands.name()
  if (key === 'option') setLetters(operands, 'options')
  else if (key === 'parseroption') setLetters(operands, 'parserOptions')
  else if (key === 'include') session.includePath = await operands.string()
  else if (key === 'inlinestart') session.inlineStart = (await operands.string()) || session.inlineStart
  else if (key === 'inlineend') session.inlineEnd = (await operands.string()) || session.inlineEnd
  else if (key === 'spansymbol') session.spanSymbol = (await operands.string())[0] ?? session.spanSymbol
  else if (key === 'message' || key === 'warning') await operands.string()
  else if (key === 'verboselevel') session.options = new Set(session.options).add('v')
  return key === 'error' ? operands.string() : undefined
}

export async function pragma(operands: Operands): Promise<void> {
  // To the compiler, a pragma with a mistake is worth only a warning.
  const error = await apply(operands).catch((thrown) => {
    if (!isMistake(thrown)) throw thrown
    // Making an error takes long.
    operands.session.budget.spend(100)
  })
  if (typeof error === 'string') throw stop(error)
}
