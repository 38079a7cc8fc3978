// The constants that are a name alone.
import { userInfo } from 'node:os'
import { dirname, join } from 'node:path'
import { onWindows } from '../core/platform'
import { getFolderPath, systemFolder } from '../system/folders'
import type { FolderName } from '../system/known-folders'
import type { Bitness } from '../system/os-info'
import { readRegistryText } from '../system/registry-access'
import type { ConstantContext } from './context'
import { computerName, dotNetFolder, isAdminMode, privateTemporaryFolder, viewOf } from './machine'
import { BadConstant, driveOf } from './syntax'

const CSIDL_COMMON_FAVORITES = 0x1f
const OWNER_KEY = 'HKLM\\SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion'

const folders: Record<string, FolderName | number> = {
  win: 'windows',
  syswow64: 'systemX86',
  localappdata: 'localAppData',
  userappdata: 'appData',
  commonappdata: 'commonAppData',
  userpf: 'userProgramFiles',
  usercf: 'userCommonProgramFiles',
  userdesktop: 'desktop',
  commondesktop: 'commonDesktop',
  userdocs: 'documents',
  commondocs: 'commonDocuments',
  userfavorites: 'favorites',
  commonfavorites: CSIDL_COMMON_FAVORITES,
  userfonts: 'userFonts',
  commonfonts: 'fonts',
  userprograms: 'programs',
  commonprograms: 'commonPrograms',
  userstartmenu: 'startMenu',
  commonstartmenu: 'commonStartMenu',
  userstartup: 'startup',
  commonstartup: 'commonStartup',
  usertemplates: 'templates',
  commontemplates: 'commonTemplates',
  usersavedgames: 'savedGames',
  usersendto: 'sendTo',
}

const is32 = (bitness: Bitness | undefined): boolean => onWindows && viewOf(bitness) === 32
const programFiles = (bitness?: Bitness): string => getFolderPath(is32(bitness) ? 'programFilesX86' : 'programFiles')
const commonFiles = (bitness?: Bitness): string =>
  getFolderPath(is32(bitness) ? 'commonProgramFilesX86' : 'commonProgramFiles')

function given(context: ConstantContext, key: 'app' | 'groupName' | 'uninstallexe'): string {
  const value = context[key]
  if (!value) throw new BadConstant(`"${key}" has no value here`)
  return value
}

function system({ bitness }: ConstantContext, stored: boolean): string {
  return stored && viewOf(bitness) === 64 ? getFolderPath('system') : systemFolder(viewOf(bitness))
}

function group(context: ConstantContext): string {
  const name = given(context, 'groupName')
  return join(getFolderPath(isAdminMode(context) ? 'commonPrograms' : 'programs'), ...name.split('\\'))
}

const others: Record<string, (context: ConstantContext, stored: boolean) => string> = {
  '\\': () => '\\',
  app: (context) => given(context, 'app'),
  src: ({ src, srcexe }) => src ?? dirname(srcexe ?? process.execPath),
  srcexe: ({ srcexe }) => srcexe ?? process.execPath,
  tmp: ({ tmp }) => tmp ?? privateTemporaryFolder(),
  uninstallexe: (context) => given(context, 'uninstallexe'),
  log: ({ log }) => log ?? '',
  language: ({ language }) => language ?? 'default',
  groupname: (context) => given(context, 'groupName'),
  group,
  sys: system,
  sysnative: () => getFolderPath('systemNative'),
  cmd: (context, stored) => join(system(context, stored), 'cmd.exe'),
  sd: () => (onWindows && process.env.SystemDrive) || driveOf(getFolderPath('windows')),
  commonpf: ({ bitness }) => programFiles(bitness),
  commonpf32: () => programFiles(32),
  commonpf64: () => programFiles(64),
  commoncf: ({ bitness }) => commonFiles(bitness),
  commoncf32: () => commonFiles(32),
  commoncf64: () => commonFiles(64),
  dao: ({ bitness }) => join(commonFiles(bitness), 'Microsoft Shared', 'DAO'),
  dotnet11: () => dotNetFolder('1.1.4322', 32),
  dotnet20: ({ bitness }) => dotNetFolder('2.0.50727', viewOf(bitness)),
  dotnet2032: () => dotNetFolder('2.0.50727', 32),
  dotnet2064: () => dotNetFolder('2.0.50727', viewOf(64)),
  dotnet40: ({ bitness }) => dotNetFolder('4.0.30319', viewOf(bitness)),
  dotnet4032: () => dotNetFolder('4.0.30319', 32),
  dotnet4064: () => dotNetFolder('4.0.30319', viewOf(64)),
  computername: computerName,
  username: () => userInfo().username,
  sysuserinfoname: () => readRegistryText(OWNER_KEY, 'RegisteredOwner') ?? '',
  sysuserinfoorg: () => readRegistryText(OWNER_KEY, 'RegisteredOrganization') ?? '',
  userinfoname: (context) => context.userInfo?.name ?? '',
  userinfoorg: (context) => context.userInfo?.organization ?? '',
  userinfoserial: (context) => context.userInfo?.serial ?? '',
  // What Setup gives while it has no window.
  wizardhwnd: () => '0',
}

/** Resolves the old names and the `auto` ones. */
function currentName(name: string, context: ConstantContext): string {
  if (name === 'sendto') return 'usersendto'
  if (/^([pc]f(32|64)?|fonts)$/.test(name)) return `common${name}`
  if (!name.startsWith('auto')) return name
  return isAdminMode(context) ? `common${name.slice(4)}` : `user${name.slice(4).replace(/^([pc]f)(32|64)$/, '$1')}`
}

function lookUp(name: string, context: ConstantContext): (typeof others)[string] | undefined {
  const current = currentName(name, context)
  if (Object.hasOwn(folders, current)) return () => getFolderPath(folders[current]!)
  return Object.hasOwn(others, current) ? others[current] : undefined
}

export function namedConstant(name: string, context: ConstantContext, stored: boolean): string {
  const evaluate = lookUp(name, context)
  if (evaluate) return evaluate(context, stored)
  if (lookUp(name.toLowerCase(), context)) throw new BadConstant('the names of constants are in lower case')
  throw new BadConstant('there is no such constant; write a literal "{" as "{{"')
}
