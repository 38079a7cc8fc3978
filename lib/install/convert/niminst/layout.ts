// Where the files of each section go.
import { join, posix } from 'node:path'
import { onWindows } from '../../../core'
import { getFolderPath } from '../../../system/folders'
import { isElevated } from '../../../system/os-info'
import type { FileFlag, InstallPlan } from '../../sections/table'
import { literal } from '../texts'
import type { FileSection } from './project'

export interface Destination {
  /** May hold constants. */
  folder: string
  /** What a file keeps of its path below the root. */
  keep(path: string): string
  flags?: FileFlag[]
}

export interface Layout {
  home: Pick<InstallPlan, 'dir' | 'defaultDir'>
  /** A section that is missing is for another system. */
  sections: Partial<Record<FileSection, Destination>>
}

const inApp: Destination = { folder: '{app}', keep: (path) => path }

/** The first folder, as in `config/a.cfg`, is the project's own name for the destination. */
const inPlaceOfTop = (folder: string): Destination => ({ folder, keep: (path) => path.slice(path.indexOf('/') + 1) })

function unixSections(bin: string, lib: string, Config: Destination): Layout['sections'] {
  return {
    ...{ Config, Lib: inPlaceOfTop(lib), Data: inPlaceOfTop('{app}/data'), Documentation: inPlaceOfTop('{app}/doc') },
    ...{ Other: inApp, Unix: inApp, UnixBin: { folder: bin, keep: (path) => posix.basename(path) } },
  }
}

function defaultConfig(name: string): Destination {
  if (isElevated()) return inPlaceOfTop(literal(`/etc/${name}`))
  // What is in this folder already is the user's own work.
  return { ...inPlaceOfTop(literal(join(getFolderPath('appData'), name))), flags: ['onlyifdoesntexist'] }
}

/** Other programs share a prefix, so `{app}` and its journal are a folder in it that only this program has. */
function underPrefix(name: string, given: string | undefined): Layout {
  const prefix = given ?? (isElevated() ? '/usr/local' : join(getFolderPath('home'), '.local'))
  const at = (...names: string[]): string => literal(join(prefix, ...names))
  const dir = at('share', name)
  return {
    // `defaultDir` brings a receipt, which would lie outside a prefix that was given.
    home: given === undefined ? { dir, defaultDir: dir } : { dir },
    sections: unixSections(
      at('bin'),
      at('lib', name),
      given === undefined ? defaultConfig(name) : inPlaceOfTop(at('etc', name)),
    ),
  }
}

/** `name` and `title` are fit to be a folder's name. `prefix` and `dir` are absolute. */
export function layoutOf(name: string, title: string, prefix: string | undefined, dir: string | undefined): Layout {
  const chosen = dir === undefined ? {} : { dir: literal(dir) }
  if (onWindows) {
    const names: FileSection[] = ['Config', 'Data', 'Documentation', 'Lib', 'Other', 'Windows', 'WinBin']
    const sections = Object.fromEntries(names.map((section) => [section, inApp]))
    return { home: { defaultDir: `{autopf}/${literal(title)}`, ...chosen }, sections }
  }
  if (dir !== undefined)
    return { home: chosen, sections: unixSections('{app}/bin', '{app}/lib', inPlaceOfTop('{app}/config')) }
  return underPrefix(
    name.replace(/[A-Z]+/g, (part) => part.toLowerCase()),
    prefix,
  )
}
