import { ANSI_CODE_PAGES, DOUBLE_BYTE_CODE_PAGES as DOUBLE_BYTE } from '../../text/code-pages'
import { codePage, detectEncoding, utf16le, type TextEncoding } from '../../text/encodings'
import type { Decode } from './fields'

const WESTERN = 1252
const JAPANESE = 932

/** Those that an ANSI installer's text can be in. */
export const CODE_PAGES = ANSI_CODE_PAGES

/** Without a code page, text is UTF-16. */
export const encodingOf = (page: number | undefined): TextEncoding => (page === undefined ? utf16le : codePage(page))

export function decoderFor(page: number | undefined): Decode {
  if (page === undefined) return (bytes, start, end) => bytes.toString('utf16le', start, end)
  const { decode } = codePage(page)
  return (bytes, start, end) => decode(bytes.subarray(start, end))
}

/** A licence or the like, which the compiler stores as the author saved it. */
export function decodeDocument(bytes: Buffer, page = WESTERN): string {
  const { encoding, markLength } = detectEncoding(bytes, codePage(page))
  return encoding.decode(bytes.subarray(markLength))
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
