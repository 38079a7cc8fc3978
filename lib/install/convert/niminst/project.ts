// What niminst's sections and keys mean.
import { basename } from 'node:path'
import { quoted } from '../../../core'
import { scriptError, type Place } from '../../../script/source/line'
import type { Skipped } from '../../call'
import { statementsOf, type Pair } from './syntax'
import { fold, type Variables } from './variables'

const fileSections = [
  ...(['Config', 'Data', 'Documentation', 'Lib', 'Other'] as const),
  ...(['Windows', 'WinBin', 'Unix', 'UnixBin'] as const),
]
export type FileSection = (typeof fileSections)[number]

/** A key's value, with its variables expanded. */
export interface Setting extends Place {
  value: string
  /** The variables in it that have no value. */
  unset: ReadonlySet<string>
  cutOff?: string | undefined
}

export interface Project {
  /** The keys that hold one value, of which the last counts. */
  single: Partial<Record<'Name' | 'DisplayName' | 'Version' | 'Authors' | 'Description' | 'App' | 'BinPath', Setting>>
  files: (Setting & { section: FileSection })[]
  starts: Setting[]
  skipped: Skipped[]
}

export const skippedAt = ({ path, line }: Place, reason: string): Skipped => ({
  target: `${basename(path)}:${line}`,
  reason,
})

/** The items of a value with `;` between them. */
export const itemsOf = (setting: Setting | undefined): string[] =>
  (setting?.value ?? '').split(';').flatMap((item) => item.trim() || [])

/** Reports where a value is not what it seems to be. */
function noteDoubts(setting: Setting, { skipped }: Project): void {
  for (const name of setting.unset) skipped.push(skippedAt(setting, `the variable $${name} is not set, so it is empty`))
  if (setting.cutOff)
    skipped.push(skippedAt(setting, `${quoted(setting.cutOff)} starts a comment, since the value has no quotes`))
}

type Action = (setting: Setting, project: Project, key: string) => void

function choice(setting: Setting, key: string, words: string[], shown: string): string {
  const word = fold(setting.value)
  if (words.includes(word)) return word
  throw scriptError(setting, `${key} must be ${shown}, not ${quoted(setting.value)}`)
}

const YES = ['yes', 'y', 'on', 'true']
const isYes = (setting: Setting, key: string): boolean =>
  YES.includes(choice(setting, key, [...YES, 'no', 'n', 'off', 'false'], 'yes or no'))

const single: Action = (setting, project, key) => {
  const name = key as keyof Project['single']
  const earlier = project.single[name]
  if (earlier && name === 'BinPath')
    project.skipped.push(skippedAt(earlier, `the BinPath in line ${setting.line} replaces this one`))
  if (name === 'App') choice(setting, key, ['console', 'gui'], 'Console or GUI')
  noteDoubts(setting, project)
  project.single[name] = setting
}

/** For a key that only concerns building the program or its installers. */
const unused: Action = () => {}
const allUnused = (...keys: string[]): Record<string, Action> => Object.fromEntries(keys.map((key) => [key, unused]))

const reported =
  (reason: (value: string) => string, applies: typeof isYes = ({ value }) => value !== ''): Action =>
  (setting, { skipped }, key) => {
    if (applies(setting, key)) skipped.push(skippedAt(setting, `${key} ${reason(setting.value)}`))
  }

const otherKeys: Record<string, Record<string, Action>> = {
  Project: {
    ...{ Name: single, DisplayName: single, Version: single, Authors: single, Description: single, App: single },
    License: reported((file) => `names ${quoted(file)}, which is not shown, since there is no wizard`),
    ...allUnused('OS', 'CPU', 'Platforms'),
  },
  Documentation: {
    Start(setting, project) {
      noteDoubts(setting, project)
      project.starts.push(setting)
    },
  },
  Windows: {
    BinPath: single,
    InnoSetup: (setting, _, key) => void isYes(setting, key),
    Download: reported((value) => `offers ${quoted(value.split('|', 1)[0]!)}, which is optional and is not fetched`),
  },
  Unix: {
    InstallScript: reported(() => 'asks for install.sh, which is not written', isYes),
    UninstallScript: reported(() => 'asks for deinstall.sh, which is not written; uninstall does its job', isYes),
  },
  Nimble: { PkgName: unused, PkgFiles: reported(() => 'lists a Nimble package, which is not installed') },
  Deb: allUnused('BuildDepends', 'PackageDepends', 'PkgDepends', 'ShortDesc', 'Licenses'),
  ...Object.fromEntries(
    ['InnoSetup', 'NSIS', 'C_Compiler', 'Linker'].map((name) => [name, allUnused('Path', 'Flags')]),
  ),
}

function keysOf(name: string): Record<string, Action> {
  const section = fileSections.find((each) => each === name)
  if (!section) return otherKeys[name] ?? {}
  const Files: Action = (setting, project) => {
    noteDoubts(setting, project)
    project.files.push({ ...setting, section })
  }
  return { Files, ...otherKeys[name] }
}

const byFoldedName = <T extends { name: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [fold(item.name), item]))

const sections = byFoldedName(
  ['Project', 'Var', ...fileSections, ...Object.keys(otherKeys)].map((section) => ({
    name: section,
    keys: byFoldedName(Object.entries(keysOf(section)).map(([name, action]) => ({ name, action }))),
  })),
)
type Section = NonNullable<ReturnType<typeof sections.get>>

function lookUp<T extends { name: string }>(known: Map<string, T>, written: string, place: Place, what: string): T {
  const found = known.get(fold(written))
  if (found) return found
  const names = Array.from(known.values(), ({ name }) => name).join(', ')
  throw scriptError(place, `${quoted(written)} is not ${what}, which are ${names}`)
}

function apply(pair: Pair, section: Section | undefined, project: Project, variables: Variables): void {
  if (section === undefined) throw scriptError(pair, `${quoted(pair.key)} stands before the first [section]`)
  const { value, unset } = variables.expand(pair.value, pair)
  const setting = { path: pair.path, line: pair.line, cutOff: pair.cutOff, value, unset }
  // Every key is also a variable for the lines below it.
  variables.set(pair.key, value)
  if (section.name === 'Var') return noteDoubts(setting, project)
  const { name, action } = lookUp(section.keys, pair.key, pair, `one of the keys of [${section.name}]`)
  action(setting, project, name)
}

/** It yields after each statement, so that the caller can pause. */
export function* readProject(text: string, path: string, variables: Variables): Generator<void, Project> {
  const project: Project = { single: {}, files: [], starts: [], skipped: [] }
  let section: Section | undefined
  for (const statement of statementsOf(text, path)) {
    if ('key' in statement) apply(statement, section, project, variables)
    else section = lookUp(sections, statement.section, statement, "one of niminst's sections")
    yield
  }
  return project
}
