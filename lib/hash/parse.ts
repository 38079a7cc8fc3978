import { inspect } from 'node:util'
import { type ErrorCode, InnoNativeError } from '../core/errors'
import { type Line, linesOf } from './lines'
import { algorithmOf, type Checksum } from './manifest'

interface Fields {
  digest: string
  name: string
  /** The algorithm's name, in the styles that give it. */
  tag?: string
}

const GNU_LINE = /^(?<digest>[\da-f]+)[ \t][ *]?(?<name>.*)$/is
const BSD_LINE = /^(?<tag>[\w/-]+) ?\((?<name>.*)\) ?= ?(?<digest>[\da-f]+)$/is
const TABLE_HEADING = /^Algorithm +Hash +Path$/
const TABLE_RULE = /^-+ +-+ +-+$/
const TABLE_LINE = /^(?<tag>\w+) +(?<digest>[\da-f]+) +(?<name>.*)$/is

const OTHER_ALGORITHMS: Record<number, string> = { 56: 'SHA-224', 96: 'SHA-384' }
const UNESCAPED: Record<string, string> = { '\\': '\\', n: '\n', r: '\r' }

function badLine(line: Line, problem: string, code: ErrorCode = 'ERR_CORRUPT_DATA'): InnoNativeError {
  const shown = inspect(line.text.slice(0, 200), { breakLength: Infinity })
  const message = `Cannot read line ${line.number} of the checksum list: ${problem}. It is ${shown}`
  return Object.assign(new InnoNativeError(code, message, { operation: 'parseChecksums' }), { line: line.number })
}

function checkDigest(line: Line, { digest, tag }: Fields): string {
  const named = tag?.toLowerCase().replace(/^sha2?-/, 'sha')
  const algorithm = algorithmOf(digest)
  const other =
    named === undefined
      ? OTHER_ALGORITHMS[digest.length]
      : !/^(md5|sha1|sha256|sha512)$/.test(named) && tag?.slice(0, 20)
  if (other) throw badLine(line, `${other} is not supported, only MD5, SHA-1, SHA-256 and SHA-512`, 'ERR_UNSUPPORTED')
  if (!algorithm || (named !== undefined && named !== algorithm)) {
    throw badLine(line, `no digest of ${tag ?? 'MD5, SHA-1, SHA-256 or SHA-512'} has ${digest.length} digits`)
  }
  return digest.toLowerCase()
}

/** Only a line that is marked as escaped can mean a backslash in a name. Elsewhere it is Windows's separator. */
function toPath(line: Line, name: string, escaped: boolean): string {
  const unescape = (_: string, letter: string): string => {
    if (UNESCAPED[letter] === undefined) throw badLine(line, 'its name has an unknown escape')
    return UNESCAPED[letter]
  }
  const spelled = escaped ? name.replace(/\\(.?)/gs, unescape) : name.replaceAll('\\', '/')
  let start = 0
  // BSD's `find ./` writes ".//name", which must not become absolute.
  while (spelled.startsWith('./', start) || (start > 0 && spelled[start] === '/')) start++
  const path = spelled.slice(start)
  if (path === '') throw badLine(line, 'it names no file')
  return path
}

function parseLine(line: Line, inTable: boolean): Checksum {
  if (line.text.includes('\0')) throw badLine(line, 'it holds a NUL, so the list is damaged or is not text')
  if (line.garbled) throw badLine(line, 'it is not UTF-8; save the list as UTF-8, or name its encoding')
  const indented = line.text.trimStart() // also drops a byte-order mark, which joined lists have in the middle
  const escaped = indented.startsWith('\\')
  const text = escaped ? indented.slice(1) : indented
  const row = inTable ? TABLE_LINE.exec(text.trimEnd()) : null
  // Spaces at the end of a GNU line belong to the name.
  const fields = (row ?? GNU_LINE.exec(text) ?? BSD_LINE.exec(text.trimEnd()))?.groups as Fields | undefined
  if (!fields) throw badLine(line, 'expected "DIGEST  NAME" or "ALGORITHM (NAME) = DIGEST"')
  if (row && /^…|^\.\.\.|…$|\.\.\.$/.test(fields.name)) {
    throw badLine(line, 'PowerShell cut the path short; save the table with Out-File -Width 4096')
  }
  const digest = checkDigest(line, fields)
  return { path: toPath(line, fields.name, escaped), digest }
}

export function parseList(file: unknown, encoding: string | undefined): Checksum[] {
  const checksums: Checksum[] = []
  let inTable = false
  for (const line of linesOf(file, encoding)) {
    const text = line.text.trim()
    if (text === '' || text.startsWith('#') || text.startsWith(';')) continue
    if (TABLE_HEADING.test(text)) inTable = true
    else if (!(inTable && TABLE_RULE.test(text))) checksums.push(parseLine(line, inTable))
  }
  return checksums
}
