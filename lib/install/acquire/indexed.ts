// The files that entries name by their position in the payload, with `entryIndex`.
import { randomBytes } from 'node:crypto'
import type { Archive, Entry } from '../../archive'
import { failure, Pacer, quoted } from '../../core'
import { whyWindowsRefuses } from '../../files'
import type { Settings } from '../call'
import { STATE_FOLDER } from '../journal'
import type { SourceEntry } from './sources'

const LONGEST_NAME = 255
const LONGEST_PATH = 500

/** `~` before a digit may be another file's short name on Windows, and here it marks the places that are made up. */
const isPlainName = (name: string): boolean =>
  !/^\.{0,2}$|[\\:\p{Cc}\p{Cs}\p{Cn}]|~\d/u.test(name) &&
  Buffer.byteLength(name) <= LONGEST_NAME &&
  !whyWindowsRefuses(name)

/** Names that any file system takes for one have one key. So have some others, which only costs them their own place. */
const keyOf = (name: string): string =>
  /^[ -~]*$/.test(name)
    ? name.toLowerCase()
    : name
        .normalize('NFKD')
        .toLowerCase()
        .toUpperCase()
        .toLowerCase()
        .replace(/[^ -~]/g, '')

interface Taken {
  name: string
  /** A file has none. */
  children: Map<string, Taken> | undefined
}

/** Gives each file a place of its own. That is its path if possible, since then whole folders can be moved into place. */
class Places {
  readonly #top = new Map<string, Taken>()
  #madeUp = 0

  for(path: string): string {
    if (path.length <= LONGEST_PATH && this.#claim(path.split('/'))) return path
    const name = path.slice(path.lastIndexOf('/') + 1)
    return `~${this.#madeUp++}/${isPlainName(name) ? name : 'file'}`
  }

  #claim(names: string[]): boolean {
    let folder = this.#top
    for (const [depth, name] of names.entries()) {
      const isFile = depth === names.length - 1
      const key = keyOf(name)
      const taken = folder.get(key)
      if (taken ? isFile || taken.name !== name || !taken.children : !isPlainName(name)) return false
      if (!taken) folder.set(key, { name, children: isFile ? undefined : new Map() })
      if (!isFile) folder = folder.get(key)!.children!
    }
    return true
  }
}

function fileFor({ source, entryIndex }: SourceEntry, listed: readonly Entry[], settings: Settings): Entry {
  const found = listed[entryIndex!]
  if (found?.path !== source) {
    const actual = found ? `that is ${quoted(found.path)}` : `the payload has only ${listed.length} entries`
    const message = `The plan expects ${quoted(source)} at the entryIndex ${entryIndex}, but ${actual}. If the payload has changed, make the plan again`
    throw failure(settings, 'ENOENT', message, source)
  }
  if (found.type === 'file') return found
  const message = `An entryIndex must name a file, and ${quoted(source)} in the payload is a ${found.type}`
  throw failure(settings, 'ERR_UNSUPPORTED', message, source)
}

export class IndexedFiles {
  /** No source that goes by name takes anything from a journal's folder. */
  readonly #folder = `${STATE_FOLDER}/${randomBytes(4).toString('hex')}`
  readonly #placeOfIndex = new Map<number, string>()

  constructor(
    private readonly entries: readonly SourceEntry[],
    private readonly settings: Settings,
  ) {}

  /** Where the files are to be unpacked. Throws if the archive does not have them. */
  async placesIn(archive: Archive, hasTableOfContents: boolean): Promise<Map<Entry, string>> {
    const { settings } = this
    if (!hasTableOfContents) {
      const message = `An entryIndex needs a payload with a table of contents, such as a zip, a 7z or an installer, and this one is a ${archive.format} file`
      throw failure(settings, 'ERR_UNSUPPORTED', message)
    }
    const listed = await archive.entries()
    const free = new Places()
    const places = new Map<Entry, string>()
    await new Pacer(settings.signal).each(this.entries, (entry) => {
      const file = fileFor(entry, listed, settings)
      if (places.has(file)) return
      places.set(file, `${this.#folder}/${free.for(file.extractedAs ?? file.path)}`)
      this.#placeOfIndex.set(entry.entryIndex!, places.get(file)!)
    })
    return places
  }

  /** From the payload's folder, with `/`. */
  placeOf({ entryIndex }: SourceEntry): string {
    return this.#placeOfIndex.get(entryIndex!)!
  }
}
