import { readLines, type Reading } from '../source/files'
import { scriptError, type Line } from '../source/line'

/** Gives the lines that the compiler gets. Each keeps the file and the line that it comes from. */
export async function preprocess(path: string, reading: Reading): Promise<Line[]> {
  const lines = readLines(path, reading.codePage)
  const directive = lines.find(({ text }) => /^\s*#|\{#/.test(text))
  if (directive) throw scriptError(directive, 'The preprocessor is not supported', 'ERR_UNSUPPORTED')
  return lines
}
