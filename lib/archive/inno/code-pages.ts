import { isAscii, isUtf8 } from 'node:buffer'
import type { Decode } from './fields'

const WESTERN = 1252
const JAPANESE = 932
const DOUBLE_BYTE = [JAPANESE, 936, 949, 950]

/** The code pages that Windows can have as its ANSI one. */
export const CODE_PAGES = [874, ...DOUBLE_BYTE, 1250, 1251, WESTERN, 1253, 1254, 1255, 1256, 1257, 1258, 65001]

// TextDecoder would not do: it cannot encode a password, it lacks most of 949, and some builds of Node lack them all.
const iconv = () => require('iconv-lite') as typeof import('iconv-lite')
const encodingOf = (codePage: number): string => (codePage === 65001 ? 'utf8' : `cp${codePage}`)

/** Without a code page, text is UTF-16. */
export function decoderFor(codePage: number | undefined): Decode {
  if (codePage === undefined) return (bytes, start, end) => bytes.toString('utf16le', start, end)
  return (bytes, start, end) => {
    const text = bytes.subarray(start, end)
    return isAscii(text) ? text.toString('latin1') : iconv().decode(text, encodingOf(codePage))
  }
}

export const decodeText = (bytes: Buffer, codePage: number | undefined): string =>
  decoderFor(codePage)(bytes, 0, bytes.length)

export const encodeText = (text: string, codePage: number | undefined): Buffer =>
  codePage === undefined ? Buffer.from(text, 'utf16le') : iconv().encode(text, encodingOf(codePage))

/** A licence or the like, which the compiler stores as the author saved it. */
export function decodeDocument(bytes: Buffer, codePage = WESTERN): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le', 2)
  return isUtf8(bytes) ? bytes.toString().replace(/^\uFEFF/, '') : decodeText(bytes, codePage)
}

/**
 * An ANSI installer's text is in the code page of the machine that compiled it, which it does not record. The hints
 * are that machine's set of lead bytes, which only East Asian ones have, and the code pages of its languages.
 */
export function guessCodePage(leadBytes: Buffer, ofLanguages: number[]): number {
  const isLead = (byte: number): boolean => (leadBytes[byte >> 3]! & (1 << (byte & 7))) !== 0
  if (isLead(0x81)) {
    // Japanese alone keeps this range for single bytes.
    if (!isLead(0xb0)) return JAPANESE
    return ofLanguages.find((page) => page !== JAPANESE && DOUBLE_BYTE.includes(page)) ?? 936
  }
  // English declares no code page, so it does not hide the author's own language.
  const likely = ofLanguages.filter(
    (page, index) => CODE_PAGES.includes(page) && (index === 0 || !DOUBLE_BYTE.includes(page)),
  )
  return likely.includes(WESTERN) ? WESTERN : (likely[0] ?? WESTERN)
}
