// Records to lines and back. Reading checks every member, since what is read decides what gets deleted.
import { basename, dirname, isAbsolute, normalize, sep } from 'node:path'
import { hash } from '../../hash/hash'
import { below, onWindows, pathKey, STATE_FOLDER } from '../paths'
import type { Item, JournalRecord, Step } from './records'

export const JOURNAL_VERSION = 1
export const JOURNAL_MAGIC = 'inno-native journal '
export const JOURNAL_HEADER = `${JOURNAL_MAGIC}${JOURNAL_VERSION}\n`
const CHECKSUM_LENGTH = 16

/** Paths inside the installation's folder are stored relative to it, so that the folder can be moved. */
interface Paths {
  convert(path: string): string
  /** False while writing, when the paths are the ones in memory. */
  reading: boolean
}

/** Checks a value, and gives it with its paths converted. Throws {@link Malformed}. */
type Shape = (value: unknown, paths: Paths) => unknown

export class Malformed extends Error {}

function expect(holds: boolean): asserts holds {
  if (!holds) throw new Malformed()
}

const plain =
  (test: (value: never) => boolean): Shape =>
  (value) => {
    expect(test(value as never))
    return value
  }

const anyText = plain((value) => typeof value === 'string')
const text = plain((value: string) => typeof value === 'string' && !value.includes('\0'))
const count = plain((value: number) => Number.isInteger(value) && value >= 0 && value < 2 ** 32)
const flag = plain((value) => typeof value === 'boolean')
const oneOf = (...choices: unknown[]): Shape => plain((value) => choices.includes(value))
const path: Shape = (value, paths) => paths.convert(text(value, paths) as string)

/** A folder that is removed with all that it holds, so it must be one of ours. */
const scratch: Shape = (value, paths) => {
  const folder = path(value, paths) as string
  const name = basename(dirname(folder)) === STATE_FOLDER ? `${STATE_FOLDER}-${basename(folder)}` : basename(folder)
  expect(!paths.reading || /^\.inno-native-[0-9a-f]{12}$/.test(name))
  return folder
}

const optional =
  (shape: Shape): Shape =>
  (value, paths) =>
    value === undefined ? undefined : shape(value, paths)

const listOf =
  (shape: Shape): Shape =>
  (value, paths) => {
    expect(Array.isArray(value))
    return (value as unknown[]).map((item) => shape(item, paths))
  }

type Members = Record<string, Shape>

/** Members that it does not know are dropped: a later release may add ones that are safe to ignore. */
function object(members: Members): Shape {
  const entries = Object.entries(members)
  return (value, paths) => {
    expect(typeof value === 'object' && value !== null)
    const result: Record<string, unknown> = {}
    for (const [name, shape] of entries) {
      const member = shape((value as Record<string, unknown>)[name], paths)
      if (member !== undefined) result[name] = member
    }
    return result
  }
}

function union<Tag extends string>(tag: string, variants: Record<Tag, Members>): Shape {
  const shapes = new Map(
    Object.entries<Members>(variants).map(([name, members]) => [name, object({ [tag]: text, ...members })]),
  )
  return (value, paths) => {
    const shape = shapes.get((value as Record<string, string> | undefined)?.[tag] ?? '')
    expect(shape !== undefined)
    return shape!(value, paths)
  }
}

const view = oneOf(32, 64)
const scope = oneOf('user', 'machine')
const keyAddress = { key: plain((key: string) => typeof key === 'string' && /^HK[A-Z]+(\\[^\\\0]+)*$/.test(key)), view }
const storedValue = { type: count, data: text }
const maybeValue = optional(object(storedValue))
const placement = { path, staged: path, aside: path, sha256: optional(text) }
const registration = { as: oneOf('server', 'typelib'), path, bitness: view, perUser: flag }
const storedKey = object({
  key: text,
  access: optional(text),
  values: listOf(object({ name: anyText, ...storedValue })),
})

const step = union<Step['op']>('op', {
  mkdir: { path },
  add: placement,
  replace: placement,
  remove: { path, aside: path },
  attributes: { path, before: count },
  access: { path, before: text },
  'key-access': { ...keyAddress, before: text },
  'create-key': keyAddress,
  'delete-key': { ...keyAddress, before: listOf(storedKey) },
  value: { ...keyAddress, name: text, before: maybeValue, after: maybeValue },
  path: { directory: text, scope, add: flag, before: maybeValue },
  register: registration,
  unregister: registration,
  'load-font': { path },
  'unload-font': { path },
})

const item = union<Item['kind']>('kind', {
  app: { appId: text, appName: text, appVersion: text, mode: oneOf('admin', 'user') },
  home: { path },
  dir: { path },
  'ini-file': { path },
  file: { path, sha256: optional(listOf(text)), flags: optional(listOf(text)), pending: optional(listOf(path)) },
  shared: { path, name: text, view, count },
  registration,
  font: { path, name: text, ...keyAddress },
  registry: {
    action: oneOf('uninsclearvalue', 'uninsdeletekey', 'uninsdeletekeyifempty', 'uninsdeletevalue'),
    ...keyAddress,
    name: text,
  },
  ini: {
    action: oneOf('uninsdeleteentry', 'uninsdeletesection', 'uninsdeletesectionifempty'),
    path,
    section: text,
    name: text,
  },
  path: { directory: text, scope, createdValue: flag },
  delete: { type: oneOf('files', 'filesandordirs', 'dirifempty'), path },
  run: {
    id: text,
    filename: text,
    args: listOf(text),
    workingDir: optional(text),
    verb: optional(text),
    flags: listOf(text),
    acceptExitCodes: (value, paths) => (value === 'any' ? value : listOf(plain(Number.isInteger))(value, paths)),
  },
})

const record = union<JournalRecord['type']>('type', {
  begin: { id: text, operation: text, time: text, dir: text, created: optional(path) },
  scratch: { folders: listOf(scratch) },
  steps: { steps: listOf(step) },
  items: { drop: listOf(item), add: listOf(item) },
  commit: { clear: flag, prune: listOf(path), onRestart: listOf(object({ path, from: optional(path) })) },
  end: { leftovers: listOf(scratch) },
})

const checksumOf = (body: Uint8Array): string => hash('sha256', body).slice(0, CHECKSUM_LENGTH)

export function encodeRecord(value: JournalRecord, root: string): Buffer {
  const prefix = pathKey(below(root, ''))
  const convert = (absolute: string): string => {
    if (pathKey(absolute) === pathKey(root)) return '.'
    if (pathKey(absolute.slice(0, prefix.length)) !== prefix) return absolute
    return onWindows ? absolute.slice(prefix.length).replaceAll(sep, '/') : absolute.slice(prefix.length)
  }
  const body = Buffer.from(JSON.stringify(record(value, { convert, reading: false })))
  return Buffer.concat([Buffer.from(`${checksumOf(body)} `), body, Buffer.from('\n')])
}

/** Whether a line, without its line feed, was written whole. */
export const isIntact = (line: Buffer): boolean =>
  line.length > CHECKSUM_LENGTH + 1 &&
  line.toString('latin1', 0, CHECKSUM_LENGTH + 1) === `${checksumOf(line.subarray(CHECKSUM_LENGTH + 1))} `

const UNCLEAN_PART = onWindows ? /(^|\/)\.{0,2}(\/|$)|[\\:]/ : /(^|\/)\.{0,2}(\/|$)/

/** For a line that is intact. Throws {@link Malformed}. */
export function decodeRecord(line: Buffer, root: string): JournalRecord {
  const convert = (stored: string): string => {
    if (stored === '.') return root
    if (isAbsolute(stored)) return normalize(stored)
    expect(!UNCLEAN_PART.test(stored))
    return below(root, stored)
  }
  let parsed: unknown
  try {
    parsed = JSON.parse(line.toString('utf8', CHECKSUM_LENGTH + 1))
  } catch {
    throw new Malformed()
  }
  return record(parsed, { convert, reading: true }) as JournalRecord
}
