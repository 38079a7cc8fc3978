// The encodings of text files, and the one way to tell which a file has.
import { isAscii, isUtf8 } from 'node:buffer'

export interface TextEncoding {
  name: string
  unitSize: 1 | 2
  decode(bytes: Buffer): string
  /** `undefined` when the encoding lacks one of the characters, unless `mayLose`: then that one becomes `?`. */
  encode(text: string, mayLose?: boolean): Buffer | undefined
  /** Whether bytes that are valid UTF-8 are more likely in this encoding all the same. */
  outranksUtf8?(bytes: Buffer): boolean
}

export const utf8: TextEncoding = {
  name: 'utf-8',
  unitSize: 1,
  decode: (bytes) => bytes.toString(),
  encode: (text) => Buffer.from(text),
}

export const utf16le: TextEncoding = {
  name: 'utf-16le',
  unitSize: 2,
  decode: (bytes) => bytes.toString('utf16le'),
  encode: (text) => Buffer.from(text, 'utf16le'),
}

const utf16be: TextEncoding = {
  name: 'utf-16be',
  unitSize: 2,
  decode: (bytes) => utf16le.decode(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()),
  encode: (text) => Buffer.from(text, 'utf16le').swap16(),
}

// TextDecoder would not do: it cannot encode, it lacks most of 949, and some builds of Node lack all code pages.
const iconv = () => require('iconv-lite') as typeof import('iconv-lite')

/** One of those in code-pages.ts. */
export function codePage(number: number): TextEncoding {
  if (number === 65001) return utf8
  const name = `cp${number}`
  const decode = (bytes: Buffer): string => (isAscii(bytes) ? bytes.toString() : iconv().decode(bytes, name))
  function encode(text: string, mayLose = false): Buffer | undefined {
    const bytes = Buffer.byteLength(text) === text.length ? Buffer.from(text) : iconv().encode(text, name)
    return mayLose || decode(bytes) === text ? bytes : undefined
  }
  return { name, unitSize: 1, decode, encode }
}

/** Line by line, since a program that knows only ANSI may have added some to a UTF-8 file. */
function isMostlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return !isAscii(bytes)
  const lines = bytes
    .toString('latin1')
    .split(/[\r\n]/)
    .filter((line) => /[\x80-\xff]/.test(line))
  return 2 * lines.filter((line) => isUtf8(Buffer.from(line, 'latin1'))).length > lines.length
}

interface Detected {
  encoding: TextEncoding
  /** Of the byte-order mark. */
  markLength: number
}

/** What the first bytes show for certain: a byte-order mark, or the NUL that UTF-16 adds to an ASCII character. */
export function markedEncoding(bytes: Buffer): Detected | undefined {
  for (const encoding of [utf8, utf16le, utf16be]) {
    const mark = encoding.encode('\ufeff')!
    if (mark.equals(bytes.subarray(0, mark.length))) return { encoding, markLength: mark.length }
  }
  if (bytes[0] && bytes[1] === 0) return { encoding: utf16le, markLength: 0 }
  return bytes[0] === 0 && bytes[1] ? { encoding: utf16be, markLength: 0 } : undefined
}

/** Without such a sign, a file is UTF-8 if its bytes beyond ASCII are, and otherwise in the `legacy` encoding. */
export const detectEncoding = (bytes: Buffer, legacy: TextEncoding): Detected =>
  markedEncoding(bytes) ?? {
    encoding: isMostlyUtf8(bytes) && !legacy.outranksUtf8?.(bytes) ? utf8 : legacy,
    markLength: 0,
  }
