// Looking into text with constants, and changing it, without expanding them.
import { Span } from '../../constants/syntax'

export { literal } from '../../constants/syntax'

/** `replacements` gives the new text for constants such as `{app}`. A doubled brace starts none. */
export const replaceConstants = (text: string, replacements: ReadonlyMap<string, string>): string =>
  text.replace(/\{\{|\{\w+\}/g, (constant) => replacements.get(constant) ?? constant)

/** The functions that the text's `{code:}` constants name. */
export const codeNamesIn = (text: string): string[] =>
  text.includes('{code:') ? Array.from(text.matchAll(/\{\{|\{code:([^{|}]*)/g)).flatMap((match) => match[1] ?? []) : []

/** Splits at each separator outside constants. */
export function partsOfPath(path: string): string[] {
  const span = new Span(path)
  const parts: string[] = []
  let start = 0
  for (let at = 0; at < path.length;) {
    if (path[at] === '\\' || path[at] === '/') {
      parts.push(path.slice(start, at))
      start = ++at
    } else at = path[at] === '{' ? (span.endOfConstant(at) ?? path.length) : at + 1
  }
  return [...parts, path.slice(start)]
}

/** The nearest thing to `text` that one file or folder can be called. It may be empty. */
export const asFileName = (text: string): string =>
  text
    .replace(/[\p{Cc}\s\\/:*?"<>|]+/gu, ' ')
    .replace(/(?<![. ])[. ]+$/, '')
    .trim()

/** Without the members that say nothing, so that a plan is short and equals its JSON. */
export const withoutBlanks = <T extends object>(record: T): T =>
  Object.fromEntries(
    Object.entries(record).filter(([, value]) => value !== undefined && value !== '' && value?.length !== 0),
  ) as T
