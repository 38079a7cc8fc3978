import { InnoNativeError, toPublicError, type ErrorCode, type ErrorDetails } from '../core/errors'

/** A fault in one constant. The expander adds which constant it is, and where. */
export class BadConstant extends Error {
  constructor(
    reason: string,
    readonly code: ErrorCode = 'ERR_BAD_CONSTANT',
    readonly details: Omit<ErrorDetails, 'operation'> = {},
  ) {
    super(reason)
  }
}

/** The text that expands to `value`. */
export const literal = (value: string): string => value.replaceAll('{', '{{')

/** Makes a refusal by the OS, or the lack of Windows, a fault of the constant that asked. */
export function askMachine<T>(question: () => T): T {
  try {
    return question()
  } catch (thrown) {
    const error = toPublicError(thrown, 'expandConstant')
    if (!(error instanceof InnoNativeError)) throw error
    const reason =
      error.code === 'ERR_UNSUPPORTED_PLATFORM' ? `it has no meaning on ${process.platform}` : error.message
    throw new BadConstant(reason, error.code, { path: error.path, osCode: error.osCode, cause: error })
  }
}

/** A piece of the caller's text that remembers where each character stood, so that errors can point there. */
export class Span {
  constructor(
    readonly text: string,
    readonly positionOf: (index: number) => number = (index) => index,
  ) {}

  slice(start: number, end?: number): Span {
    return new Span(this.text.slice(start, end), (index) => this.positionOf(start + index))
  }

  /** The index after the constant or the `{{` that starts at `start`; `undefined` if it is never closed. */
  endOfConstant(start: number): number | undefined {
    const { text } = this
    let depth = 0
    let at = start
    do {
      if (at >= text.length) return undefined
      const character = text[at++]
      if (character === '}') depth--
      else if (character === '{' && text[at] === '{') at++
      else if (character === '{') depth++
    } while (depth > 0)
    return at
  }

  /** The index of the first `wanted` from `start` on that is not inside a constant. */
  private find(wanted: string, start = 0): number | undefined {
    let at: number | undefined = start
    while (at !== undefined && at < this.text.length) {
      if (this.text[at] === wanted) return at
      at = this.text[at] === '{' ? this.endOfConstant(at) : at + 1
    }
    return undefined
  }

  /** What stands before the first `separator` outside inner constants, and what follows if there is one. */
  cut(separator: string): [before: Span, after?: Span] {
    const at = this.find(separator)
    return at === undefined ? [this] : [this.slice(0, at), this.slice(at + 1)]
  }

  /** Turns each `%xx` outside inner constants into that one character. `undefined` if an escape is malformed. */
  unescape(): Span | undefined {
    const escapes: number[] = []
    let text = ''
    let copied = 0
    for (let at = this.find('%'); at !== undefined; at = this.find('%', copied)) {
      const digits = this.text.slice(at + 1, at + 3)
      if (!/^[0-9a-f]{2}$/i.test(digits)) return undefined
      text += this.text.slice(copied, at)
      escapes.push(text.length)
      text += String.fromCharCode(parseInt(digits, 16))
      copied = at + 3
    }
    return new Span(text + this.text.slice(copied), (index) =>
      this.positionOf(index + 2 * escapes.filter((at) => at < index).length),
    )
  }
}

/** `C:` or `\\server\share`, also behind `\\?\`. Empty for a path with neither. */
export function driveOf(path: string): string {
  const share = /^[\\/]{2}(?:[?.][\\/]+UNC[\\/]+)?[^\\/]*[\\/]*[^\\/]*/i
  return (share.exec(path) ?? /^[^\\/]:/.exec(path))?.[0] ?? ''
}
