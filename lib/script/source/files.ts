// Finding and reading the files of a script. Scripts are written on Windows, so off Windows their names ignore case too.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { failure, messageOf, onWindows, quoted, toPublicError, type InnoNativeError } from '../../core'
import { systemCodePage } from '../../system/code-page'
import { codePage, detectEncoding } from '../../text/encodings'
import { scriptError, type Line, type Place } from './line'

const LARGEST_FILE = 64 * 2 ** 20

/** The options of `readScript`, checked and filled in. */
export interface Reading {
  /** `true` is a name without a value. */
  defines: Readonly<Record<string, string | number | boolean>>
  /** Absolute. */
  includePaths: readonly string[]
  codePage: number | undefined
  signal: AbortSignal | undefined
  finder: FileFinder
  /** Gets the entries that match nothing and have `skipifsourcedoesntexist`, which a `SetupInfo` lacks. */
  onNoSource?: (source: string, place: Place) => void
}

/** It lists each folder once, so that a script with many wrongly spelt names takes linear time. */
export class FileFinder {
  private readonly listings = new Map<string, Map<string, string>>()

  /** The absolute path that `name` means from `folder`, spelt as on disk as far as it exists. */
  resolve(folder: string, name: string): string {
    const path = resolve(folder, onWindows ? name : name.replaceAll('\\', '/'))
    if (onWindows || existsSync(path)) return path
    const parts = path.split('/').filter(Boolean)
    let found = '/'
    for (const [index, part] of parts.entries()) {
      const actual = existsSync(join(found, part)) ? part : this.namesIn(found).get(part.toLowerCase())
      if (actual === undefined) return join(found, parts.slice(index).join('/'))
      found = join(found, actual)
    }
    return found
  }

  /** The first of the folders that has it wins. */
  find(folders: readonly string[], name: string): string | undefined {
    return folders.map((folder) => this.resolve(folder, name)).find(existsSync)
  }

  private namesIn(folder: string): Map<string, string> {
    let names = this.listings.get(folder)
    if (names) return names
    try {
      names = new Map(readdirSync(folder).map((name) => [name.toLowerCase(), name]))
    } catch {
      // Whoever opens the path gets the OS's error.
      names = new Map()
    }
    this.listings.set(folder, names)
    return names
  }
}

/** `namedAt` is the line that names the file, which an error then points at. */
export function readBytes(path: string, namedAt?: Place): Buffer {
  const call = { operation: 'readScript', path }
  try {
    const facts = statSync(path)
    if (!facts.isFile()) throw failure(call, facts.isDirectory() ? 'EISDIR' : 'EINVAL', `${quoted(path)} is not a file`)
    if (facts.size > LARGEST_FILE) throw failure(call, 'ERR_LIMIT_EXCEEDED', `${quoted(path)} is larger than 64 MiB`)
    return readFileSync(path)
  } catch (thrown) {
    const error = toPublicError(thrown, call.operation) as InnoNativeError
    throw namedAt ? scriptError(namedAt, messageOf(error), error.code) : error
  }
}

/** `page` is for text that is not Unicode. The default is Windows's own, and elsewhere 1252. */
export function decodeText(bytes: Buffer, page: number | undefined): string {
  const { encoding, markLength } = detectEncoding(bytes, codePage(page ?? systemCodePage('ACP') ?? 1252))
  return encoding.decode(bytes.subarray(markLength))
}

export const linesOf = (text: string, path: string): Line[] =>
  text.split(/\r\n?|\n/).map((each, index) => ({ path, line: index + 1, text: each }))

export const readLines = (path: string, page: number | undefined, namedAt?: Place): Line[] =>
  linesOf(decodeText(readBytes(path, namedAt), page), path)
