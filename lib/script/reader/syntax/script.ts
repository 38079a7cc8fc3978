// What the readers of all sections share: the lines, the names that entries may use, and the files that they name.
import { dirname, join } from 'node:path'
import { hasCode, messageOf, Pacer, toPublicError, type InnoNativeError } from '../../../core'
import { examine, type Facts } from '../../../files'
import { getFolderPath } from '../../../system/folders'
import type { SetupMessage } from '../../setup-info'
import { decodeText, readBytes, type Reading } from '../../source/files'
import { scriptError, type Line, type Place } from '../../source/line'
import { Sections } from './sections'
import { lower, shown } from './values'

const LIMITS = {
  entries: { most: 500_000, what: 'files, folders and messages' },
  steps: { most: 20_000_000, what: 'names of files and lines of language files to go through' },
}

const places = new WeakMap<object, Place>()

/** The line that gave an entry of a SetupInfo. For the SetupInfo itself, that of `[Setup]`. */
export const placeOf = (entry: object): Place | undefined => places.get(entry)

export function placed<Entry extends object>(entry: Entry, place: Place): Entry {
  places.set(entry, place)
  return entry
}

/** Points an error of the OS at the line that names the file. */
export function errorAt(place: Place, thrown: unknown): unknown {
  const error = toPublicError(thrown, 'readScript') as InnoNativeError
  return error.operation && !('line' in error) ? scriptError(place, messageOf(error), error.code) : error
}

/** Follows links. A name that no file can have is just missing. */
export function factsOf(path: string, place: Place): Facts | undefined {
  try {
    return examine(path, 'follow')
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'EINVAL', 'ENAMETOOLONG', 'ELOOP')) return undefined
    throw errorAt(place, error)
  }
}

export class Script {
  /** In lower case. */
  readonly names = { component: new Set<string>(), task: new Set<string>(), language: new Set<string>() }
  /** The first use of each `{cm:…}`, by its name. */
  readonly usedMessages = new Map<string, Place>()
  callsCode = false
  /** What an entry has unless it says otherwise. */
  minVersion: string | undefined
  sourceDir: string
  private readonly spent = { entries: 0, steps: 0 }
  private readonly texts = new Map<string, string>()

  private constructor(
    readonly path: string,
    readonly sections: Sections,
    readonly reading: Reading,
    readonly pacer: Pacer,
  ) {
    this.sourceDir = dirname(path)
  }

  static async of(path: string, lines: readonly Line[], reading: Reading): Promise<Script> {
    const pacer = new Pacer(reading.signal)
    return new Script(path, await Sections.of(lines, pacer), reading, pacer)
  }

  /** Counts the work that one line can ask for many times over, by a wildcard or by naming a file. */
  spend(kind: keyof typeof LIMITS, place: Place, count = 1): void {
    const { most, what } = LIMITS[kind]
    if ((this.spent[kind] += count) <= most) return
    throw scriptError(place, `The script has more than ${most.toLocaleString('en')} ${what}`, 'ERR_LIMIT_EXCEEDED')
  }

  /** The absolute path of a file or folder that the script names, whether or not it exists. */
  pathOf(name: string, place: Place): string {
    const { finder, includePaths } = this.reading
    const colon = name.indexOf(':')
    if (colon < 0 || /^([a-z]|[\\/]{2}\?[\\/][a-z]):/i.test(name)) return finder.resolve(this.sourceDir, name)
    const prefix = name.slice(0, colon + 1)
    const rest = `./${name.slice(colon + 1)}`
    if (prefix === 'userdocs:') return finder.resolve(getFolderPath('documents'), rest)
    if (prefix !== 'compiler:') throw scriptError(place, `${shown(prefix)} is not "compiler:", "userdocs:" or a drive`)
    // Without such a folder, the path keeps the prefix, so that whoever misses the file can tell why.
    return finder.find(includePaths, rest) ?? finder.resolve(includePaths[0] ?? join(dirname(this.path), prefix), rest)
  }

  /** A licence or the like. A missing one is '', since only the wizard would show it. */
  textOf(name: string, place: Place, codePage = this.reading.codePage): string {
    if (name === '') return ''
    const path = this.pathOf(name, place)
    const key = `${codePage} ${path}`
    if (!this.texts.has(key))
      this.texts.set(key, factsOf(path, place) ? decodeText(readBytes(path, place), codePage) : '')
    return this.texts.get(key)!
  }

  checkMessageNames(messages: readonly SetupMessage[]): void {
    const defined = new Set(messages.map(({ name }) => lower(name)))
    for (const [name, place] of this.usedMessages) {
      if (!defined.has(lower(name))) throw scriptError(place, `There is no custom message ${shown(name)}`)
    }
  }
}
