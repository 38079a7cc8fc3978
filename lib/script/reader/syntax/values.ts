// The words, numbers and versions of a script. Each parser gives `undefined` for text that it does not understand.
import { quoted } from '../../../core'

const LONGEST_QUOTE = 120

/** The script's own text in a message. */
export const shown = (text: string): string =>
  quoted(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)

/** To the compiler, a control character is blank, and a no-break space is not. */
export function skipBlanks(text: string, start: number): number {
  while (text.charCodeAt(start) <= 32) start++
  return start
}

export function trim(text: string): string {
  let end = text.length
  while (text.charCodeAt(end - 1) <= 32) end--
  return text.slice(skipBlanks(text, 0), end)
}

/** The compiler knows the case of ASCII letters only. */
export const lower = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())

export const listOf = (text: string, separator = ' '): string[] => text.split(separator).map(trim).filter(Boolean)

/** For tables of names in the source. */
export const words = (text: string): string[] => text.match(/\S+/g) ?? []

export const oneOf =
  <const Word extends string>(...choices: Word[]) =>
  (text: string): Word | undefined => {
    const word = lower(text)
    return choices.find((choice) => choice === word)
  }

export const parseBoolean = (text: string): boolean | undefined =>
  /^(yes|true|1)$/i.test(text) ? true : /^(no|false|0)$/i.test(text) ? false : undefined

/** As Pascal reads one: with a sign, and in hex after `$` or `0x`. */
export function parseInteger(text: string, min = -(2 ** 31), max = 2 ** 31 - 1): number | undefined {
  const [, sign, hex, decimal] = /^ *([+-]?)(?:(?:\$|0?x)([\da-f]+)|(\d+))$/i.exec(text) ?? []
  if (sign === undefined) return undefined
  const size = hex ? parseInt(hex, 16) : Number(decimal)
  let value = sign === '-' ? 0 - size : size
  // Hex gives the bits, so $FFFFFFFF is -1 where the number has a sign.
  if (hex && size < 2 ** 32 && value > max) value |= 0
  return value >= min && value <= max ? value : undefined
}

/** Up to 64 bits, without a sign. `_` may group the digits. */
export function parseLarge(text: string): bigint | undefined {
  if (text.length > 100 || !/^(\d[\d_]*|\$[\da-f][\da-f_]*)$/i.test(text)) return undefined
  const value = BigInt(text.replaceAll('_', '').replace('$', '0x'))
  return value < 2n ** 64n ? value : undefined
}

export function parseSize(text: string): number | undefined {
  const size = parseLarge(text)
  return size === undefined ? undefined : Number(size)
}

function parseOneVersion(text: string): string | undefined {
  const [, major, minor = 0, build = 0, pack = 0] =
    /^(\d+)(?:\. *(\d+)(?:\. *(\d+))?)?(?:sp *(\d+))?$/i.exec(trim(text)) ?? []
  if (major === undefined || +major > 127 || +minor > 99 || +build > 0xffff || +pack > 255) return undefined
  if (+major + +minor + +build === 0) return ''
  return `${+major}.${+minor}.${+build}${+pack ? `sp${+pack}` : ''}`
}

/** Version 0 gives ''. A version of Windows 9x may stand before a comma, and is dropped. */
export function parseWindowsVersion(text: string): string | undefined {
  const comma = text.indexOf(',')
  if (comma >= 0 && parseOneVersion(text.slice(0, comma)) === undefined) return undefined
  return parseOneVersion(text.slice(comma + 1))
}

export const isIdentifier = (text: string): boolean => /^[a-z_]\w*$/i.test(text)

export const isOperator = (text: string): boolean => /^(not|and|or)$/i.test(text)

export const escapeBraces = (name: string): string => name.replaceAll('{', '{{')
