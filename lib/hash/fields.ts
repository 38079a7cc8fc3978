// What every form of checksum list says about a file, and the checks that turn it into an entry.
import { inspect } from 'node:util'
import { type ErrorCode, InnoNativeError } from '../core/errors'
import { algorithms, type Algorithm } from './algorithms'
import type { Line } from './lines'
import { algorithmOf } from './manifest'

export interface Fields {
  /** The line that an error names. */
  line: Line
  digest: string
  /** `undefined` for a bare digest. */
  name?: string | undefined
  /** The algorithm's name, in the forms that give it. */
  tag?: string | undefined
  /** The name has GNU's escapes. */
  escaped?: boolean
  /** Written by a tool whose absolute paths say only where the files once were. */
  relocatable?: boolean
}

const OTHER_ALGORITHMS: Record<number, string> = { 56: 'SHA-224', 96: 'SHA-384' }
const UNESCAPED: Record<string, string> = { '\\': '\\', n: '\n', r: '\r' }

export function badLine(line: Line, problem: string, code: ErrorCode = 'ERR_CORRUPT_DATA'): InnoNativeError {
  const shown = inspect(line.text.slice(0, 200), { breakLength: Infinity })
  const message = `Cannot read line ${line.number} of the checksum list: ${problem}. It is ${shown}`
  return Object.assign(new InnoNativeError(code, message, { operation: 'parseChecksums' }), { line: line.number })
}

/** For every line that a name or a digest is taken from. */
export function checkReadable(line: Line): Line {
  if (line.text.includes('\0')) throw badLine(line, 'it holds a NUL, so the list is damaged or is not text')
  if (line.legacyBytes) throw badLine(line, 'it is not UTF-8; save the list as UTF-8, or name its encoding')
  return line
}

export function digestOf({ line, digest, tag }: Fields): string {
  const named = tag?.toLowerCase().replace(/^sha2?-/, 'sha')
  const other = named === undefined ? OTHER_ALGORITHMS[digest.length] : !algorithms.includes(named as Algorithm) && tag
  if (other) {
    const name = /^[\w/-]{1,20}$/.test(other) ? other : 'its algorithm'
    throw badLine(line, `${name} is not supported, only MD5, SHA-1, SHA-256 and SHA-512`, 'ERR_UNSUPPORTED')
  }
  if (!/^[\da-f]+$/i.test(digest)) throw badLine(line, 'it has no digest in hex')
  const algorithm = algorithmOf(digest)
  if (!algorithm || (named !== undefined && named !== algorithm)) {
    throw badLine(line, `no digest of ${tag ?? 'MD5, SHA-1, SHA-256 or SHA-512'} has ${digest.length} digits`)
  }
  return digest.toLowerCase()
}

/** Only a line that is marked as escaped can mean a backslash in a name. Elsewhere it is Windows's separator. */
export function pathOf({ line, name = '', escaped }: Fields): string {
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
