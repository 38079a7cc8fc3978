import { InnoNativeError } from '../../core/errors'
import { CODE_EVENTS, outlineOf, type CodeOutline } from '../../script/code-events'
import type { Origin } from './errors'
import { namesIn } from './pascal-script'

/** The code may be longer than a string can be. */
const PIECE_SIZE = 2 ** 24
const LONGEST_MATCH = 2 * Math.max(...CODE_EVENTS.map(({ length }) => length))

/** Setup finds an event's function by its name, so the code holds that name somewhere, in ASCII or in UTF-16. */
function searchForNames(code: Buffer): Set<string> {
  const longestFirst = CODE_EVENTS.toSorted((a, b) => b.length - a.length)
  const anyName = new RegExp(longestFirst.map((name) => name.split('').join('\\0?')).join('|'), 'gi')
  const names = new Set<string>()
  for (let start = 0; start < code.length; start += PIECE_SIZE) {
    const piece = code.toString('latin1', start, start + PIECE_SIZE + LONGEST_MATCH)
    for (const [found] of piece.matchAll(anyName)) names.add(found.replaceAll('\0', '').toLowerCase())
  }
  return names
}

/** Code that cannot be parsed does not keep the files from being read. It may then get events that it does not have. */
export function outlineOfCompiled(code: Buffer, origin: Origin): CodeOutline {
  if (code.length === 0) return outlineOf([], [])
  try {
    const { procedures, events } = namesIn(code, origin)
    return outlineOf([...procedures, ...events], procedures)
  } catch (error) {
    if (!(error instanceof InnoNativeError)) throw error
    return outlineOf(searchForNames(code), [])
  }
}
