import { dirname, join, sep } from 'node:path'
import type { Reading } from '../../source/files'
import type { Line, Place } from '../../source/line'
import { Budget, type Limits } from './budget'
import { Conditions } from './conditions'
import { Fault, shown, unsupported } from './fault'
import { Names, type Visibility } from './names'
import { Output } from './output'
import { fixedVariable, type Sub, type Thing, type Value } from './values'

export interface OpenFile {
  path: string
  /** Of a definition that does not name one. */
  visibility: Visibility
}

/** Inno Setup 6.4.1, the release whose behaviour the tests compare. */
export const VERSION = 0x06_04_01_00n

/** About what it costs to ask the OS about a file. */
export const STEPS_PER_LOOKUP = 30

export const withSeparator = (folder: string): string => join(folder, sep)

/** The script itself has no name here, as in the compiler. */
export const includedPath = ({ place, path }: Session): string => (place.path === path ? '' : place.path)

/** The names that a script cannot define anew or assign to. `undefined` means that it is not defined just now. */
const FIXED_NAMES = new Map<string, (session: Session) => Value | undefined>([
  ...['ispp_invoked', 'windows', '__win32__', 'unicode'].map((key) => [key, () => null] as const),
  ['preprocver', () => VERSION],
  ['__file__', (session) => includedPath(session).split(sep).at(-1)!],
  ['__pathfilename__', includedPath],
  ['__line__', ({ place }) => BigInt(place.line)],
  ['__include__', ({ includePath }) => includePath],
  ...[...'abcdefghijklmnopqrstuvwxyz'].flatMap((letter) => [
    [`__opt_${letter}__`, ({ options }: Session) => (options.has(letter) ? null : undefined)] as const,
    [`__popt_${letter}__`, ({ parserOptions }: Session) => (parserOptions.has(letter) ? null : undefined)] as const,
  ]),
])

/** All that changes while one script is preprocessed. */
export class Session {
  readonly budget: Budget
  readonly names: Names
  readonly output: Output
  readonly conditions = new Conditions()
  readonly subs = new Map<string, Sub>()
  /** The script, and then the files that are being included. */
  readonly files: OpenFile[]
  readonly folder: string

  /** The line that is being run. */
  place: Place
  /** The sub whose lines are being collected. */
  openSub: { start: Place; lines: Line[] } | undefined
  includeCount = 0
  callDepth = 0
  counter = 0n

  // What #pragma sets. The letters are those that the command-line compiler starts with.
  options: ReadonlySet<string> = new Set('c')
  parserOptions: ReadonlySet<string> = new Set('bp')
  includePath: string
  inlineStart = '{#'
  inlineEnd = '}'
  spanSymbol = '\\'

  constructor(
    readonly path: string,
    readonly reading: Reading,
    limits: Limits,
  ) {
    this.budget = new Budget(limits, reading.signal)
    this.names = new Names(this.budget)
    this.output = new Output(this.budget)
    this.files = [{ path, visibility: 'public' }]
    this.folder = dirname(path)
    this.place = { path, line: 1 }
    this.includePath = reading.includePaths.join(';')
  }

  get file(): OpenFile {
    return this.files.at(-1)!
  }

  /** What a name in lower case stands for, outside any macro. */
  find(key: string): Thing | undefined {
    const sub = this.subs.get(key)
    if (sub) return sub
    if (key === '__counter__') return { kind: 'function', run: () => this.counter++ }
    const fixed = FIXED_NAMES.get(key)?.(this)
    return fixed === undefined ? this.names.find(key) : fixedVariable(fixed)
  }

  /** Where a file that the script names may be, the likeliest first. Every access to the disk starts here. */
  candidates(name: string, folders: readonly string[]): string[] {
    const [, prefix, rest] = /^([^\\/:]{2,}):[\\/]*(.*)$/s.exec(name) ?? []
    if (prefix === 'userdocs') throw unsupported(`The prefix userdocs: in ${shown(name)} is not supported`)
    if (prefix !== undefined && prefix !== 'compiler') throw new Fault(`${shown(name)} has an unknown prefix`)
    if (name.length > 32_767 || name.includes('\0')) return []
    return (prefix ? this.reading.includePaths : folders).map((folder) => {
      this.budget.spend(STEPS_PER_LOOKUP + (folder.length + name.length) / 4)
      return this.reading.finder.resolve(folder, rest ?? name)
    })
  }
}
