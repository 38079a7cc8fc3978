import { dirname, resolve } from 'node:path'
import { throwIfAborted } from '../../core'
import { decodeText, readBytes, type Reading } from '../source/files'
import { scriptError, type Line } from '../source/line'
import { includeFile, splitLines } from './include'
import { defineLibrary } from './library'
import { atPlace, runLines } from './lines'
import { LIMITS, type Limits } from './state/budget'
import { Fault } from './state/fault'
import { Session } from './state/session'
import { trim } from './state/text'

/** What `#preproc builtin` chooses: the compiler's simple preprocessor, which knows only `#include "file"`. */
async function runIncludesOnly(session: Session, lines: readonly Line[]): Promise<void> {
  for (const line of lines) {
    await atPlace(session, line, () => {
      const text = trim(line.text)
      if (!text.startsWith('#')) return session.output.emit(line, line.text)
      const name = /^#include[\0- ]+"(.+)"$/s.exec(text)?.[1]
      if (!name) throw new Fault('Without #preproc ispp, the only directive is #include "file"')
      return includeFile(session, name, [dirname(line.path)], runIncludesOnly)
    })
  }
}

/** Gives the lines that the compiler gets. Each keeps the file and the line that it comes from. */
export async function preprocess(
  path: string,
  reading: Reading,
  limits: Limits = LIMITS,
  usual: 'ispp' | 'builtin' = 'ispp',
): Promise<Line[]> {
  throwIfAborted(reading.signal)
  const session = new Session(resolve(path), reading, limits)
  const text = decodeText(readBytes(session.path), reading.codePage)
  const lines = await atPlace(session, session.place, () => {
    defineLibrary(session)
    return splitLines(session, text, session.path)
  })
  const choice = /^#preproc (builtin|ispp)$/.exec(trim(lines[0]?.text ?? ''))?.[1]
  await ((choice ?? usual) === 'builtin' ? runIncludesOnly : runLines)(session, choice ? lines.slice(1) : lines)

  const { openSub, conditions, options } = session
  if (openSub) throw scriptError(openSub.start, 'This #sub lacks its #endsub')
  if (conditions.unclosed) throw scriptError(conditions.unclosed, 'This #if lacks its #endif')
  if (!options.has('c'))
    throw scriptError(lines.at(-1)!, 'The script ends with compiling turned off by #pragma option -c-')
  return session.output.lines
}

/** A language file has only `#include`, unless it starts with `#preproc ispp`. */
export const preprocessLanguageFile = (path: string, reading: Reading): Promise<Line[]> =>
  preprocess(path, reading, LIMITS, 'builtin')
