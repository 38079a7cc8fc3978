// The names that every script starts with.
import { VERSION, withSeparator, type Session } from '../state/session'
import { variable, type Value } from '../state/values'
import { CONSTANTS } from './constants'
import { DATE_ENTRIES } from './dates'
import { FILE_ENTRIES } from './files'
import { PATH_ENTRIES } from './paths'
import { SCRIPT_ENTRIES } from './script'
import { STRING_ENTRIES } from './strings'
import { SYSTEM_ENTRIES } from './system'
import { VERSION_ENTRIES } from './versions'

const ENTRIES = [
  STRING_ENTRIES,
  PATH_ENTRIES,
  FILE_ENTRIES,
  VERSION_ENTRIES,
  DATE_ENTRIES,
  SCRIPT_ENTRIES,
  SYSTEM_ENTRIES,
]

/** As with the compiler's `/D`, even a number is a string, and an empty text is void. */
const fromOption = (value: string | number | boolean): Value => (value === true || value === '' ? null : String(value))

export function defineLibrary(session: Session): void {
  const { names, reading, folder } = session
  for (const [name, entry] of ENTRIES.flatMap((table) => Object.entries(table))) {
    names.define(name.toLowerCase(), entry(session, name), 'public')
  }
  const [compilerFolder] = reading.includePaths
  const values = {
    ...CONSTANTS,
    Ver: VERSION,
    ISPPCC_INVOKED: null,
    SourcePath: withSeparator(folder),
    CompilerPath: compilerFolder ? withSeparator(compilerFolder) : 'compiler:',
  }
  const given = Object.entries(reading.defines).map(([name, value]) => [name, fromOption(value)] as const)
  for (const [name, value] of [...Object.entries(values), ...given]) {
    names.define(name.toLowerCase(), variable(value), 'public')
  }
}
