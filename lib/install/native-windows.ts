// The calls of native/install/win32. They exist only on Windows.
import { loadAddon } from '../core/addon'
import { runJob, type JobHandle } from '../core/job'
import type { KeyAddress, Registration } from './journal/records'
import type { Call } from './native-files'

/** A path, or a registry key. */
export type Securable = string | KeyAddress

export interface Grant {
  sid: string
  mask: number
}

interface Binding {
  readAccessList(on: object): string
  writeAccessList(on: object, sddl: string): JobHandle<void>
  grantAccess(on: object, grants: Grant[]): JobHandle<void>
  createProtected(path: string, isFolder: boolean): void
  indexIfProtected(path: string): bigint | undefined
  checkKeyAccess(on: object, mask: number): boolean
  isProtectedSystemFile(path: string): boolean
  setNtfsCompression(path: string, compressed: boolean): JobHandle<void>
  setFontLoaded(path: string, loaded: boolean): boolean
  announceFontChange(): void
  setTypeLibraryRegistered(path: string, contents: string, perUser: boolean, registered: boolean): JobHandle<void>
  flushKey(on: object): JobHandle<void>
}

export const COMPRESSED_ATTRIBUTE = 0x800

const addon = (): Binding => loadAddon<Binding>()

function address(on: Securable): object {
  if (typeof on === 'string') return { path: on }
  const { parseKey } = require('../system/registry-key') as typeof import('../system/registry-key')
  return { path: on.key, root: parseKey(on.key).root, view: on.view }
}

/** As SDDL. */
export const readAccessList = (on: Securable): string => addon().readAccessList(address(on))

export const writeAccessList = (on: Securable, sddl: string, { operation }: Call): Promise<void> =>
  runJob(operation, () => addon().writeAccessList(address(on), sddl))

export const grantAccess = (on: Securable, grants: Grant[], { operation }: Call): Promise<void> =>
  runJob(operation, () => addon().grantAccess(address(on), grants))

/** Creates a file or folder that only administrators can change. */
export const createProtected = (path: string, isFolder: boolean): void => addon().createProtected(path, isFolder)

/** The file's `ino`, if only administrators can have written it. */
export const indexIfProtected = (path: string): bigint | undefined => addon().indexIfProtected(path)

/** False if the key is missing. Throws if the access is denied. */
export const checkKeyAccess = (key: KeyAddress, mask: number): boolean => addon().checkKeyAccess(address(key), mask)

export const isProtectedSystemFile = (path: string): boolean => addon().isProtectedSystemFile(path)

export const setNtfsCompression = (path: string, compressed: boolean, { operation }: Call): Promise<void> =>
  runJob(operation, () => addon().setNtfsCompression(path, compressed))

/** False if Windows refuses. */
export const setFontLoaded = (path: string, loaded: boolean): boolean => addon().setFontLoaded(path, loaded)

export const announceFontChange = (): void => addon().announceFontChange()

/** `contents` is the file to read, if it is not yet at its path. */
export const setTypeLibraryRegistered = (
  { path, perUser }: Registration,
  registered: boolean,
  { operation }: Call,
  contents = path,
): Promise<void> => runJob(operation, () => addon().setTypeLibraryRegistered(path, contents, perUser, registered))

export const flushKey = (key: KeyAddress, { operation }: Call): Promise<void> =>
  runJob(operation, () => addon().flushKey(address(key)))
