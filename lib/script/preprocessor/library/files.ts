// Asking about files, listing folders, reading text and hashing.
import { readdirSync, type Dirent } from 'node:fs'
import { dirname, join } from 'node:path'
import { onWindows } from '../../../core'
import { attributeBits, examine, nameMatcher } from '../../../files'
import { hashFile } from '../../../hash/files'
import { hash } from '../../../hash/hash'
import { systemCodePage } from '../../../system/code-page'
import { codePage, type TextEncoding } from '../../../text/encodings'
import { getIniValue, iniLines } from '../../../text/ini'
import { STEPS_PER_LOOKUP, type Session } from '../state/session'
import { factsOf, findFile, findFolder, guarded, readFile, requireFile, rethrowAsFault } from './disk'
import { func, Handles, type Entries } from './entries'

const FOLDER = 0x10
const HASHED_BYTES_PER_STEP = 2048

const searches = new Handles<{ names: string[]; index: number }>('FindFirst')
const texts = new Handles<{ text: string; position: number }>('FileOpen')

const ansi = ({ reading }: Session): TextEncoding => codePage(reading.codePage ?? systemCodePage('ACP') ?? 1252)

/** Of the attributes that keep an item out of a search unless they are asked for, those that it has. */
function specialAttributes(session: Session, folder: string, entry: Dirent): number {
  const path = join(folder, entry.name)
  if (onWindows || entry.isSymbolicLink()) session.budget.spend(STEPS_PER_LOOKUP)
  if (onWindows)
    return (guarded(() => examine(path))?.attributes ?? 0) & (FOLDER | attributeBits.hidden | attributeBits.system)
  return (entry.isSymbolicLink() ? factsOf(path) : entry)?.isDirectory() ? FOLDER : 0
}

/** In the order of NTFS, so that a script gives the same lines everywhere. */
function search(session: Session, pattern: string, attributes: number): string[] {
  const start = Math.max(pattern.lastIndexOf('\\'), pattern.lastIndexOf('/'), pattern.lastIndexOf(':')) + 1
  const [folder, wanted] = [findFolder(session, pattern.slice(0, start)), pattern.slice(start)]
  if (!folder || wanted.length > 255) return []
  const entries = guarded(() => readdirSync(folder, { withFileTypes: true }))
  session.budget.spend(entries.length * (2 + wanted.length / 8))
  const matches = nameMatcher(wanted)
  const names = entries
    .filter((entry) => matches(entry.name) && (specialAttributes(session, folder, entry) & ~attributes) === 0)
    .map(({ name }) => ({ name, key: name.toUpperCase() }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ name }) => name)
  return attributes & FOLDER && dirname(folder) !== folder ? [...['.', '..'].filter(matches), ...names] : names
}

function readLine(session: Session, handle: bigint): string {
  const file = texts.get(session, handle)
  const lineEnd = file.text.indexOf('\n', file.position)
  const end = lineEnd < 0 ? file.text.length : lineEnd
  const line = file.text.slice(file.position, end)
  file.position = end + 1
  session.budget.spendOnText(line.length)
  return line.replaceAll('\r', '')
}

function readIni(session: Session, file: string, section: string, key: string, fallback = ''): string {
  const path = findFile(session, file)
  if (!path) return fallback
  const bytes = readFile(session, path)
  function* paidLines() {
    for (const line of iniLines(bytes, ansi(session))) {
      session.budget.spendOnText(64 + section.length + key.length)
      yield line
    }
  }
  return getIniValue(paidLines(), section, key) ?? fallback
}

const hashEntries = (algorithm: 'md5' | 'sha1' | 'sha256'): Entries => ({
  [`Get${algorithm.toUpperCase()}OfFile`]: func('s', (session, name: string) => {
    const path = requireFile(session, name)
    session.budget.spend(500 + (factsOf(path)?.size ?? 0) / HASHED_BYTES_PER_STEP)
    return hashFile(algorithm, path, { signal: session.reading.signal }).catch(rethrowAsFault)
  }),
  [`Get${algorithm.toUpperCase()}OfString`]: func('s', (session, text: string) =>
    hash(algorithm, ansi(session).encode(text, true)!),
  ),
  [`Get${algorithm.toUpperCase()}OfUnicodeString`]: func('s', (_, text: string) =>
    hash(algorithm, Buffer.from(text, 'utf16le')),
  ),
})

export const FILE_ENTRIES: Entries = {
  FileExists: func('s', (session, name: string) => findFile(session, name) !== undefined),
  DirExists: func('s', (session, name: string) => name !== '' && findFolder(session, name) !== undefined),
  FileSize: func('s', (session, name: string) => {
    const path = findFile(session, name)
    return path ? factsOf(path)?.size : /[^\\/]$/.test(name) && findFolder(session, name) ? 0 : -1
  }),
  ReadIni: func('sss|s', readIni),

  FindFirst: func('si', (session, pattern: string, attributes: bigint) => {
    const names = search(session, pattern, Number(attributes & 0xffn))
    return names.length > 0 ? searches.open(session, { names, index: 0 }) : 0
  }),
  FindNext: func('i', (session, handle: bigint) => {
    const found = searches.get(session, handle)
    return found.index + 1 < found.names.length && ++found.index > 0
  }),
  FindGetFileName: func('i', (session, handle: bigint) => {
    const { names, index } = searches.get(session, handle)
    return names[index]
  }),
  FindClose: func('i', (session, handle: bigint) => searches.close(session, handle)),

  FileOpen: func('s', (session, name: string) => {
    const path = findFile(session, name)
    return path ? texts.open(session, { text: ansi(session).decode(readFile(session, path)), position: 0 }) : 0
  }),
  FileRead: func('i', readLine),
  FileEof: func('i', (session, handle: bigint) => {
    const { text, position } = texts.get(session, handle)
    return position >= text.length
  }),
  FileReset: func('i', (session, handle: bigint) => void (texts.get(session, handle).position = 0)),
  FileClose: func('i', (session, handle: bigint) => texts.close(session, handle)),

  ...hashEntries('md5'),
  ...hashEntries('sha1'),
  ...hashEntries('sha256'),
}
