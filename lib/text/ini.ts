// INI text as lines. Parsing and formatting again gives the same bytes, so an edit disturbs only its own lines.
import { isUtf8 } from 'node:buffer'
import { detectEncoding, utf8, type TextEncoding } from './encodings'

export interface IniLine {
  /** Without the line end. */
  readonly text: string
  /** Empty for a last line without one. */
  end: string
  readonly kind: 'section' | 'key' | 'other'
  /** Of the section or the key, trimmed. */
  readonly name: string
  /** Of the key, trimmed, with its quotes if it has any. */
  readonly value: string
  /** `text` as it was read. A line that an edit made has none. */
  readonly bytes: Buffer | undefined
}

export interface IniDocument {
  encoding: TextEncoding
  /** The byte-order mark, or nothing. */
  mark: Buffer
  lines: IniLine[]
}

const NO_BYTES = Buffer.alloc(0)

/** Windows trims control characters too, such as the Ctrl-Z that ends a DOS file, but no Unicode spaces. */
function trim(text: string): string {
  let [start, end] = [0, text.length]
  while (start < end && text[start]! <= ' ') start++
  while (start < end && text[end - 1]! <= ' ') end--
  return text.slice(start, end)
}

const sameIniName = (a: string, b: string): boolean => trim(a).toLowerCase() === trim(b).toLowerCase()

export function parseIniLine(text: string, end: string, bytes?: Buffer): IniLine {
  const content = trim(text)
  if (content.startsWith('[')) {
    return { text, end, kind: 'section', name: trim(content.slice(1).split(']', 1)[0]!), value: '', bytes }
  }
  const equals = content.indexOf('=')
  if (equals < 0 || content.startsWith(';')) return { text, end, kind: 'other', name: '', value: '', bytes }
  return { text, end, kind: 'key', name: trim(content.slice(0, equals)), value: trim(content.slice(equals + 1)), bytes }
}

/** One at a time, so that a look-up keeps none. `legacy` is the encoding of a file that shows no sign of Unicode. */
export function* iniLines(bytes: Buffer, legacy: TextEncoding): Generator<IniLine> {
  const { encoding, markLength } = detectEncoding(bytes, legacy)
  const body = bytes.subarray(markLength)
  // One character for each code unit, so that an index gives a byte offset. No code page hides CR or LF in a pair.
  const units = encoding.unitSize === 1 ? body.toString('latin1') : encoding.decode(body)
  const lineAt = (start: number, stop: number, end: string): IniLine => {
    if (start === stop && end) return parseIniLine('', end, NO_BYTES)
    const line = body.subarray(start * encoding.unitSize, end ? stop * encoding.unitSize : undefined)
    return parseIniLine((encoding === utf8 && !isUtf8(line) ? legacy : encoding).decode(line), end, line)
  }
  let start = 0
  for (const { 0: end, index } of units.matchAll(/\r\n?|\n/g)) {
    yield lineAt(start, index, end)
    start = index + end.length
  }
  if (start * encoding.unitSize < body.length) yield lineAt(start, units.length, '')
}

export function parseIni(bytes: Buffer, legacy: TextEncoding): IniDocument {
  const { encoding, markLength } = detectEncoding(bytes, legacy)
  return { encoding, mark: bytes.subarray(0, markLength), lines: [...iniLines(bytes, legacy)] }
}

/** `undefined` when the document's encoding lacks a character of a new line. */
export function formatIni({ encoding, mark, lines }: IniDocument): Buffer | undefined {
  const parts = lines.flatMap((line) => [line.bytes ?? encoding.encode(line.text), encoding.encode(line.end)])
  return parts.every((part) => part !== undefined) ? Buffer.concat([mark, ...parts]) : undefined
}

/** The index of the header, and the one after the section's last line. As on Windows, only the first of a name counts. */
export function findIniSection(lines: readonly IniLine[], section: string): { start: number; end: number } | undefined {
  const start = lines.findIndex((line) => line.kind === 'section' && sameIniName(line.name, section))
  if (start < 0) return undefined
  const next = lines.findIndex((line, index) => index > start && line.kind === 'section')
  return { start, end: next < 0 ? lines.length : next }
}

export function firstKeyLine(lines: Iterable<IniLine>, section: string, key: string): IniLine | undefined {
  let isInside = false
  for (const line of lines) {
    if (line.kind === 'section') {
      if (isInside) break
      isInside = sameIniName(line.name, section)
    } else if (isInside && line.kind === 'key' && sameIniName(line.name, key)) {
      return line
    }
  }
  return undefined
}

/** The index of the key's first line. */
export function findIniKey(lines: readonly IniLine[], section: string, key: string): number | undefined {
  const line = firstKeyLine(lines, section, key)
  return line && lines.indexOf(line)
}

/** As GetPrivateProfileString does, removes one pair of quotes. A `;` after the value is part of it. */
export const unquote = (value: string): string => value.replace(/^(["'])(.*)\1$/s, '$2')

export function getIniValue(lines: Iterable<IniLine>, section: string, key: string): string | undefined {
  const line = firstKeyLine(lines, section, key)
  return line && unquote(line.value)
}
