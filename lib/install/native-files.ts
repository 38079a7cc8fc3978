// The file work of native/install. Unlike Electron's `fs`, it takes an .asar file for the plain file that it is.
import { dirname } from 'node:path'
import { loadAddon } from '../core/addon'
import { runJob, type JobHandle } from '../core/job'
import type { AbortOptions, WorkOptions } from '../core/options'
import { Pacer } from '../core/pace'
import { seam } from './seam'

/** In the order of `FileKind` in native/platform/file.h. */
const itemKinds = ['file', 'folder', 'link', 'other'] as const

/** In the order of `Change::Kind` in native/install/files.h. */
const changeKinds = ['make-folder', 'remove-empty-folder', 'move', 'replace', 'remove-tree'] as const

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
  | { kind: 'make-folder' | 'remove-empty-folder' | 'remove-tree'; path: string }
  /** To a name that is free. */
  | { kind: 'move'; from: string; path: string }
  | { kind: 'replace'; from: string; path: string; aside: string }

export interface Copy {
  from: string
  to: string
  isLink: boolean
}

interface Binding {
  examineItem(path: string, follow: boolean): Float64Array
  listItems(folder: string, recursive: boolean, unlock: boolean): JobHandle<{ names: string; facts: Float64Array }>
  changeItems(changes: object[]): JobHandle<void>
  copyItems(copies: Copy[], threads: number): JobHandle<void>
  flushItems(anchor: string, paths: string[]): JobHandle<void>
  findItemsInUse(paths: string[]): JobHandle<number[]>
  tryLockFile(path: string): object | undefined
  unlockFile(lock: object): void
  setItemAttributes(path: string, attributes: number): void
  checkFolderWritable(path: string): void
}

export interface Call extends AbortOptions {
  operation: string
}

const FACTS_PER_ROW = 6
/** Handing more to the addon at once would stall the event loop. */
const CHANGES_PER_JOB = 4096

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

export function* chunksOf<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size)
}

/** `undefined` if the path does not exist. */
export function examine(path: string, links: 'follow' | 'no-follow' = 'no-follow'): Facts | undefined {
  const row = addon().examineItem(path, links === 'follow')
  return row[0]! < 0 ? undefined : readRow(row, 0, '')
}

export const isFolder = (path: string): boolean => examine(path, 'follow')?.kind === 'folder'

/** Sorted, a folder before its items, and through no link. `unlock` makes each folder writable on the way. */
export async function list(
  folder: string,
  { operation, signal }: Call,
  { recursive = false, unlock = false } = {},
): Promise<ListedItem[]> {
  const { names, facts } = await runJob(operation, () => addon().listItems(folder, recursive, unlock), { signal })
  return new Pacer(signal).map(names.split('\0').slice(0, -1), (name, index) =>
    readRow(facts, index * FACTS_PER_ROW, name),
  )
}

/** In order, up to the first failure. */
export async function change(changes: readonly Change[], { operation, signal }: Call): Promise<void> {
  for (const chunk of chunksOf(changes, seam.onStep ? 1 : CHANGES_PER_JOB)) {
    seam.onStep?.(`${chunk[0]!.kind} ${chunk[0]!.path}`)
    const numbered = chunk.map(({ kind, path, from, aside }: Change & { from?: string; aside?: string }) => ({
      kind: changeKinds.indexOf(kind),
      path,
      from,
      aside,
    }))
    await runJob(operation, () => addon().changeItems(numbered), { signal })
  }
}

export async function copy(copies: Copy[], call: Call & WorkOptions & { threads: number }): Promise<void> {
  if (copies.length === 0) return
  seam.onStep?.('copy')
  await runJob(call.operation, () => addon().copyItems(copies, call.threads), call)
}

/** Makes the data of these files, and the names in these folders, survive a power cut: one batch for each volume. */
export async function flush(files: Iterable<string>, folders: Iterable<string>, call: Call): Promise<void> {
  const volumes = new Map<number, { anchor: string; paths: string[] }>()
  const devices = new Map<string, number | undefined>()
  const add = (path: string, folder: string): void => {
    if (!devices.has(folder)) devices.set(folder, process.platform === 'win32' ? 0 : examine(folder, 'follow')?.device)
    const device = devices.get(folder)
    if (device === undefined) return
    // The final dot gets past a link, which flushing does not follow.
    const target = path === folder && process.platform !== 'win32' ? `${path}/.` : path
    if (!volumes.has(device)) volumes.set(device, { anchor: `${folder}/.`, paths: [] })
    volumes.get(device)!.paths.push(target)
  }
  for (const file of files) add(file, dirname(file))
  for (const folder of folders) add(folder, folder)
  for (const { anchor, paths } of volumes.values()) {
    seam.onStep?.(`flush ${paths.join(' ')}`)
    await runJob(call.operation, () => addon().flushItems(anchor, paths), { signal: call.signal })
  }
}

/** Those of the files that are running or locked. */
export async function findInUse(paths: string[], { operation, signal }: Call): Promise<string[]> {
  if (process.platform !== 'win32' || paths.length === 0) return []
  return (await runJob(operation, () => addon().findItemsInUse(paths), { signal })).map((index) => paths[index]!)
}

/** Gives the function that unlocks, or `undefined` while another holds the lock. It also ends with the process. */
export function tryLock(path: string): (() => void) | undefined {
  const lock = addon().tryLockFile(path)
  return lock && (() => addon().unlockFile(lock))
}

export const setAttributes = (path: string, attributes: number): void => addon().setItemAttributes(path, attributes)

export const checkWritable = (folder: string): void => addon().checkFolderWritable(folder)
