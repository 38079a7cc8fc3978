import { onWindows } from '../core/platform'
import { callWindows } from './call'
import { readValue } from './registry-access'

export { isElevated } from './elevation'

/** The version of Windows. Windows 11 is 10.0 with a build from 22000. */
export interface WindowsVersion {
  major: number
  minor: number
  build: number
  /** Of the OS, not of this process, in the words of `process.arch`. */
  architecture: 'x64' | 'ia32' | 'arm64'
}

/** An installed .NET Framework 4.5 or later. */
export interface DotNetFrameworkVersion {
  /** The number to compare against, such as 528040. */
  release: number
  /** Such as `'4.8'`. */
  version: string
}

interface Binding {
  windowsVersion(): { major: number; minor: number; build: number; machine: number }
  userLanguageId(ofMenus: boolean): number
}

const MACHINE_I386 = 0x14c
const MACHINE_ARM64 = 0xaa64

/** The lowest release number of each version, newest first. */
const dotNetReleases: [release: number, version: string][] = [
  [533320, '4.8.1'],
  [528040, '4.8'],
  [461808, '4.7.2'],
  [461308, '4.7.1'],
  [460798, '4.7'],
  [394802, '4.6.2'],
  [394254, '4.6.1'],
  [393295, '4.6'],
  [379893, '4.5.2'],
  [378675, '4.5.1'],
  [0, '4.5'],
]

export function getWindowsVersion(): WindowsVersion {
  const { machine, ...version } = callWindows('getWindowsVersion', (binding: Binding) => binding.windowsVersion())
  return { ...version, architecture: machine === MACHINE_I386 ? 'ia32' : machine === MACHINE_ARM64 ? 'arm64' : 'x64' }
}

export function is64BitWindows(): boolean {
  return process.platform === 'win32' && (process.arch !== 'ia32' || getWindowsVersion().architecture !== 'ia32')
}

export type Bitness = 32 | 64

export const osBitness = (): Bitness => ((onWindows ? is64BitWindows() : process.arch.includes('64')) ? 64 : 32)

/** Whether this is a 32-bit process on 64-bit Windows, which redirects its folders and variables. */
export function isWow64(): boolean {
  return process.arch === 'ia32' && is64BitWindows()
}

/** @internal The language of Windows's own menus, or that of the user's formats, such as 0x409. */
export const userLanguageId = (method: 'uilanguage' | 'locale'): number =>
  callWindows('userLanguageId', (binding: Binding) => binding.userLanguageId(method === 'uilanguage'))

export function dotNetFrameworkVersion(): DotNetFrameworkVersion | undefined {
  const key = 'HKLM\\SOFTWARE\\Microsoft\\NET Framework Setup\\NDP\\v4\\Full'
  const release = readValue('dotNetFrameworkVersion', key, 'Release')?.data
  if (typeof release !== 'number') return undefined
  return { release, version: dotNetReleases.find(([lowest]) => release >= lowest)![1] }
}
