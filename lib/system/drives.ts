import { parse, resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { attempt } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions } from '../core/options'
import { checkArray, checkDuration, checkOneOf, checkOptions, checkPath, optional, optionNames } from '../core/validate'
import { ancestryOf } from '../files/paths'
import { withDeadline } from './call'
import { unixDrives, unixDriveType } from './unix-drives'

/** In the order of Win32's `DRIVE_*` numbers. */
const driveTypes = ['unknown', 'no-root', 'removable', 'fixed', 'remote', 'cdrom', 'ramdisk'] as const

/** The kind of a drive. `no-root` is a drive letter that is not in use. */
export type DriveType = (typeof driveTypes)[number]

/** A drive letter such as `C:\` or, off Windows, a mount point. */
export interface Drive {
  root: string
  type: DriveType
}

/** Options of `listDrives`. */
export interface ListDrivesOptions {
  /** Lists only drives of these types. */
  types?: readonly DriveType[] | undefined
}

const listOptionNames = optionNames<ListDrivesOptions>({ types: true })

/** Bytes on a volume. With a quota, both are this user's share. */
export interface DiskSpace {
  free: number
  total: number
}

/** Options of `getDiskSpace`. */
export interface DiskSpaceOptions extends AbortOptions {
  /** How many milliseconds to wait for the drive. The default is 10,000. */
  timeout?: number | undefined
}

const diskSpaceOptionNames = optionNames<DiskSpaceOptions>({ signal: true, timeout: true })

interface Binding {
  logicalDrives(): number
  driveType(root: string, path: string): number
  startDiskSpace(ancestry: string[]): JobHandle<DiskSpace>
}

/** To `resolve`, "D:" is a working directory; to someone asking about drives it is the drive. */
function absolute(path: unknown): string {
  const text = checkPath(path, 'path')
  if (process.platform !== 'win32') return resolve(text)
  const plain = text.replace(/^\\\\[?.]\\UNC\\/i, '\\\\').replace(/^\\\\[?.]\\(?=[a-z]:)/i, '')
  return resolve(/^[a-z]:$/i.test(plain) ? `${plain}\\` : plain)
}

function windowsDriveType(path: string): DriveType {
  // A share is remote whether or not it answers, and finding that out may take minutes.
  if (/^\\\\(?![?.]\\)/.test(path)) return 'remote'
  const root = /^\\\\[?.]\\[^\\]+/.exec(path)?.[0].concat('\\') ?? parse(path).root
  return driveTypes[loadAddon<Binding>().driveType(root, path)] ?? 'unknown'
}

function windowsDrives(): Drive[] {
  const letters = loadAddon<Binding>().logicalDrives()
  return [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ']
    .filter((_, index) => letters & (1 << index))
    .map((letter) => ({ root: `${letter}:\\`, type: windowsDriveType(`${letter}:\\`) }))
}

export function getDriveType(path: string): DriveType {
  return attempt('getDriveType', () =>
    (process.platform === 'win32' ? windowsDriveType : unixDriveType)(absolute(path)),
  )
}

export function listDrives(options?: ListDrivesOptions): Drive[] {
  const wanted = optional(checkOptions(options, listOptionNames).types, 'options.types', (types, name) =>
    checkArray(types, name, (type, itemName) => checkOneOf(type, itemName, driveTypes)),
  )
  const drives = attempt('listDrives', process.platform === 'win32' ? windowsDrives : unixDrives)
  return wanted ? drives.filter(({ type }) => wanted.includes(type)) : drives
}

export async function getDiskSpace(path: string, options?: DiskSpaceOptions): Promise<DiskSpace> {
  const operation = 'getDiskSpace'
  const place = absolute(path)
  const timeout =
    optional(checkOptions(options, diskSpaceOptionNames).timeout, 'options.timeout', checkDuration) ?? 10_000
  return withDeadline({ operation, path: place, timeout, signal: checkSignal(options?.signal) }, (signal) =>
    runJob(operation, () => loadAddon<Binding>().startDiskSpace(ancestryOf(place)), { signal }),
  )
}
