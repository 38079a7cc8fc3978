// What constants ask of this machine.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { hostname, tmpdir } from 'node:os'
import { join } from 'node:path'
import { getFolderPath } from '../system/folders'
import { is64BitWindows, isElevated } from '../system/os-info'
import { registry } from '../system/registry'
import type { ConstantContext } from './context'
import { BadConstant } from './syntax'

export type Bitness = 32 | 64

export const onWindows = process.platform === 'win32'

export const isAdminMode = ({ mode }: ConstantContext): boolean => (mode ? mode === 'admin' : isElevated())

export const osBitness = (): Bitness => ((onWindows ? is64BitWindows() : process.arch.includes('64')) ? 64 : 32)

/** The bitness that was asked for, which Windows must have, or else Windows's own. */
export function viewOf(bitness: Bitness | undefined): Bitness {
  if (bitness === 64 && onWindows && osBitness() === 32) throw new BadConstant('it needs 64-bit Windows')
  return bitness ?? osBitness()
}

/** The path by which this process, whatever its own bitness, reaches the system files of that bitness. */
export const systemFolder = (bitness: Bitness): string => getFolderPath(bitness === 64 ? 'systemNative' : 'systemX86')

/** A string, unexpanded, or a DWORD in decimal. A value of another type counts as missing. */
export function readRegistryText(key: string, name: string, view: Bitness = osBitness()): string | undefined {
  // Windows takes a doubled or trailing backslash for nothing, as when an inner constant is empty.
  const value = registry.getValue(key.split('\\').filter(Boolean).join('\\'), name, { view })
  if (value?.type === 'dword') return typeof value.data === 'number' ? String(value.data) : undefined
  if (value?.type !== 'string' && value?.type !== 'expandsz') return undefined
  return value.raw.toString('utf16le').replace(/(?<!\0)\0+$/, '')
}

/** Off Windows, the commonest one. */
export function ansiCodePage(): number {
  return (
    (onWindows && Number(readRegistryText('HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage', 'ACP'))) || 1252
  )
}

/** On Windows the NetBIOS name, which may be shorter than the host name. */
export function computerName(): string {
  if (!onWindows) return hostname()
  const key = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\ComputerName'
  return (
    readRegistryText(`${key}\\ActiveComputerName`, 'ComputerName') ??
    readRegistryText(`${key}\\ComputerName`, 'ComputerName') ??
    hostname()
  )
}

export function dotNetFolder(version: '1.1.4322' | '2.0.50727' | '4.0.30319', view: Bitness): string {
  const key = 'HKLM\\SOFTWARE\\Microsoft\\.NETFramework'
  const release = version.slice(0, 3)
  const root = readRegistryText(key, 'InstallRoot', view)
  if (!root || !registry.hasKey(`${key}\\Policy\\v${release}`, { view })) {
    throw new BadConstant(`the ${view}-bit .NET Framework ${release} is not installed`)
  }
  return join(root, `v${version}`)
}

let temporaryFolder: string | undefined

/** Never the shared temporary folder, where another user could plant what an installer is about to run. */
export function privateTemporaryFolder(): string {
  if (temporaryFolder !== undefined) return temporaryFolder
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'inno-native-')))
  process.once('exit', () => {
    try {
      rmSync(folder, { recursive: true, force: true })
    } catch {
      // A file in use stays behind. That must not change how the process ends.
    }
  })
  return (temporaryFolder = folder)
}
