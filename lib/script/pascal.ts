// As much of Pascal as it takes to find the event functions of a [Code] section. Its mistakes are not looked for.
import { outlineOf, type CodeOutline } from './code-events'
import { scriptError, type Line, type Place } from './source/line'

interface Token {
  /** In lower case. A string starts with its quote. */
  text: string
  place: Place
}

const COMMENT_ENDS = new Map([
  ['{', '}'],
  ['(*', '*)'],
])
/** No event has a longer name. It keeps constants that double each other small. */
const LONGEST_VALUE = 64

/** A quote within a string is doubled, which here gives two strings side by side. */
function* tokensOf(lines: readonly Line[]): Generator<Token> {
  const pattern = /\w+|'[^']*'?|#\$?\w*|\(\*|\/\/|\S/g
  let commentEnd: string | undefined
  for (const place of lines) {
    for (let at = 0; ;) {
      if (commentEnd) {
        const end = place.text.indexOf(commentEnd, at)
        if (end < 0) break
        at = end + commentEnd.length
      }
      pattern.lastIndex = at
      const text = pattern.exec(place.text)?.[0] ?? '//'
      commentEnd = COMMENT_ENDS.get(text)
      if (text === '//') break
      // To the compiler, `(*)` is a whole comment.
      at = pattern.lastIndex - (text === '(*' ? 1 : 0)
      if (!commentEnd) yield { text: text.toLowerCase(), place }
    }
  }
}

class EventFinder {
  readonly names: string[] = []
  readonly functions: string[] = []
  private readonly constants = new Map<string, string | undefined>()
  private readonly forwarded = new Set<string>()
  private readonly tokens: Generator<Token>
  /** The next token, which is empty at the end. */
  private next = ''
  private place: Place | undefined

  constructor(lines: readonly Line[]) {
    this.tokens = tokensOf(lines)
    this.take()
  }

  read(): void {
    let event: string | undefined
    for (let last = ';'; this.next !== '';) {
      const word = this.take()
      const startsDeclaration = last === ';' || last === 'const' || last === 'type'
      last = word
      if (word === 'interface') {
        // Its methods are written like functions.
        while (this.next !== '' && this.take() !== 'end');
      } else if (startsDeclaration && word === '<' && this.accept('event')) {
        event = this.readEvent()
        last = ';'
      } else if (startsDeclaration && (word === 'function' || word === 'procedure')) {
        this.readHeading(event)
        event = undefined
        last = ';'
      } else if (startsDeclaration && this.accept('=')) {
        this.constants.set(word, this.readText())
      }
    }
  }

  private take(): string {
    const taken = this.next
    const token = this.tokens.next().value as Token | undefined
    this.next = token?.text ?? ''
    this.place = token?.place ?? this.place
    return taken
  }

  private accept(text: string): boolean {
    return this.next === text && this.take() === text
  }

  /** The value of strings, character codes and constants that are joined. It stops at anything else. */
  private readText(): string | undefined {
    let value: string | undefined
    for (; ; this.take()) {
      const { next } = this
      if (next === '+' || next === '(' || next === ')') continue
      const part = next.startsWith("'")
        ? next.slice(1, -1)
        : next.startsWith('#')
          ? String.fromCharCode(Number(next.slice(1).replace('$', '0x')))
          : this.constants.get(next)
      if (part === undefined) return next === ';' || next === '>' ? value : undefined
      value = ((value ?? '') + part).slice(0, LONGEST_VALUE)
    }
  }

  private readEvent(): string {
    const place = this.place!
    const name = this.readText()
    if (name !== undefined && this.accept('>')) return name
    throw scriptError(place, 'An event attribute must name its event by strings and constants', 'ERR_UNSUPPORTED')
  }

  private readHeading(event: string | undefined): void {
    const name = this.take()
    for (let depth = 0; this.next !== '' && (depth > 0 || this.next !== ';');) {
      const text = this.take()
      depth += text === '(' ? 1 : text === ')' ? -1 : 0
    }
    this.take()
    // Setup calls no function of a DLL. Of a function that is declared twice, only the first attribute counts.
    if (this.accept('external') || this.forwarded.has(name)) return
    if (this.accept('forward')) this.forwarded.add(name)
    this.names.push(event ?? name)
    this.functions.push(name)
  }
}

export function outlineOfSource(lines: readonly Line[]): CodeOutline {
  const finder = new EventFinder(lines)
  finder.read()
  return outlineOf(finder.names, finder.functions)
}
