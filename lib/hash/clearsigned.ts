// Finds the signed text in an OpenPGP cleartext signature (RFC 4880, section 7). The signature itself is not checked.
// Whoever checks it with gpg must get the same text as we read, so anything doubtful is refused.
import { badLine } from './fields'
import type { Line } from './lines'

const BEGIN_MESSAGE = '-----BEGIN PGP SIGNED MESSAGE-----'
const BEGIN_SIGNATURE = '-----BEGIN PGP SIGNATURE-----'
const END_SIGNATURE = '-----END PGP SIGNATURE-----'

export interface SignedText {
  lines: Iterable<Line>
  /** How many lines before and after the signed message are not blank. */
  linesOutside: number
}

/** The signature does not cover blanks at the end of a line, nor the "- " that protects a line's first dash. */
function unescaped(line: Line): Line {
  let end = line.text.length
  while (end > 0 && ' \t\r'.includes(line.text[end - 1]!)) end--
  const start = line.text.startsWith('- ') ? 2 : 0
  return { ...line, text: line.text.slice(start, end), legacyBytes: line.legacyBytes?.subarray(start) }
}

function* between(lines: Iterable<Line>, after: number, before: number): Generator<Line> {
  for (const line of lines) {
    if (line.number >= before) return
    if (line.number > after) yield unescaped(line)
  }
}

/** `undefined` if the list is not signed. */
export function findSignedText(lines: Iterable<Line>): SignedText | undefined {
  let part: 'outside' | 'headers' | 'text' | 'signature' = 'outside'
  let opening: Line | undefined
  let [afterHeaders, signatureStart, linesOutside] = [0, 0, 0]
  for (const line of lines) {
    const text = line.text.trim()
    if (text === BEGIN_MESSAGE) {
      if (opening) throw badLine(line, 'a second signed message starts here; keep each in a file of its own')
      opening = line
      part = 'headers'
    } else if (part === 'outside') {
      if (text !== '') linesOutside++
    } else if (part === 'headers') {
      if (text === '') [part, afterHeaders] = ['text', line.number]
      else if (!/^(Hash|Charset|Comment|Version): /.test(text)) {
        throw badLine(line, 'expected "Hash: …" or the blank line that comes before the signed text')
      }
    } else if (part === 'text') {
      if (line.text.trimEnd() === BEGIN_SIGNATURE) [part, signatureStart] = ['signature', line.number]
      else if (line.text.startsWith('-----')) throw badLine(line, `expected signed text or "${BEGIN_SIGNATURE}"`)
    } else if (text === END_SIGNATURE) {
      part = 'outside'
    }
  }
  if (!opening) return undefined
  if (part !== 'outside') throw badLine(opening, 'the signed message that starts here is incomplete', 'ERR_TRUNCATED')
  return { lines: between(lines, afterHeaders, signatureStart), linesOutside }
}
