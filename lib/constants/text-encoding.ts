import { isAscii, isUtf8 } from 'node:buffer'

export interface TextEncoding {
  name: string
  unitSize: 1 | 2
  decode(bytes: Buffer): string
  /** `undefined` when the encoding lacks one of the characters. */
  encode(text: string): Buffer | undefined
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

const iconv = () => require('iconv-lite') as typeof import('iconv-lite')

/** One of Windows's ANSI code pages. */
export function codePage(number: number): TextEncoding {
  if (number === 65001) return utf8
  const name = `cp${number}`
  const decode = (bytes: Buffer): string => (isAscii(bytes) ? bytes.toString() : iconv().decode(bytes, name))
  function encode(text: string): Buffer | undefined {
    const bytes = Buffer.byteLength(text) === text.length ? Buffer.from(text) : iconv().encode(text, name)
    // A character that the code page lacks has become "?".
    return decode(bytes) === text ? bytes : undefined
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

/** Goes by the byte-order mark, then by the NUL bytes of UTF-16, then by whether the bytes beyond ASCII are UTF-8. */
export function detectEncoding(bytes: Buffer, legacy: TextEncoding): { encoding: TextEncoding; markLength: number } {
  for (const encoding of [utf8, utf16le, utf16be]) {
    const mark = encoding.encode('\ufeff')!
    if (mark.equals(bytes.subarray(0, mark.length))) return { encoding, markLength: mark.length }
  }
  if (bytes[0] && bytes[1] === 0) return { encoding: utf16le, markLength: 0 }
  if (bytes[0] === 0 && bytes[1]) return { encoding: utf16be, markLength: 0 }
  return { encoding: isMostlyUtf8(bytes) ? utf8 : legacy, markLength: 0 }
}
