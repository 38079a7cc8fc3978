import { Fault, shown } from '../state/fault'
import { skipBlanks } from '../state/text'
import { int64, MAX_INT } from '../state/values'

export interface Token {
  /** `name`, `literal`, `end`, or the operator itself. */
  kind: string
  text: string
  value?: bigint | string
  /** Where the text after it starts. */
  end: number
}

const WORD = /([a-z_]\w*)|(\d[\da-fx]*)[lu]*|<<=?|>>=?|&&|\|\||\+\+|--|[-+*/%&|^<>=!]=?|[?:;,.~@()[\]{}]/iy
const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{0,2})|(.))/gs
const ESCAPED: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }

function parseNumber(digits: string): bigint {
  const [, hex, decimal] = /^(?:0x0*([\da-f]{1,16})|0*(\d{1,19}))$/i.exec(digits) ?? []
  if (hex) return int64(BigInt(`0x${hex}`))
  if (decimal && BigInt(decimal) <= MAX_INT) return BigInt(decimal)
  throw new Fault(`${shown(digits)} is not a 64-bit integer`)
}

const unescape = (text: string): string =>
  text.replace(ESCAPE, (_, octal?: string, hex?: string, other?: string) => {
    if (other !== undefined) return ESCAPED[other] ?? other
    return String.fromCharCode(octal ? parseInt(octal, 8) & 0xff : parseInt(`0${hex}`, 16))
  })

/** Reads only as far as it is asked to, since anything may follow a `;`. */
export class Tokens {
  /** Where the text after the last token that was taken starts. */
  position = 0
  private readonly ahead: Token[] = []

  constructor(
    readonly text: string,
    private readonly hasPascalStrings: boolean,
  ) {}

  peek(skipped = 0): Token {
    while (this.ahead.length <= skipped) this.ahead.push(this.read(this.ahead.at(-1)?.end ?? this.position))
    return this.ahead[skipped]!
  }

  take(): Token {
    this.position = this.peek().end
    return this.ahead.shift()!
  }

  accept(kind: string): boolean {
    const isNext = this.peek().kind === kind
    if (isNext) this.take()
    return isNext
  }

  expect(kind: string): Token {
    if (this.peek().kind !== kind) throw this.unexpected(kind === 'name' ? 'a name' : `'${kind}'`)
    return this.take()
  }

  get isAtEnd(): boolean {
    return this.peek().kind === 'end' || this.peek().kind === ';'
  }

  expectEnd(): void {
    if (!this.isAtEnd) throw this.unexpected('the end of the expression')
  }

  unexpected(wanted: string): Fault {
    const { kind, text } = this.peek()
    return new Fault(`Expected ${wanted}, but found ${kind === 'end' ? 'nothing' : shown(text)}`)
  }

  private skipComments(start: number): number {
    let at = skipBlanks(this.text, start)
    while (this.text.startsWith('/*', at)) {
      const close = this.text.indexOf('*/', at + 2)
      if (close < 0) throw new Fault('A comment lacks its */')
      at = skipBlanks(this.text, close + 2)
    }
    return at
  }

  private read(from: number): Token {
    const start = this.skipComments(from)
    const first = this.text[start]
    if (first === undefined) return { kind: 'end', text: '', end: start }
    if (first === '"' || first === "'") {
      const [value, end] = this.hasPascalStrings ? this.pascalString(start, first) : this.cString(start, first)
      return { kind: 'literal', text: this.text.slice(start, end), value, end }
    }
    WORD.lastIndex = start
    const [text, name, digits] = WORD.exec(this.text) ?? []
    if (!text) throw new Fault(`The character ${shown(first)} cannot stand in an expression`)
    const end = start + text.length
    return digits
      ? { kind: 'literal', text, value: parseNumber(digits), end }
      : { kind: name ? 'name' : text, text, end }
  }

  /** A doubled quote stands for one. The compiler lets the end of the line close the string. */
  private pascalString(start: number, quote: string): [string, number] {
    let close = this.text.indexOf(quote, start + 1)
    while (close >= 0 && this.text[close + 1] === quote) close = this.text.indexOf(quote, close + 2)
    if (close < 0) close = this.text.length
    return [this.text.slice(start + 1, close).replaceAll(quote + quote, quote), close + 1]
  }

  /** Neighbours with the same quote are one string. */
  private cString(start: number, quote: string): [string, number] {
    let [value, at] = ['', start]
    while (this.text[at] === quote) {
      let close = at + 1
      while (close < this.text.length && this.text[close] !== quote) close += this.text[close] === '\\' ? 2 : 1
      if (close >= this.text.length) throw new Fault('A string lacks its closing quote')
      value += unescape(this.text.slice(at + 1, close))
      at = this.skipComments(close + 1)
    }
    return [value, at]
  }
}
