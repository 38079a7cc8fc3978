import { checkArray, checkText, invalidType, invalidValue } from '../core/validate'

/** The longest command line that Windows takes. */
const LONGEST_COMMAND_LINE = 32766

/** By the rules of `CommandLineToArgvW`: backslashes are doubled only before a quote, the closing one too. */
function quoted(argument: string): string {
  const escaped = argument.replace(/\\+|"/g, (run, at: number) => {
    if (run === '"') return '\\"'
    return (argument[at + run.length] ?? '"') === '"' ? run + run : run
  })
  return `"${escaped}"`
}

/** The command line from which a program gets exactly these arguments. */
export function joinArguments(list: readonly string[]): string {
  return list
    .map((argument) => (argument === '' || /[\s"&|<>^]/.test(argument) ? quoted(argument) : argument))
    .join(' ')
}

/** cmd.exe reads a batch file's arguments by rules of its own, in which no quoting protects these. */
const UNSAFE_FOR_CMD = /["%\r\n]/

/**
 * The command line for `file`, from a list of arguments or a string that is one already. A list that cmd.exe would
 * not take as text is refused if `file` is a batch file, or has no extension and so may turn out to be one.
 */
export function commandLineFor(file: string, args: unknown, name: string): string {
  if (args === undefined) return ''
  if (typeof args !== 'string' && !Array.isArray(args)) throw invalidType(name, 'an array or a string', args)
  const line = typeof args === 'string' ? checkText(args, name) : joinFor(file, checkArray(args, name, checkText), name)
  if (line.length > LONGEST_COMMAND_LINE) throw invalidValue(name, `at most ${LONGEST_COMMAND_LINE} characters`, args)
  return line
}

function joinFor(file: string, list: string[], name: string): string {
  // Windows drops the quotes around a name, and dots and spaces at its end.
  const isBatch = /\.(bat|cmd)[. "]*$/i.test(file)
  const hasExtension = /\.[^\\/. "]+[. "]*$/.test(file)
  const unsafe = list.findIndex((argument) => UNSAFE_FOR_CMD.test(argument))
  if (unsafe >= 0 && (isBatch || !hasExtension)) {
    const reason = isBatch ? 'for a batch file' : 'unless the file is named with its extension'
    throw invalidValue(`${name}[${unsafe}]`, `free of quotes, % and line breaks ${reason}`, list[unsafe])
  }
  if (!isBatch) return joinArguments(list)
  return list.map((argument) => (/^[\w.:/\\+@#$-]+$/.test(argument) ? argument : `"${argument}"`)).join(' ')
}
