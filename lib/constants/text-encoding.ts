import { isAscii, isUtf8 } from 'node:buffer'

export interface TextEncoding {
  /** Its WHATWG label. */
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

const doubleByteLabels: Record<number, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' }

/** One of Windows's ANSI code pages. */
export function codePage(number: number): TextEncoding {
  if (number === 65001) return utf8
  const name = doubleByteLabels[number] ?? `windows-${number}`
  const decoder = new TextDecoder(name)
  // Outside a stream, some releases of Node decode windows-1252 as Latin-1.
  const decode = (bytes: Uint8Array): string => decoder.decode(bytes, { stream: true }) + decoder.decode()

  // Node has no encoder for these, so the decoder is asked for every sequence once.
  let sequences: Map<string, number[]> | undefined
  function invert(): Map<string, number[]> {
    const found = new Map<string, number[]>()
    const add = (...bytes: number[]): void => {
      const character = decode(Uint8Array.from(bytes))
      if (character !== '\ufffd' && !found.has(character)) found.set(character, bytes)
    }
    for (let byte = 0; byte <= 0xff; byte++) add(byte)
    for (let lead = 0x81; number in doubleByteLabels && lead <= 0xfe; lead++) {
      for (let trail = 0x40; trail <= 0xfe; trail++) add(lead, trail)
    }
    return found
  }
  function encode(text: string): Buffer | undefined {
    const bytes = Buffer.from(text)
    if (isAscii(bytes)) return bytes
    const parts = Array.from(text, (character) => (sequences ??= invert()).get(character))
    return parts.every((part) => part !== undefined) ? Buffer.from(parts.flat()) : undefined
  }
  return { name, unitSize: 1, decode, encode }
}

/** Goes by the byte-order mark, then by the NUL bytes of UTF-16, then by whether the bytes beyond ASCII are UTF-8. */
export function detectEncoding(bytes: Buffer, legacy: TextEncoding): { encoding: TextEncoding; markLength: number } {
  for (const encoding of [utf8, utf16le, utf16be]) {
    const mark = encoding.encode('\ufeff')!
    if (mark.equals(bytes.subarray(0, mark.length))) return { encoding, markLength: mark.length }
  }
  if (bytes[0] && bytes[1] === 0) return { encoding: utf16le, markLength: 0 }
  if (bytes[0] === 0 && bytes[1]) return { encoding: utf16be, markLength: 0 }
  return { encoding: !isAscii(bytes) && isUtf8(bytes) ? utf8 : legacy, markLength: 0 }
}
