// Turns a checksum list, however it was saved, into lines of text.
import { constants, isUtf8 } from 'node:buffer'
import { types } from 'node:util'
import { InnoNativeError } from '../core/errors'
import { invalidType, invalidValue } from '../core/validate'
import { ANSI_CODE_PAGES, DOS_CODE_PAGES } from '../text/code-pages'
import { codePage, markedEncoding } from '../text/encodings'

export interface Line {
  number: number
  text: string
  /** Its bytes if they are not UTF-8, in which case `text` has lost some of them. */
  legacyBytes?: Buffer | undefined
}

/** The lines that are not blank, with a look at the next one. */
export class LineCursor {
  next: Line | undefined
  readonly #lines: Iterator<Line, undefined>

  constructor(lines: Iterable<Line>) {
    this.#lines = lines[Symbol.iterator]()
    this.take()
  }

  take(): Line | undefined {
    const taken = this.next
    do this.next = this.#lines.next().value
    while (this.next?.text.trim() === '')
    return taken
  }
}

function decodeAs(encoding: string, bytes: Buffer): string {
  let decoder
  try {
    decoder = new TextDecoder(encoding)
  } catch {
    // TextDecoder lacks the code pages of DOS, in which console programs write.
    const number = Number(/^(?:cp|ibm|oem)?-?(\d+)$/i.exec(encoding)?.[1])
    if ([...DOS_CODE_PAGES, ...ANSI_CODE_PAGES].includes(number)) return codePage(number).decode(bytes)
    throw invalidValue('options.encoding', 'an encoding that TextDecoder knows, or a code page such as cp850', encoding)
  }
  // Outside a stream, some versions of Node decode windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

function* split(text: string): Generator<Line> {
  // With newlines about, a lone CR is part of a name, which sha256sum did not escape before coreutils 9.
  const separator = text.includes('\n') ? '\n' : '\r'
  const length = text.endsWith('\x1a') ? text.length - 1 : text.length // the end mark that `copy a+b` leaves
  for (let number = 1, start = 0; start < length; number++) {
    const found = text.indexOf(separator, start)
    const next = found === -1 ? length : found
    let end = next
    while (end > start && text[end - 1] === '\r') end--
    yield { number, text: text.slice(start, end) }
    start = next + 1
  }
}

function* splitDamagedUtf8(bytes: Buffer): Generator<Line> {
  for (const { number, text } of split(bytes.toString('latin1'))) {
    const raw = Buffer.from(text, 'latin1')
    yield { number, text: raw.toString(), legacyBytes: isUtf8(raw) ? undefined : raw }
  }
}

const linesOfText = (text: string): Iterable<Line> => ({ [Symbol.iterator]: () => split(text) })

/** They can be gone through more than once. */
export function linesOf(file: unknown, encoding: string | undefined): Iterable<Line> {
  if (typeof file === 'string') return linesOfText(file)
  if (!types.isUint8Array(file)) throw invalidType('file', 'a string, Buffer or Uint8Array', file)
  const details = { operation: 'parseChecksums' }
  if (file.length > constants.MAX_STRING_LENGTH) {
    const message = `A checksum list can have at most ${constants.MAX_STRING_LENGTH} bytes, the limit of a string`
    throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, details)
  }
  if (file.length === 0) return []
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length)
  const marked = markedEncoding(bytes)?.encoding
  // Half a character at the end becomes a NUL, which no line may hold.
  if (marked?.unitSize === 2) return linesOfText(marked.decode(bytes) + (bytes.length % 2 === 0 ? '' : '\0'))
  if (encoding !== undefined && !marked) return linesOfText(decodeAs(encoding, bytes))
  return isUtf8(bytes) ? linesOfText(bytes.toString()) : { [Symbol.iterator]: () => splitDamagedUtf8(bytes) }
}
