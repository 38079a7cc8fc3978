// The functions that Setup offers to a `Check` without any [Code].
import { resolve } from 'node:path'
import { onWindows } from '../../core'
import { ARCHITECTURE_IDENTIFIERS, ARCHITECTURES, identifiersOf, type Architecture } from '../../script/architectures'
import { evaluate } from '../../script/expression'
import { mutexExists } from '../../system'
import { getWindowsVersion, isElevated, type Bitness } from '../../system/os-info'
import type { HookContext } from '../call'
import { nameSetOf } from './choice-names'
import type { Disk } from './disk'
import { splitMutexNames } from './mutex-names'

export interface Circumstances {
  readonly mode: 'admin' | 'user'
  readonly bitness: Bitness
  readonly architecture: Architecture | undefined
  readonly hookContext: HookContext
}

export const machineArchitecture = (): Architecture =>
  onWindows ? getWindowsVersion().architecture : (ARCHITECTURES.find((each) => each === process.arch) ?? 'x64')

interface BuiltIn {
  argumentCount: number
  looksAtDisk?: true
  test(args: string[], circumstances: Circumstances, disk: Disk): boolean
}

const asking = (test: (circumstances: Circumstances) => boolean): BuiltIn => ({
  argumentCount: 0,
  test: (_, circumstances) => test(circumstances),
})

const chosen = (kind: 'components' | 'tasks'): BuiltIn => ({
  argumentCount: 1,
  test: ([expression], { hookContext }) =>
    evaluate(expression!.replaceAll(',', ' '), nameSetOf(hookContext[kind])) === true,
})

const existing = (...kinds: ReturnType<Disk>[]): BuiltIn => ({
  argumentCount: 1,
  looksAtDisk: true,
  test([path], _, disk) {
    try {
      return path !== '' && kinds.includes(disk(resolve(path!.replaceAll('\\', '/'))))
    } catch {
      // As in Setup, what may not be looked at, or cannot be a name, does not exist.
      return false
    }
  },
})

const architectureTests = Array.from(ARCHITECTURE_IDENTIFIERS, (identifier): [string, BuiltIn] => [
  `is${identifier}`,
  asking(({ architecture }) => identifiersOf(architecture ?? machineArchitecture()).includes(identifier)),
])

const builtIns = new Map<string, BuiltIn>([
  ...architectureTests,
  ['true', asking(() => true)],
  ['false', asking(() => false)],
  ['is64bitinstallmode', asking(({ bitness }) => bitness === 64)],
  ['isadmininstallmode', asking(({ mode }) => mode === 'admin')],
  ['isadmin', asking(isElevated)],
  ['isadminloggedon', asking(isElevated)],
  ['ispoweruserloggedon', asking(isElevated)],
  ['wizardsilent', asking(() => true)],
  ['wizardnoicons', asking(() => false)],
  ['isuninstaller', asking(() => false)],
  ['debugging', asking(() => false)],
  ['usingwinnt', asking(() => true)],
  ['wizardiscomponentselected', chosen('components')],
  ['iscomponentselected', chosen('components')],
  ['wizardistaskselected', chosen('tasks')],
  ['istaskselected', chosen('tasks')],
  ['fileexists', existing('file')],
  ['direxists', existing('folder')],
  ['fileordirexists', existing('file', 'folder')],
  ['samestr', { argumentCount: 2, test: ([a, b]) => a === b }],
  ['sametext', { argumentCount: 2, test: ([a, b]) => a!.toLowerCase() === b!.toLowerCase() }],
  [
    'checkformutexes',
    { argumentCount: 1, test: ([names]) => onWindows && splitMutexNames(names!).some((name) => mutexExists(name)) },
  ],
])

export function builtInFor({ name, args }: { name: string; args: readonly unknown[] }): BuiltIn | undefined {
  const builtIn = builtIns.get(name.toLowerCase())
  return builtIn?.argumentCount === args.length ? builtIn : undefined
}
