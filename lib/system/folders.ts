import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { attempt, hasCode, InnoNativeError } from '../core/errors'
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  invalidType,
  invalidValue,
  optional,
  optionNames,
} from '../core/validate'
import { isInside } from '../files/paths'
import { plainFs } from '../files/plain-fs'
import { callWindows } from './call'
import { derivedFolders, knownFolders, type FolderName } from './known-folders'
import { isGuid } from './names'
import { isWow64, type Bitness } from './os-info'
import { readText } from './registry-access'
import { unixFolder } from './unix-folders'

/** Options of `getFolderPath`. */
export interface FolderOptions {
  /** Creates the folder if it is missing. Otherwise nothing checks that it exists. */
  create?: boolean | undefined
}

const folderOptionNames = optionNames<FolderOptions>({ create: true })

interface Binding {
  folderPath(csidlOrGuid: number | string, create: boolean): string
}

const OPERATION = 'getFolderPath'
const CSIDL_PROGRAM_FILES = 0x26
const CSIDL_PROGRAM_FILES_COMMON = 0x2b
const CSIDL_FLAG_CREATE = 0x8000

/** The shell gives a 32-bit process the x86 folder for these, or nothing. The 64-bit registry has the true one. */
const nativeFolderValues = new Map<string | number, string>([
  [knownFolders.programFiles, 'ProgramFilesDir'],
  [knownFolders.programFilesX64, 'ProgramFilesDir'],
  [CSIDL_PROGRAM_FILES, 'ProgramFilesDir'],
  [knownFolders.commonProgramFiles, 'CommonFilesDir'],
  [knownFolders.commonProgramFilesX64, 'CommonFilesDir'],
  [CSIDL_PROGRAM_FILES_COMMON, 'CommonFilesDir'],
])

/** Where these are under local application data, for a shell that does not know them. Inno Setup does the same. */
const localFallbacks = new Map<string | number, string>([
  [knownFolders.userProgramFiles, 'Programs'],
  [knownFolders.userCommonProgramFiles, 'Programs\\Common'],
])

function isFolderName(text: string): text is FolderName {
  return Object.hasOwn(knownFolders, text) || derivedFolders.some((name) => name === text)
}

function ensured(path: string, create: boolean): string {
  if (create) plainFs.mkdirSync(path, { recursive: true })
  return path
}

function shellFolder(id: string | number, create: boolean): string {
  const valueName = nativeFolderValues.get(id)
  if (valueName && isWow64()) {
    const path = readText(OPERATION, 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion', valueName)
    if (path) return ensured(path, create)
  }
  try {
    return callWindows(OPERATION, (binding: Binding) => binding.folderPath(id, create))
  } catch (error) {
    const fallback = localFallbacks.get(id)
    if (!fallback || !hasCode(error, 'ENOENT')) throw error
    return ensured(join(windowsFolder('localAppData', false), fallback), create)
  }
}

function windowsFolder(name: FolderName, create: boolean): string {
  if (name === 'temp') return ensured(tmpdir(), create)
  if (name === 'userFonts') {
    return ensured(join(windowsFolder('localAppData', false), 'Microsoft\\Windows\\Fonts'), create)
  }
  if (name === 'systemNative') {
    return isWow64() ? join(windowsFolder('windows', false), 'Sysnative') : windowsFolder('system', false)
  }
  return shellFolder(knownFolders[name], create)
}

function namedFolder(name: FolderName, create: boolean): string {
  if (process.platform === 'win32') return windowsFolder(name, create)
  const path = unixFolder(name)
  if (path !== undefined) return ensured(path, create)
  throw new InnoNativeError('ERR_UNSUPPORTED_PLATFORM', `The folder "${name}" has no meaning on ${process.platform}`, {
    operation: OPERATION,
  })
}

export function getFolderPath(folder: FolderName | number | `{${string}}`, options?: FolderOptions): string {
  const create = optional(checkOptions(options, folderOptionNames).create, 'options.create', checkBoolean) ?? false
  return attempt(OPERATION, () => {
    if (typeof folder === 'number') {
      const csidl = checkInteger(folder, 'folder', 0, 0xffff)
      return shellFolder(csidl & 0xff, create || (csidl & CSIDL_FLAG_CREATE) !== 0)
    }
    if (typeof folder !== 'string') throw invalidType('folder', 'a name, a CSIDL or a KNOWNFOLDERID', folder)
    if (isFolderName(folder)) return namedFolder(folder, create)
    if (isGuid(folder)) return shellFolder(folder.toUpperCase(), create)
    const names = [...Object.keys(knownFolders), ...derivedFolders].join(', ')
    throw invalidValue('folder', `a CSIDL, a KNOWNFOLDERID in braces, or one of ${names}`, folder)
  })
}

/** The path by which this process, whatever its own bitness, reaches the system files of that bitness. */
export const systemFolder = (bitness: Bitness): string => getFolderPath(bitness === 64 ? 'systemNative' : 'systemX86')

/** A path as a program of that bitness sees it: to each, its own system folder is System32. */
export function pathAsSeenBy(bitness: Bitness, path: string): string {
  const system = systemFolder(bitness)
  return isInside(system, path) ? getFolderPath('system') + path.slice(system.length) : path
}
