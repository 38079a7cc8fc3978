// Editing an INI document. Every other line keeps its bytes, and removing what was added gives the old file back.
import { isAscii } from 'node:buffer'
import { failure, quoted } from '../core/errors'
import { onWindows } from '../core/platform'
import { invalidValue } from '../core/validate'
import { utf16le, utf8 } from './encodings'
import { findIniKey, findIniSection, formatIni, parseIniLine, type IniDocument } from './ini'

const forbidden = {
  section: { pattern: /[\]\r\n\0]|^\s*$/, expected: 'a name without "]" or a line break' },
  key: {
    pattern: /[=\r\n\0]|^\s*([;[]|$)/,
    expected: 'a name without "=" or a line break, and not starting with ";" or "["',
  },
  value: { pattern: /[\r\n\0]/, expected: 'text without a line break' },
}

/** Text from a constant must not be able to add a key or a section. */
export function checkIniText(text: string, part: keyof typeof forbidden): string {
  if (forbidden[part].pattern.test(text)) throw invalidValue(part, forbidden[part].expected, text)
  return text
}

/** The Ctrl-Z that ends a DOS file must stay last. */
const endOfText = ({ lines }: IniDocument): number => lines.length - (lines.at(-1)?.text === '\x1a' ? 1 : 0)

function insertLine({ lines }: IniDocument, index: number, text: string): void {
  const end = lines.find((line) => line.end)?.end ?? (onWindows ? '\r\n' : '\n')
  const previous = lines[index - 1]
  // A file without a final line end stays so.
  lines.splice(index, 0, parseIniLine(text, previous && !previous.end ? '' : end))
  if (previous) previous.end ||= end
}

function removeLine({ lines }: IniDocument, index: number): void {
  const [removed] = lines.splice(index, 1)
  if (!removed!.end && index > 0) lines[index - 1]!.end = ''
}

/** False if the key has that value already. */
export function setIniValue(document: IniDocument, section: string, key: string, value: string): boolean {
  const { lines } = document
  const index = findIniKey(lines, section, key)
  if (index !== undefined) {
    const { text, end, value: old } = lines[index]!
    if (old === value) return false
    lines[index] = parseIniLine(/^[^=]*=[ \t]*/.exec(text)![0] + value, end)
    return true
  }
  if (!findIniSection(lines, section)) insertLine(document, endOfText(document), `[${section}]`)
  const { end } = findIniSection(lines, section)!
  // The comments and blank lines at a section's end belong to the next one.
  const last = lines.findLastIndex((line, at) => at < end && line.kind !== 'other')
  insertLine(document, last + 1, `${key}=${value}`)
  return true
}

export function deleteIniKey(document: IniDocument, section: string, key: string): boolean {
  const index = findIniKey(document.lines, section, key)
  if (index !== undefined) removeLine(document, index)
  return index !== undefined
}

/** Its comments stay: the user may have written them. */
export function deleteIniSection(document: IniDocument, section: string, onlyIfEmpty: boolean): boolean {
  const { start, end } = findIniSection(document.lines, section) ?? { start: 0, end: 0 }
  const doomed = document.lines.slice(start, end).flatMap((line, at) => (line.kind === 'other' ? [] : start + at))
  if (onlyIfEmpty && doomed.length > 1) return false
  for (const index of doomed.toReversed()) removeLine(document, index)
  return doomed.length > 0
}

export const isBlankIni = ({ lines }: IniDocument): boolean => lines.every(({ text }) => text.trim() === '')

/**
 * A file that is plain ASCII shows no encoding. Off Windows it becomes UTF-8; on Windows programs read it as ANSI.
 * With `keepsCodePage`, the caller has named the code page, and it is used everywhere.
 */
export function iniBytes(
  document: IniDocument,
  path: string,
  call: { operation: string },
  isNew: boolean,
  keepsCodePage = false,
): Buffer {
  const { encoding, mark, lines } = document
  const isPlain = encoding.unitSize === 1 && mark.length === 0 && lines.every(({ bytes }) => !bytes || isAscii(bytes))
  const bytes =
    formatIni(isPlain && !onWindows && !keepsCodePage ? { ...document, encoding: utf8 } : document) ??
    (isNew ? formatIni({ encoding: utf16le, mark: utf16le.encode('\ufeff')!, lines }) : undefined)
  if (bytes) return bytes
  const message = `${quoted(path)} is in ${encoding.name}, which lacks a character to be written. Save it as UTF-16, or name the right "codePage"`
  throw failure(call, 'ERR_UNSUPPORTED', message, path)
}
