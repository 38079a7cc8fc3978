// What the records of one program's logs add up to.
import { messageOf } from '../../core'
import type { Bitness } from '../../system/os-info'
import type { Settings, Skipped } from '../call'
import { noteItem, shapes, type Item, type ItemKind } from '../journal'
import type { LoggedPaths } from './paths'
import type { LogRecord } from './setup-log'

/** A file that Setup installed. Its item waits until it has been compared with the disk. */
export interface LoggedFile {
  path: string
  flags: string[]
  /** When the newest log that names it was written. */
  logged: number
  isShared: boolean
  isFont: boolean
  /** Files that were to replace it at a restart. */
  pending: string[]
}

/** The log that a record is from. */
export interface Origin {
  path: string
  modified: number
  paths: LoggedPaths
  /** That of the Setup which wrote the record. It counts where a record has none of its own. */
  bitness: Bitness
}

export type Converter = (record: LogRecord, origin: Origin, conversion: Conversion) => void

/** Whether a record has the bit of that name. */
export const bitsOf =
  <Name extends string>(table: Record<Name, number>) =>
  ({ bits }: LogRecord, name: Name): boolean =>
    (bits & table[name]) !== 0

const LONGEST_NOTE = 1000
const unconverted: shapes.Paths = { convert: (path) => path, reading: true }
const forNote = (text: string): string => text.slice(0, LONGEST_NOTE).replaceAll('\0', '')

export class Conversion {
  /** Both by `pathKey`. */
  readonly files = new Map<string, LoggedFile>()
  readonly folders = new Map<string, string>()
  readonly #items = new Map<string, Item>()

  constructor(
    readonly dir: string,
    readonly settings: Settings,
  ) {}

  /** It replaces an earlier item of that identity. Throws if the journal could not hold it. */
  add<Fields>(kind: ItemKind<Fields>, fields: Fields, identity = kind.identity(fields)): void {
    shapes.object(kind.members)(fields, unconverted)
    this.#items.delete(`${kind.name} ${identity}`)
    this.#items.set(`${kind.name} ${identity}`, kind.of(fields))
  }

  find<Fields>(kind: ItemKind<Fields>, like: Fields): Fields | undefined {
    return this.#items.get(`${kind.name} ${kind.identity(like)}`) as Fields | undefined
  }

  all<Fields>(kind: ItemKind<Fields>): Fields[] {
    return this.items().filter((item): item is Fields & Item => item.kind === kind.name)
  }

  items(): Item[] {
    return [...this.#items.values()]
  }

  /** For what Setup's uninstaller would do, and `uninstall` will not. */
  note({ target, reason }: Skipped): void {
    this.add(noteItem, { target: forNote(target), reason: forNote(reason) })
  }

  /** Notes a failure of `work`, so that one bad record does not cost the rest. */
  attempt(target: string, work: () => void): void {
    try {
      work()
    } catch (error) {
      const why = error instanceof shapes.Malformed ? 'It holds a NUL character' : messageOf(error)
      this.note({ target, reason: `A record of Setup's uninstall log is left out. ${why}` })
    }
  }
}
