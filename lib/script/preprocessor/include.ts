// Which file an #include means, and the reading of it.
import { dirname } from 'node:path'
import { Operands } from './expression/operands'
import { firstFile, readFile } from './library/disk'
import { decodeText, linesOf } from '../source/files'
import type { Line } from '../source/line'
import { Fault, isMistake, shown } from './state/fault'
import type { Session } from './state/session'
import { trim } from './state/text'

export type RunLines = (session: Session, lines: Line[]) => Promise<void>

/** A name such as "dir\" is accepted even where backslashes are escapes. */
async function evaluateName({ session, text }: Operands): Promise<string> {
  const { parserOptions } = session
  try {
    return await new Operands(session, text).string()
  } catch (error) {
    if (parserOptions.has('p') || !isMistake(error)) throw error
    return new Operands(session, text, new Set(parserOptions).add('p')).string()
  }
}

function foldersFor(session: Session, name: string, isBracketed: boolean): string[] {
  if (/^\.\.?[\\/]/.test(name)) return [dirname(session.place.path)]
  if (/^([\\/]|[a-z]:)/i.test(name)) return [session.folder]
  const lists = `${session.includePath};${process.env['INCLUDE'] ?? ''}`
  session.budget.spendOnText(lists.length)
  const listed = lists.split(';').flatMap((folder) => (folder ? session.candidates(folder, [session.folder]) : []))
  const near = isBracketed ? [] : session.files.map(({ path }) => dirname(path)).reverse()
  return [...new Set([...near, ...listed, ...session.reading.includePaths])]
}

export async function includeFile(session: Session, name: string, folders: string[], run: RunLines): Promise<void> {
  const { budget, files, names, reading } = session
  const path = firstFile(session.candidates(name, folders))
  if (!path) {
    // What this file defines is built in.
    if (/(^|[\\/:])ISPPBuiltins\.iss$/i.test(name)) return
    throw new Fault(`The included file ${shown(name)} was not found. Name its folder in includePaths`, 'ENOENT')
  }
  // The compiler lets the script itself be included once more.
  if (files.some((file, index) => index > 0 && file.path === path)) {
    throw new Fault(`${shown(path)} includes itself`, 'ERR_LIMIT_EXCEEDED')
  }
  budget.check('includeDepth', files.length)
  budget.check('includes', ++session.includeCount)
  const lines = splitLines(session, decodeText(readFile(session, path), reading.codePage), path)
  files.push({ path, visibility: 'public' })
  await names.onNewLevel(() => run(session, lines))
  files.pop()
}

/** Counts the lines first, since each takes far more memory than its line break. */
export function splitLines({ budget }: Session, text: string, path: string): Line[] {
  let count = 0
  for (const breaks = /\r\n?|\n/g; breaks.test(text);) budget.check('fileLines', ++count)
  budget.spend(count)
  const lines = linesOf(text, path)
  if (lines.at(-1)!.text === '') lines.pop()
  return lines
}

export async function include(operands: Operands, run: RunLines): Promise<void> {
  const bracketed = /^<(.*)>$/s.exec(trim(operands.text.split(';', 1)[0]!))?.[1]
  const name = bracketed ?? (await evaluateName(operands))
  await includeFile(operands.session, name, foldersFor(operands.session, name, bracketed !== undefined), run)
}
