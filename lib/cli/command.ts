import { parseArgs } from 'node:util'
import type { WorkOptions } from '../core/options'

/** Wrong usage, which exits with 2. */
export class UsageError extends Error {
  readonly code = 'ERR_USAGE'
}

export interface Option {
  short?: string
  /** What `--help` calls its value. An option without one is a switch. */
  value?: string
  help: string
}

/** What a command found. Nothing is printed before it ends, so a closed pipe never interrupts work. */
export interface Report {
  json: unknown
  text: string
  failed?: boolean
  restartRequired?: boolean
}

export interface Command {
  operands: string
  summary: string
  details: string
  options: Record<string, Option>
  /** What to do about an error, in the command line's words. */
  advise?(error: NodeJS.ErrnoException): string | undefined
  run(args: Arguments, work: WorkOptions & { signal: AbortSignal }): Promise<Report>
}

export const commonOptions: Record<string, Option> = {
  threads: { value: 'N', help: 'the most threads to use (default: the number of cores)' },
  json: { help: 'print the result, or the error, as JSON' },
  'no-progress': { help: 'draw no progress bar on a terminal' },
  help: { short: 'h', help: 'show this text' },
}

function parseDate(text: string): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? []
  // Date would take 30 February for a day in March.
  return day && new Date(day).toJSON()?.startsWith(day) ? new Date(`${day}T${time}${zone}`) : undefined
}

/** A command's parsed arguments. Each accessor throws a {@link UsageError} for a value that it cannot take. */
export class Arguments {
  readonly operands: string[] = []
  private readonly values = new Map<string, string[]>()

  constructor(argv: string[], known: Record<string, Option>) {
    const options = Object.fromEntries(
      Object.entries(known).map(([name, { short, value }]) => [
        name,
        { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
      ]),
    )
    // Not strict, because Node's own complaints speak to the programmer.
    for (const token of parseArgs({ args: argv, options, strict: false, tokens: true }).tokens) {
      if (token.kind === 'positional') this.operands.push(token.value)
      if (token.kind !== 'option') continue
      const { name, rawName, value, inlineValue } = token
      if (!Object.hasOwn(known, name)) throw new UsageError(`unknown option ${rawName}`)
      if (!known[name]!.value && value !== undefined) throw new UsageError(`${rawName} takes no value`)
      if (known[name]!.value && (!value || (!inlineValue && /^-./.test(value)))) {
        throw new UsageError(`${rawName} needs a value; write one that starts with "-" as --${name}=VALUE`)
      }
      this.values.set(name, [...(this.values.get(name) ?? []), value ?? ''])
    }
    if (this.operands.includes('')) throw new UsageError('an argument is empty')
  }

  /** The first operand. Unless `more` may follow, it must be the only one. */
  operand(name: string, { more = false } = {}): string {
    const [first, second] = this.operands
    if (first === undefined) throw new UsageError(`${name} is missing`)
    if (second !== undefined && !more) throw new UsageError(`unexpected argument "${second}"`)
    return first
  }

  has(name: string): boolean {
    return this.values.has(name)
  }

  text(name: string): string | undefined {
    return this.values.get(name)?.at(-1)
  }

  /** The values of an option that may be repeated, each as it is. */
  all(name: string): string[] {
    return this.values.get(name) ?? []
  }

  /** The values of an option that may be repeated, or hold several with commas between them. */
  list(name: string): string[] | undefined {
    return this.values.get(name)?.flatMap((value) => value.split(',').map((item) => item.trim()))
  }

  /** The values of a repeated option as `NAME=VALUE`, or as a bare `NAME`. */
  pairs(name: string): [name: string, value: string | undefined][] {
    return this.all(name).map((text) => {
      const at = text.indexOf('=')
      if (at === 0) throw new UsageError(`--${name} takes NAME=VALUE, and the name is missing`)
      return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)]
    })
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name)
    if (text === undefined || choices.includes(text as T)) return text as T | undefined
    throw new UsageError(`--${name} takes one of ${choices.join(', ')}, not "${text}"`)
  }

  /** Seconds since 1970, or a date and time as in ISO 8601. Without a zone it is UTC, to be the same on any machine. */
  time(name: string): Date | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    // 20240501 is meant as a date, and not as a moment in 1970.
    const time = /^(?!(19|20)\d{6}$)\d+$/.test(text) ? new Date(Number(text) * 1000) : parseDate(text)
    if (time && !Number.isNaN(time.getTime())) return time
    throw new UsageError(`--${name} takes seconds since 1970 or a time such as 2024-05-01T12:30:00Z, not "${text}"`)
  }

  count(name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
    const range = max === Number.MAX_SAFE_INTEGER ? '' : ` from ${min} to ${max}`
    throw new UsageError(`--${name} takes a whole number${range}, not "${text}"`)
  }

  /** Bytes, or a number of K, M, G or T, which are powers of 1024. */
  size(name: string): number | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    const [, digits, unit = ' '] = /^(\d+(?:\.\d+(?= ?[KMGT]))?) ?(?:([KMGT])I?)?B?$/.exec(text.toUpperCase()) ?? []
    const bytes = Math.floor(Number(digits) * 1024 ** ' KMGT'.indexOf(unit))
    if (Number.isSafeInteger(bytes)) return bytes
    throw new UsageError(`--${name} takes a size such as 4096, 64M or 1.5G, not "${text}"`)
  }
}
