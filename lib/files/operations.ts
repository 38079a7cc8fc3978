// Examining, listing, moving, copying and flushing files, through native/files. `plainFs` serves for all else.
import { dirname } from 'node:path'
import { loadAddon } from '../core/addon'
import { runJob, type JobHandle } from '../core/job'
import { guarded, type Call, type WorkOptions } from '../core/options'
import { chunksOf, Pacer } from '../core/pace'
import { onWindows } from '../core/platform'
import { seam } from '../core/seam'
import { ancestryOf } from './paths'

/** In the order of `FileKind` in native/platform/file.h. */
export const itemKinds = ['file', 'folder', 'link', 'other'] as const

/** In the order of `Change::Kind` in native/files/operations.h. */
const changeKinds = [
  'make-folder',
  'remove-empty-folder',
  'move',
  'replace',
  'remove-tree',
  'set-metadata',
  'make-new-folder',
] as const

export const attributeBits = { readonly: 0x1, hidden: 0x2, system: 0x4, notcontentindexed: 0x2000 } as const

export interface Facts {
  kind: (typeof itemKinds)[number]
  size: number
  /** In milliseconds. */
  modified: number
  /** Windows attribute bits; elsewhere only read-only. */
  attributes: number
  mode: number
  device: number
}

export interface ListedItem extends Facts {
  /** Relative, with `/`. */
  name: string
}

export type Change =
  /** A folder that is really created gets `mode`, of which the umask takes only group and other write. */
  | { kind: 'make-folder'; path: string; mode?: number | undefined }
  /** Likewise, but it is `EEXIST` if the name is taken, since another user may have made that folder. */
  | { kind: 'make-new-folder'; path: string; mode: number }
  | { kind: 'remove-empty-folder' | 'remove-tree'; path: string }
  /** To a name that is free. */
  | { kind: 'move'; from: string; path: string }
  | { kind: 'replace'; from: string; path: string; aside: string }
  /** `modified` is in nanoseconds since 1970. `mode` is set exactly, but not on Windows or a link. No link is followed. */
  | { kind: 'set-metadata'; path: string; modified: bigint; mode?: number | undefined }

type AnyChange = Change & { from?: string; aside?: string; mode?: number | undefined; modified?: bigint }

export interface Copy {
  from: string
  to: string
  isLink: boolean
  /** On Windows, the attributes and the other data streams are copied too, as a move would keep them. */
  withStreams?: boolean
  /** The umask takes only group and other write from the source's mode. */
  keepsMode?: boolean
}

/** With `uid` and `gid`, the mode is exact. Otherwise the umask takes only group and other write from it. */
export interface Rights {
  mode?: number
  uid?: number
  gid?: number
  /** All of the umask applies. */
  heedsUmask?: boolean
}

interface Binding {
  examineItem(path: string, follow: boolean): Float64Array
  listItems(folder: string, recursive: boolean, unlock: boolean): JobHandle<{ names: string; facts: Float64Array }>
  changeItems(changes: object[]): JobHandle<void>
  copyItems(copies: Copy[], threads: number): JobHandle<void>
  writeItem(path: string, bytes: Uint8Array, rights: Rights): JobHandle<void>
  readItemLink(path: string): string
  flushItems(volume: string, paths: string[]): JobHandle<void>
  tryLockFile(path: string): object | undefined
  unlockFile(lock: object): void
  setItemAttributes(path: string, attributes: number): void
  setItemCompressed(path: string, compressed: boolean): JobHandle<void>
  checkFolderWritable(path: string): void
  whyWindowsRefuses(name: string): string | undefined
}

const FACTS_PER_ROW = 6
/** Handing more to the addon at once would stall the event loop. */
const CHANGES_PER_JOB = 4096
const NANOSECONDS_PER_SECOND = 1_000_000_000n

const addon = (): Binding => loadAddon<Binding>()

const readRow = (rows: Float64Array, at: number, name: string): ListedItem => ({
  name,
  kind: itemKinds[rows[at]!]!,
  size: rows[at + 1]!,
  modified: rows[at + 2]!,
  attributes: rows[at + 3]!,
  mode: rows[at + 4]!,
  device: rows[at + 5]!,
})

/** `undefined` if the path does not exist. */
export function examine(path: string, links: 'follow' | 'no-follow' = 'no-follow'): Facts | undefined {
  const row = addon().examineItem(path, links === 'follow')
  return row[0]! < 0 ? undefined : readRow(row, 0, '')
}

export const isFolder = (path: string): boolean => examine(path, 'follow')?.kind === 'folder'

/** `path` if it is a folder, or else the nearest one above it. */
export const nearestFolder = (path: string): string => ancestryOf(path).find(isFolder) ?? path

export const isReadOnly = ({ attributes }: Facts): boolean => (attributes & attributeBits.readonly) !== 0

/** Sorted, a folder before its items, and through no link. `unlock` makes each folder writable on the way. */
export async function list(
  folder: string,
  call: Call,
  { recursive = false, unlock = false } = {},
): Promise<ListedItem[]> {
  const { operation, signal } = call
  const start = (): ReturnType<Binding['listItems']> => addon().listItems(folder, recursive, unlock)
  const { names, facts } = await runJob(operation, () => (unlock ? guarded(call, [folder], start) : start()), {
    signal,
  })
  return new Pacer(signal).map(names.split('\0').slice(0, -1), (name, index) =>
    readRow(facts, index * FACTS_PER_ROW, name),
  )
}

/** As `FileTime` in native/platform/file.h, whose nanoseconds count forwards before 1970 too. */
function toExactTime(time: bigint): { seconds: number; nanoseconds: number } {
  const rest = ((time % NANOSECONDS_PER_SECOND) + NANOSECONDS_PER_SECOND) % NANOSECONDS_PER_SECOND
  return { seconds: Number((time - rest) / NANOSECONDS_PER_SECOND), nanoseconds: Number(rest) }
}

function* foldersOf(changes: readonly AnyChange[]): Generator<string> {
  for (const { path, from, aside } of changes) for (const each of [path, from, aside]) if (each) yield dirname(each)
}

/** In order, up to the first failure. */
export async function change(changes: readonly Change[], call: Call): Promise<void> {
  for (const chunk of chunksOf(changes, seam.onStep ? 1 : CHANGES_PER_JOB)) {
    seam.onStep?.(`${chunk[0]!.kind} ${chunk[0]!.path}`)
    const numbered = chunk.map(({ kind, path, from, aside, mode, modified }: AnyChange) => ({
      kind: changeKinds.indexOf(kind),
      path,
      from,
      aside,
      mode,
      modified: modified === undefined ? undefined : toExactTime(modified),
    }))
    const start = (): JobHandle<void> => guarded(call, foldersOf(chunk), () => addon().changeItems(numbered))
    await runJob(call.operation, start, { signal: call.signal })
  }
}

export async function copy(copies: Copy[], call: Call & WorkOptions & { threads: number }): Promise<void> {
  if (copies.length === 0) return
  seam.onStep?.(`copy ${copies[0]!.to}`)
  const folders = copies.map(({ to }) => dirname(to))
  await runJob(call.operation, () => guarded(call, folders, () => addon().copyItems(copies, call.threads)), call)
}

/** Creates a small file. `rights` have no effect on Windows. */
export const writeNewFile = (path: string, bytes: Uint8Array, rights: Rights, call: Call): Promise<void> =>
  runJob(call.operation, () => guarded(call, [dirname(path)], () => addon().writeItem(path, bytes, rights)))

/** The link's own text. On Windows an absolute one starts with `\??\`. */
export const readLink = (path: string): string => addon().readItemLink(path)

/** Makes the data of these files, and the names in these folders, survive a power cut: one batch for each volume. */
export async function flush(files: Iterable<string>, folders: Iterable<string>, call: Call): Promise<void> {
  const volumes = new Map<number, { volume: string; paths: string[] }>()
  const devices = new Map<string, number | undefined>()
  const add = (path: string, folder: string): void => {
    if (!devices.has(folder)) devices.set(folder, onWindows ? 0 : examine(folder, 'follow')?.device)
    const device = devices.get(folder)
    if (device === undefined) return
    // The final dot gets past a link, which flushing does not follow.
    const target = path === folder && !onWindows ? `${path}/.` : path
    if (!volumes.has(device)) volumes.set(device, { volume: `${folder}/.`, paths: [] })
    volumes.get(device)!.paths.push(target)
  }
  for (const file of files) add(file, dirname(file))
  for (const folder of folders) add(folder, folder)
  for (const { volume, paths } of volumes.values()) {
    seam.onStep?.(`flush ${paths.join(' ')}`)
    await runJob(call.operation, () => addon().flushItems(volume, paths), { signal: call.signal })
  }
}

/** Gives the function that unlocks, or `undefined` while another holds the lock. It also ends with the process. */
export function tryLock(path: string, call: Call): (() => void) | undefined {
  const lock = guarded(call, [dirname(path)], () => addon().tryLockFile(path))
  return lock && (() => addon().unlockFile(lock))
}

export const setAttributes = (path: string, attributes: number, call: Call): void =>
  guarded(call, [path], () => addon().setItemAttributes(path, attributes))

/** NTFS compression. Only for Windows. */
export const setCompressed = (path: string, compressed: boolean, call: Call): Promise<void> =>
  runJob(call.operation, () => guarded(call, [path], () => addon().setItemCompressed(path, compressed)))

/** The reason why a file cannot have this name on Windows, such as `names a device`. */
export const whyWindowsRefuses = (name: string): string | undefined => addon().whyWindowsRefuses(name)

export const checkWritable = (folder: string): void => addon().checkFolderWritable(folder)
