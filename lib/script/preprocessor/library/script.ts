// Looking at the lines that have been emitted so far.
import type { Session } from '../state/session'
import { sameText, trim } from '../state/text'
import { func, int, macro, str, type Entries } from './entries'
import { isYes } from './strings'

export const FIND = {
  MATCH: 0,
  BEGINS: 1,
  ENDS: 2,
  CONTAINS: 3,
  CASESENSITIVE: 4,
  SENSITIVE: 4,
  AND: 0,
  OR: 8,
  NOT: 16,
  TRIM: 32,
}
const NOT_FOUND = -2

/** The index and the trimmed text of each line in the sections of this name, their headers too. */
function* linesIn({ output }: Session, section: string): Generator<[number, string]> {
  const header = `[${section}]`
  let isInside = false
  for (const [index, untrimmed] of output.read()) {
    const text = trim(untrimmed)
    if (text.startsWith('[')) isInside = sameText(text, header)
    if (isInside) yield [index, text]
  }
}

function findSetting(session: Session, name: string): { index: number; value: string } | undefined {
  for (const [index, text] of linesIn(session, 'Setup')) {
    const equals = text.indexOf('=')
    if (equals >= 0 && sameText(trim(text.slice(0, equals)), name))
      return { index, value: trim(text.slice(equals + 1)) }
  }
  return undefined
}

const setting = (session: Session, name: string): string => findSetting(session, name)?.value ?? ''

function setSetting(session: Session, name: string, value: string): void {
  const { output, place } = session
  const old = findSetting(session, name)
  if (old) return output.insert(old.index, place, `${name}=${value}`, 1)
  const [header] = linesIn(session, 'Setup')
  if (!header) output.insert(output.lines.length, place, '[SETUP]')
  output.insert(header ? header[0] + 1 : output.lines.length, place, `${name}=${value}`)
}

function meets({ budget }: Session, line: string, pattern: string, flags: number): boolean {
  budget.spendOnText(pattern.length)
  const [text, wanted] = flags & FIND.SENSITIVE ? [line, pattern] : [line.toLowerCase(), pattern.toLowerCase()]
  const where = flags & FIND.CONTAINS
  if (where === FIND.CONTAINS) budget.spendOnSearch(wanted, text)
  const holds =
    where === FIND.MATCH ? text === wanted : text[(['startsWith', 'endsWith', 'includes'] as const)[where - 1]!](wanted)
  return holds !== Boolean(flags & FIND.NOT)
}

/** `criteria` are up to three strings, each followed by its flags. */
function find(session: Session, start: bigint | number, ...criteria: (string | bigint | number)[]): number {
  const flagsOf = (at: number): number => Number(BigInt(criteria[at + 1] ?? 0) & 0xffn)
  for (const [index, untrimmed] of session.output.read(Math.max(Number(start), 0))) {
    const text = flagsOf(0) & FIND.TRIM ? trim(untrimmed) : untrimmed
    let isFound = false
    for (let at = 0; at < criteria.length; at += 2) {
      const canChange = at === 0 || isFound !== Boolean(flagsOf(at) & FIND.OR)
      if (canChange) isFound = meets(session, text, criteria[at] as string, flagsOf(at))
    }
    if (isFound) return index
  }
  return NOT_FOUND
}

const afterHeader = (session: Session, section: string): number => find(session, 0, `[${section}]`, FIND.TRIM) + 1

const nextHeader = (session: Session, start: bigint | number): number =>
  find(session, start, '[', FIND.BEGINS | FIND.TRIM, ']', FIND.ENDS)

export const SCRIPT_ENTRIES: Entries = {
  SetupSetting: func('s', setting),
  SetSetupSetting: func('ss', setSetting),
  IsDirSet: macro([str('SetupDirective')], (session, name: string) => isYes(setting(session, name))),
  EntryCount: func(
    's',
    (session, section: string) => [...linesIn(session, section)].filter(([, text]) => /^[^;[]/.test(text)).length,
  ),
  Find: func('is|isisi', find),
  FindSection: macro([str('Section', 'Files')], afterHeader),
  FindNextSection: macro([int('Line')], nextHeader),
  FindSectionEnd: macro([str('Section', 'Files')], (session, name: string) =>
    nextHeader(session, afterHeader(session, name)),
  ),
  FindCode: macro([], (session) => {
    const start = afterHeader(session, 'Code')
    const heading = find(session, start - 1, 'program', FIND.BEGINS, ';', FIND.ENDS)
    return heading < 0 ? start : heading + 1
  }),
}
