import { requireWindows } from '../core/errors'
import type { AbortOptions } from '../core/options'
import { checkBoolean, checkOneOf, checkOptions, optional, optionNames } from '../core/validate'
import { beforeNul } from './names'
import { is64BitWindows } from './os-info'
import { checkView } from './registry-key'
import { readKeyTree, type KeyTree } from './registry-walk'

/** An entry of Installed apps. What the entry does not state is `undefined`. */
export interface InstalledProgram {
  /** The last part of `key`: a product code, or an Inno Setup AppId with `_is1`. */
  id: string
  name: string
  version: string | undefined
  publisher: string | undefined
  /** Without quotes or a trailing backslash. */
  installLocation: string | undefined
  /** As stored, usually YYYYMMDD. */
  installDate: string | undefined
  /** In bytes. */
  estimatedSize: number | undefined
  uninstallCommand: string | undefined
  quietUninstallCommand: string | undefined
  /** Whether it is a system component or an update, which Installed apps does not show. */
  hidden: boolean
  scope: 'machine' | 'user'
  /** With `view`, where to read the entry's other values. */
  key: string
  view: 32 | 64
}

/** Options of `installedPrograms`. */
export interface InstalledProgramsOptions extends AbortOptions {
  /** Lists only this scope. */
  scope?: 'machine' | 'user' | undefined
  /** Lists only the machine's entries of this view. The user's entries are the same in both. */
  view?: 32 | 64 | undefined
  /** Lists system components and updates too. */
  includeHidden?: boolean | undefined
}

const programsOptionNames = optionNames<InstalledProgramsOptions>({
  signal: true,
  scope: true,
  view: true,
  includeHidden: true,
})

type Place = Pick<InstalledProgram, 'scope' | 'view'>

const OPERATION = 'installedPrograms'
const UNINSTALL = 'Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall'

function describe({ key, name: id, values }: KeyTree, place: Place): InstalledProgram[] {
  const byName = new Map(values.map(({ name, data }) => [name.toLowerCase(), data]))
  const text = (name: string): string | undefined => {
    const data = byName.get(name.toLowerCase())
    return (typeof data === 'string' && beforeNul(data)) || undefined
  }
  const name = text('DisplayName')
  if (name === undefined) return []
  const kibibytes = byName.get('estimatedsize')
  return [
    {
      id,
      name,
      version: text('DisplayVersion'),
      publisher: text('Publisher'),
      installLocation: text('InstallLocation')
        ?.replaceAll('"', '')
        .replace(/(?<!:)\\$/, ''),
      installDate: text('InstallDate'),
      estimatedSize: typeof kibibytes === 'number' ? kibibytes * 1024 : undefined,
      uninstallCommand: text('UninstallString'),
      quietUninstallCommand: text('QuietUninstallString'),
      hidden: byName.get('systemcomponent') === 1 || text('ParentKeyName') !== undefined,
      key,
      ...place,
    },
  ]
}

export async function installedPrograms(options?: InstalledProgramsOptions): Promise<InstalledProgram[]> {
  requireWindows(OPERATION)
  const { scope, view, includeHidden, signal } = checkOptions(options, programsOptionNames)
  if (scope !== undefined) checkOneOf(scope, 'options.scope', ['machine', 'user'])
  checkView(view)
  optional(includeHidden, 'options.includeHidden', checkBoolean)

  const views = is64BitWindows() ? ([64, 32] as const) : ([32] as const)
  const places: Place[] = [
    ...views.filter((each) => each === (view ?? each)).map((each) => ({ scope: 'machine' as const, view: each })),
    { scope: 'user', view: views[0] },
  ]
  const lists = places
    .filter((place) => place.scope === (scope ?? place.scope))
    .map(async (place) => {
      const key = `${place.scope === 'machine' ? 'HKLM' : 'HKCU'}\\${UNINSTALL}`
      const tree = await readKeyTree(OPERATION, key, { view: place.view, depth: 1, signal })
      return tree?.keys.flatMap((entry) => describe(entry, place)) ?? []
    })
  return (await Promise.all(lists)).flat().filter(({ hidden }) => includeHidden || !hidden)
}
