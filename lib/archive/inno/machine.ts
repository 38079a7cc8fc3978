// What Setup would find on Windows of one architecture, and so which entries it could install there.
import { failure, quoted } from '../../core/errors'
import { ARCHITECTURE_IDENTIFIERS, ARCHITECTURES, identifiersOf } from '../../script/architectures'
import { evaluateCheck, type Call } from '../../script/calls'
import { canonicalName, evaluatePartly, NO, truthOf, UNKNOWN, YES, type Truth } from '../../script/expression'
import type { Architecture, Entry } from '../shared/types'
import type { Origin } from './errors'
import { galaxyCheckValue } from './galaxy-conditions'
import { architecturesOf } from './header-record'
import type { SetupData } from './setup-data'
import { before } from './version'

/** The constants that Setup refuses to expand on 32-bit Windows. */
const ONLY_ON_WIN64 = /^((common|auto)?[pc]f64|dotnet[24]064)(\/|$)/
/** The one folder that 64-bit Windows has twice, under one name. */
const SYSTEM_FOLDER = /^(sys|win\/system32)\//i

function identifiersOn(architecture: Architecture, { version }: SetupData): string[] {
  // Windows on Arm tells a program that does not know it that the processor is x64.
  return identifiersOf(architecture === 'arm64' && before('5.5.7')(version) ? 'x64' : architecture)
}

const matches = (expression: string, identifiers: string[]): boolean =>
  evaluatePartly(expression, (name) => truthOf(identifiers.includes(name))) === YES

function chooseArchitecture(wanted: Architecture | undefined, setup: SetupData, origin: Origin): Architecture {
  const { allowed } = architecturesOf(setup.header)
  const possible = ARCHITECTURES.filter((architecture) => matches(allowed, identifiersOn(architecture, setup)))
  if (wanted === undefined) return possible[0] ?? 'x64'
  if (possible.includes(wanted)) return wanted
  const remedy =
    possible.length > 0 ? `Give the architecture ${possible.join(' or ')}, or none` : 'Give no architecture'
  const message = `The installer does not run on ${wanted}: its ArchitecturesAllowed is ${quoted(allowed)}. ${remedy}`
  throw failure(origin, 'ERR_UNSUPPORTED', message)
}

/** Thousands of entries share a few conditions. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>()
  return (text) => {
    if (!results.has(text)) results.set(text, compute(text))
    return results.get(text)!
  }
}

export class Machine {
  readonly architecture: Architecture
  private readonly identifiers: string[]
  private readonly isWin64: boolean
  private readonly is64BitMode: boolean
  readonly checkValue = remembering((check) => evaluateCheck(check, (call) => this.callValue(call)))
  readonly componentsValue: (condition: string) => Truth
  readonly tasksValue: (condition: string) => Truth

  /** Without `wanted` it is x64, unless the installer runs only on something else. */
  constructor(wanted: Architecture | undefined, setup: SetupData, origin: Origin) {
    this.architecture = chooseArchitecture(wanted, setup, origin)
    this.identifiers = identifiersOn(this.architecture, setup)
    this.isWin64 = this.identifiers.includes('win64')
    const { in64BitMode } = architecturesOf(setup.header)
    this.is64BitMode = this.isWin64 && in64BitMode !== '' && matches(in64BitMode, this.identifiers)
    this.componentsValue = this.choiceTester(setup.components)
    this.tasksValue = this.choiceTester(setup.tasks)
  }

  /** Why Setup cannot install the entry here, whatever its user chooses, if that is so. */
  objectionTo(entry: Entry, componentsAreChosen: boolean): string | undefined {
    const { check, components, tasks, bitness, path } = entry
    if (check && this.checkValue(check) === NO) return `its check ${quoted(check)} is false on ${this.architecture}`
    if (components && !componentsAreChosen && this.componentsValue(components) === NO) {
      return `its components ${quoted(components)} cannot be chosen on ${this.architecture}`
    }
    if (tasks && this.tasksValue(tasks) === NO) {
      return `its tasks ${quoted(tasks)} cannot be chosen on ${this.architecture}`
    }
    if (!this.isWin64 && (bitness === '64bit' || ONLY_ON_WIN64.test(path))) return 'it needs 64-bit Windows'
    return undefined
  }

  /** Whether Windows would redirect the entry from System32 to SysWOW64. */
  isRedirected({ path, bitness }: Entry): boolean {
    return this.isWin64 && (bitness ? bitness === '32bit' : !this.is64BitMode) && SYSTEM_FOLDER.test(path)
  }

  private callValue(call: Call): Truth {
    const { name, args } = call
    if (args.length > 0) return galaxyCheckValue(call, this.isWin64)
    if (name === 'is64bitinstallmode') return truthOf(this.is64BitMode)
    const identifier = name.startsWith('is') ? name.slice(2) : ''
    return ARCHITECTURE_IDENTIFIERS.has(identifier) ? truthOf(this.identifiers.includes(identifier)) : UNKNOWN
  }

  /** Setup does not offer a component or task whose own check is false. Any other is up to its user. */
  private choiceTester(choices: { name: string; check: string }[]): (condition: string) => Truth {
    const values = new Map<string, Truth>()
    for (const choice of choices) {
      const name = canonicalName(choice.name)
      const parent = values.get(name.slice(0, Math.max(0, name.lastIndexOf('\\')))) ?? UNKNOWN
      // Several may have one name.
      values.set(name, Math.max(values.get(name) ?? NO, Math.min(parent, this.checkValue(choice.check))))
    }
    return remembering((condition) => evaluatePartly(condition, (name) => values.get(name) ?? UNKNOWN))
  }
}
