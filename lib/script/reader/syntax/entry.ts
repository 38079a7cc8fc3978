// A line of the form `Name: value; Other: "quoted value"; Flags: a b`, checked against what its section allows.
import { scriptError, type Line } from '../../source/line'
import { checkConstants } from './constants'
import { placed, type Script } from './script'
import { listOf, lower, shown, skipBlanks, trim } from './values'

// What a parameter's value must be. They combine with `|`.
export const ANY = 0
export const REQUIRED = 1
export const FILLED = 2
export const NO_QUOTES = 4
/** Setup expands it, so its constants must be known. */
export const EXPANDED = 8

export interface Form<Name extends string> {
  parameters: Record<Name, number>
  flags?: readonly string[]
  /** In each group, an entry may have one flag at most. */
  rivals?: readonly (readonly string[])[]
  /** Flags and parameters, each with a flag or parameter that it needs. */
  needs?: readonly (readonly [string, string])[]
}

/** Gives the value, and the index after its `;`. */
function readValue(line: Line, from: number, name: string): [value: string, next: number] {
  const { text } = line
  const start = skipBlanks(text, from)
  const misquoted = (): Error => scriptError(line, `Put all of the value of ${name} in quotes, and double those inside`)
  if (text[start] !== '"') {
    const semicolon = text.indexOf(';', start)
    const end = semicolon < 0 ? text.length : semicolon
    const value = trim(text.slice(start, end))
    if (value.includes('"')) throw misquoted()
    return [value, end + 1]
  }
  let close = text.indexOf('"', start + 1)
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2)
  if (close < 0) throw scriptError(line, `The value of ${name} lacks its closing quote`)
  const end = skipBlanks(text, close + 1)
  if (end < text.length && text[end] !== ';') throw misquoted()
  return [text.slice(start + 1, close).replaceAll('""', '"'), end + 1]
}

export class Entry<Name extends string> {
  /** In the order in which each was last named. Readers add those that others imply. */
  readonly flags = new Set<string>()
  private readonly values = new Map<string, string>()

  /** `spellings` has the form's parameters by their names in lower case. */
  constructor(
    readonly script: Script,
    readonly line: Line,
    private readonly form: Form<Name>,
    spellings: ReadonlyMap<string, Name>,
  ) {
    const { text } = line
    for (let at = skipBlanks(text, 0); at < text.length; at = skipBlanks(text, at)) {
      const colon = text.indexOf(':', at)
      if (colon < 0) this.fail(`${shown(text.slice(at))} must have the form Name: Value`)
      const written = trim(text.slice(at, colon))
      const name = spellings.get(written.toLowerCase()) ?? this.fail(`This section has no parameter ${shown(written)}`)
      if (this.has(name)) this.fail(`${name} is given twice`)
      const [value, next] = readValue(line, colon + 1, name)
      this.values.set(name, value)
      at = next
    }
    for (const name of spellings.values()) this.checkValue(name)
    for (const word of listOf(this.values.get('Flags') ?? '')) {
      const flag = lower(word)
      if (!form.flags?.includes(flag)) this.fail(`This section has no flag ${shown(word)}`)
      this.flags.delete(flag)
      this.flags.add(flag)
    }
    this.checkCombination()
  }

  fail(message: string): never {
    throw scriptError(this.line, message)
  }

  has(name: Name): boolean {
    return this.values.has(name)
  }

  /** '' if it is left out. */
  text(name: Name): string {
    return this.values.get(name) ?? ''
  }

  /** `fallback` is for a parameter that is left out. Without one, that counts as empty. */
  parse<T>(name: Name, parser: (text: string) => T | undefined, fallback?: T): T {
    if (fallback !== undefined && !this.has(name)) return fallback
    return parser(this.text(name)) ?? this.fail(`${shown(this.text(name))} is not a valid ${name}`)
  }

  /** Those of the flags that it has, in the order of the list. */
  flagsAmong(flags: readonly string[]): string[] {
    return flags.filter((flag) => this.flags.has(flag))
  }

  /** For flags that overrule each other: a list with the last of them, or an empty one. */
  lastAmong(flags: readonly string[]): string[] {
    return [...this.flags].filter((flag) => flags.includes(flag)).slice(-1)
  }

  private checkCombination(): void {
    for (const group of this.form.rivals ?? []) {
      const [first, second] = this.flagsAmong(group)
      if (second) this.fail(`The flags ${first} and ${second} do not go together`)
    }
    const isThere = (name: string): boolean => this.flags.has(name) || this.values.has(name)
    for (const [given, needed] of this.form.needs ?? []) {
      if (isThere(given) && !isThere(needed)) this.fail(`An entry with ${given} needs ${needed} too`)
    }
  }

  private checkValue(name: Name): void {
    const rule = this.form.parameters[name]
    const value = this.values.get(name)
    if (value === undefined) return void (rule & REQUIRED && this.fail(`The entry needs the parameter ${name}`))
    if (rule & FILLED && value === '') this.fail(`${name} must not be empty`)
    if (rule & NO_QUOTES && value.includes('"')) this.fail(`${name} must not contain quotes`)
    if (rule & EXPANDED) checkConstants(value, this.script, this.line)
  }
}

export function entryParser<Name extends string>(script: Script, form: Form<Name>): (line: Line) => Entry<Name> {
  const spellings = new Map((Object.keys(form.parameters) as Name[]).map((name) => [lower(name), name]))
  return (line) => new Entry(script, line, form, spellings)
}

/** For a section in which each line gives one result. */
export function readEntries<Name extends string, Result extends object>(
  script: Script,
  section: string,
  form: Form<Name>,
  describe: (entry: Entry<Name>) => Result,
): Promise<Result[]> {
  const parse = entryParser(script, form)
  return script.pacer.map(script.sections.linesOf(section), (line) => placed(describe(parse(line)), line))
}
