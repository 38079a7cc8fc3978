// The syntax of Nim's configuration files. It looks like INI, but is made of tokens, and a line break is only a space.
import { quoted } from '../../../core'
import { decodeText } from '../../../script/source/files'
import { scriptError, type Place } from '../../../script/source/line'

export interface Heading extends Place {
  section: string
}

export interface Pair extends Place {
  key: string
  value: string
  /** A comment that touches a value without quotes, and so looks like the rest of it. */
  cutOff?: string | undefined
}

interface Token extends Place {
  kind: 'word' | 'string' | '[' | ']' | ':' | '=' | '--' | 'end'
  text: string
  /** For a word: what follows it without a space. */
  touching?: string
}

// prettier-ignore
const escapes = new Map(Object.entries({
  n: '\n', l: '\n', r: '\r', c: '\r', f: '\f', e: '\x1b', a: '\x07', b: '\b', v: '\v', t: '\t', "'": "'", '"': '"', '\\': '\\',
}))

class Scanner {
  private at = 0
  private line = 1

  constructor(
    private readonly text: string,
    private readonly path: string,
  ) {}

  private fail(message: string): never {
    throw scriptError({ path: this.path, line: this.line }, message)
  }

  private peek(sticky: RegExp): string {
    sticky.lastIndex = this.at
    return sticky.exec(this.text)?.[0] ?? ''
  }

  private take(sticky: RegExp): string {
    const found = this.peek(sticky)
    this.at += found.length
    return found
  }

  /** Text from a web page has no-break spaces, which nobody can see. */
  private skipSpace(): void {
    for (;;) {
      if (this.take(/\n/y)) this.line++
      else if (!this.take(/[ \t\xa0]+|[#;][^\n]*/y)) return
    }
  }

  /** A number stands for a byte, so several in a row may be one character of UTF-8. */
  private numberedBytes(): string {
    const bytes: number[] = []
    for (let escape; (escape = this.take(/\\(x[\da-f]{0,2}|\d+)/iy));) {
      const byte = /x/i.test(escape) ? parseInt(`0${escape.slice(2)}`, 16) : Number(escape.slice(1))
      if (byte === 0 || byte > 255) this.fail(`The escape ${escape.slice(0, 12)} must be a number from 1 to 255`)
      bytes.push(byte)
    }
    return bytes.length === 0 ? '' : decodeText(Buffer.from(bytes), undefined)
  }

  private escape(): string {
    const letter = this.text[this.at + 1] ?? ''
    const named = escapes.get(letter.toLowerCase())
    if (named) this.at += 2
    return named || this.numberedBytes() || this.fail(`\\${letter} is not an escape. Write a path as r"…", or with /`)
  }

  private shortString(isRaw: boolean): string {
    let value = ''
    for (;;) {
      value += this.take(isRaw ? /[^"\n]*/y : /[^"\n\\]*/y)
      if (this.take(/"/y)) return value
      value += this.text[this.at] === '\\' ? this.escape() : this.fail('The string does not end on its line')
    }
  }

  private longString(): string {
    const end = this.text.indexOf('"""', this.at)
    if (end < 0) this.fail('The string that starts with """ never ends')
    const value = this.text.slice(this.at, end)
    for (let at = value.indexOf('\n'); at >= 0; at = value.indexOf('\n', at + 1)) this.line++
    this.at = end + 3
    return value.replace(/^\n/, '')
  }

  next(): Token {
    this.skipSpace()
    const { path, line } = this
    const mark = this.take(/[[\]:=]|--/y)
    if (mark || this.at === this.text.length) return { path, line, kind: (mark || 'end') as Token['kind'], text: mark }
    if (this.take(/r?"""/iy)) return { path, line, kind: 'string', text: this.longString() }
    const quote = this.take(/r?"/iy)
    if (quote) return { path, line, kind: 'string', text: this.shortString(quote.length > 1) }
    // Any character may start a word, which is why $name needs no quotes.
    const word = this.take(/[^][\w ./\\\x80-\uffff-]*/y)
    const touching = /[ \xa0]/.test(word.at(-1)!) ? '' : this.peek(/[^ \t\n]{0,80}/y)
    return { path, line, kind: 'word', text: word.trimEnd(), touching }
  }
}

function expectText(token: Token, wanted: string, place: Place = token): string {
  if (token.kind === 'word' || token.kind === 'string') return token.text
  throw scriptError(place, `Expected ${wanted}, but found ${token.text ? quoted(token.text) : 'the end of the file'}`)
}

function valueOf(token: Token, key: Token): Pick<Pair, 'value' | 'cutOff'> {
  const value = expectText(token, `a value for ${quoted(key.text)}`, key)
  const { touching = '' } = token
  if (/^([#;]|$)/.test(touching)) return { value, cutOff: touching.length > 1 ? touching : undefined }
  if (token.line > key.line) throw scriptError(key, `${quoted(key.text)} has no value. Write an empty one as ""`)
  throw scriptError(token, `The value of ${quoted(key.text)} needs quotes, since it holds ${quoted(touching[0]!)}`)
}

export function* statementsOf(text: string, path: string): Generator<Heading | Pair> {
  const lines = text.replace(/\r\n?/g, '\n')
  const nul = lines.indexOf('\0')
  if (nul >= 0) throw scriptError({ path, line: lines.slice(0, nul).split('\n').length }, 'This is not a text file')
  const scanner = new Scanner(lines, path)
  for (let token = scanner.next(); token.kind !== 'end';) {
    const first = token
    if (first.kind === '[') {
      const section = expectText(scanner.next(), 'the name of a section', first)
      if (scanner.next().kind !== ']') throw scriptError(first, `Expected ']' after ${quoted(section)}`)
      yield { path, line: first.line, section }
    } else {
      const key = expectText(first, 'a key or a [section]')
      token = scanner.next()
      const hasValue = token.kind === ':' || token.kind === '='
      yield { path, line: first.line, key, ...(hasValue ? valueOf(scanner.next(), first) : { value: '' }) }
      if (!hasValue) continue
    }
    token = scanner.next()
  }
}
