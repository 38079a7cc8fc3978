// Takes each section of a script through what all have in common: conditions, missing code and replaced constants.
import { onWindows, Pacer, type Call } from '../../core'
import type { SetupConditions, SetupDeleteEntry, SetupFile, SetupInfo, SetupRunEntry } from '../../script/setup-info'
import type { Skipped } from '../call'
import type { EntryHooks } from '../plan'
import type { DeleteEntry, InstallPlan } from '../sections/table'
import type { MissingCode } from './code'
import { conditionsOf } from './conditions'
import { withCopiesTraced } from './copies'
import { dirEntryOf, fileEntryOf, FolderSpellings, unimplementedIn, type PackedSource } from './files'
import { pathEntryOf } from './path-entries'
import { postinstallLast, runEntryOf, whyNotRun, withRepeatsKept } from './runs'
import { iconEntryOf, iniEntryOf, registryEntryOf } from './settings'
import { replaceConstants, withoutBlanks } from './texts'
import type { Uninstaller } from './uninstaller'

export interface EntryContext {
  setup: SetupInfo
  missing: MissingCode
  /** New text for the constants that mean something else in this script. */
  replacements: ReadonlyMap<string, string>
  /** Likewise, in text that is stored for other programs. */
  storedReplacements: ReadonlyMap<string, string>
  mode: 'admin' | 'user' | undefined
  uninstaller: Uninstaller
  skipped: Skipped[]
  unimplemented: string[]
  call: Call
  /** Puts the entry's file and line before the text, if it comes from a script. */
  cite(entry: object, text: string): string
  /** Gives the reason if the file is not to be installed. */
  packedSourceOf(file: SetupFile, index: number): PackedSource | string
}

type Sections = Pick<
  InstallPlan,
  | 'dirs'
  | 'files'
  | 'icons'
  | 'ini'
  | 'registry'
  | 'path'
  | 'installDelete'
  | 'uninstallDelete'
  | 'run'
  | 'uninstallRun'
>

const AS_PATH_ENTRY = "its flags would wipe PATH, so its folder is in the plan's path instead, and only that is undone"

const RUNS_UNINSTALLER = "it runs Setup's uninstaller, which a plan does not have"

/** An entry in these only adds what `uninstall` takes away again. A file in doubt replaces none of the user's. */
const harmlessSections = new Set(['Dirs', 'Files', 'Icons'])

/** By section, the members whose text other programs will read. */
const storedMembers: Partial<Record<string, string[]>> = {
  Icons: ['filename', 'args', 'workingDir', 'iconFilename', 'comment'],
  INI: ['section', 'key', 'value'],
  Registry: ['key', 'name', 'data'],
  Run: ['args'],
  UninstallRun: ['args'],
}

/** By section, the member that says where an entry goes. */
const targetMembers: Partial<Record<string, string>> = {
  Files: 'destDir',
  Dirs: 'name',
  Icons: 'name',
  InstallDelete: 'name',
  UninstallDelete: 'name',
}

/** Setup would start from its working folder, which is most likely not what the script's author meant. */
function hasRelativeTarget(entry: object, section: string): boolean {
  const member = targetMembers[section]
  return member !== undefined && !/^(\{(?!\{)|[\\/]|.:)/.test(Reflect.get(entry, member))
}

const isUninstaller = (filename: string): boolean => /^\{uninstallexe\}$|^\{app\}\\unins000\.exe$/i.test(filename)

/** Setup's switches mean nothing to another uninstaller, so its own arguments take their place. */
const withOurUninstaller = <Entry extends { filename: string }>(entry: Entry, { program, args }: Uninstaller): Entry =>
  isUninstaller(entry.filename) ? { ...entry, filename: program, args } : entry

function withReplacements<Entry extends EntryHooks>(entry: Entry, section: string, context: EntryContext): Entry {
  const { skipped } = context
  const replaced = { ...entry }
  for (const [member, value] of Object.entries(entry)) {
    if (typeof value !== 'string' || member === 'label' || (member === 'source' && 'entryIndex' in entry)) continue
    if (value.includes('{uninstallexe}') && member !== 'iconFilename') {
      const reason = '{uninstallexe} in it names the program of the uninstall command, without its arguments'
      skipped.push({ target: entry.label!, reason })
    }
    const replacements = storedMembers[section]?.includes(member) ? context.storedReplacements : context.replacements
    Reflect.set(replaced, member, replaceConstants(value, replacements))
  }
  return replaced
}

export async function entriesOf(context: EntryContext): Promise<Sections> {
  const { setup, missing, skipped, uninstaller, mode } = context
  const pacer = new Pacer(context.call.signal)
  const spellings = new FolderSpellings()

  /** `convert` may give the reason for leaving the entry out. */
  async function section<From extends SetupConditions, Entry extends EntryHooks>(
    name: string,
    list: readonly From[],
    subjectOf: (from: From) => string,
    convert: (from: From, index: number) => Entry | string,
    complete: (entry: Entry, from: From) => Entry = (entry) => entry,
  ): Promise<Entry[]> {
    const entries: Entry[] = []
    await pacer.repeat(list.length, (index) => {
      const from = list[index]!
      const label = `[${name}] ${subjectOf(from)}`
      const converted = convert(from, index)
      if (typeof converted === 'string') return void skipped.push({ target: label, reason: converted })
      if (hasRelativeTarget(converted, name))
        context.unimplemented.push(context.cite(from, `the relative path in ${label}`))
      const whole = complete(withoutBlanks({ label, ...converted, ...conditionsOf(from, setup) }), from)
      const entry = missing.entry(whole, harmlessSections.has(name))
      if (entry) entries.push(withReplacements(entry, name, context))
    })
    return entries
  }

  const nameOf = ({ name }: { name: string }): string => name
  const valueOf = ({ key, name }: { key: string; name: string }): string => (name ? `${key}, ${name}` : key)
  const deletions = (name: string, list: SetupDeleteEntry[]) =>
    section(
      name,
      list,
      nameOf,
      (entry) => ({ type: entry.type, name: entry.name, flags: ['skipifunnamed'] }) as DeleteEntry,
    )
  const runs = (name: string, list: SetupRunEntry[]) =>
    section(
      name,
      list,
      ({ filename }) => filename,
      (run) => whyNotRun(run) ?? (isUninstaller(run.filename) ? RUNS_UNINSTALLER : runEntryOf(run)),
      // With a string, even an empty one, the command line is the one that Setup makes.
      (entry) => ({ ...entry, args: entry.args ?? '' }),
    )

  function convertFile(file: SetupFile, index: number) {
    if (file.flags.includes('dontcopy')) return 'it has the flag dontcopy, so only [Code] would use it'
    const packed = file.flags.includes('external') ? undefined : context.packedSourceOf(file, index)
    if (typeof packed === 'string') return packed
    if (onWindows || !file.flags.includes('gacinstall')) context.unimplemented.push(...unimplementedIn(file))
    else skipped.push({ target: `[Files] ${file.destination}`, reason: 'it goes in without the flag gacinstall' })
    return fileEntryOf(file, packed, spellings)
  }

  return {
    installDelete: await deletions('InstallDelete', setup.installDelete),
    dirs: await section('Dirs', setup.dirs, nameOf, (dir) => dirEntryOf(dir, spellings)),
    files: withCopiesTraced(
      await section('Files', setup.files, ({ destination }) => destination, convertFile),
      context.call,
    ),
    icons: await section('Icons', setup.icons, nameOf, (icon) => withOurUninstaller(iconEntryOf(icon), uninstaller)),
    ini: await section(
      'INI',
      setup.ini,
      ({ filename, section: heading, key }) => `${filename} [${heading}] ${key}`.trim(),
      iniEntryOf,
      // Empty text is a value too.
      (entry, { value }) => (value === undefined ? entry : { ...entry, value }),
    ),
    registry: await section('Registry', setup.registry, valueOf, (entry) =>
      pathEntryOf(entry, mode) ? AS_PATH_ENTRY : registryEntryOf(entry),
    ),
    path: await section(
      'Registry',
      setup.registry.filter((entry) => pathEntryOf(entry, mode)),
      valueOf,
      (entry) => pathEntryOf(entry, mode)!,
    ),
    run: await runs('Run', postinstallLast(setup.run)),
    uninstallRun: await runs('UninstallRun', withRepeatsKept(setup.uninstallRun)),
    uninstallDelete: await deletions('UninstallDelete', setup.uninstallDelete),
  }
}
