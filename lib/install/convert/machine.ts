// What Setup settles before anything else: whether it runs on this Windows, and in which modes.
import { failure, onWindows, quoted } from '../../core'
import { ARCHITECTURES, matchesArchitecture, type Architecture } from '../../script/architectures'
import type { SetupInfo } from '../../script/setup-info'
import type { Bitness } from '../../system/os-info'
import type { Installation } from '../call'
import { machineArchitecture } from '../plan/built-in-checks'
import { whyNotThisVersion } from '../plan/conditions'
import type { Converting } from './options'

export function architectureFor(setup: SetupInfo, converting: Converting): Architecture {
  const allowed = ARCHITECTURES.filter((each) => matchesArchitecture(setup.architecturesAllowed, each))
  const architecture = converting.architecture ?? (onWindows ? machineArchitecture() : (allowed[0] ?? 'x64'))
  if (allowed.includes(architecture)) return architecture
  const message = `The program is not for ${architecture}: its ArchitecturesAllowed is ${quoted(setup.architecturesAllowed)}`
  throw failure(converting, converting.architecture ? 'ERR_UNSUPPORTED' : 'ERR_UNSUPPORTED_PLATFORM', message)
}

export function checkWindowsVersion({ minVersion, onlyBelowVersion }: SetupInfo, converting: Converting): void {
  const reason = onWindows && whyNotThisVersion({ minVersion, onlyBelowVersion })
  if (reason) throw failure(converting, 'ERR_UNSUPPORTED_PLATFORM', `The program cannot be installed: ${reason}`)
}

export const bitnessFor = (
  { architecturesInstallIn64BitMode: wanted }: SetupInfo,
  architecture: Architecture,
): Bitness => (architecture !== 'ia32' && wanted !== '' && matchesArchitecture(wanted, architecture) ? 64 : 32)

/** Undefined leaves it to the rights of the process. `installed` has the copies for all users and for this one. */
export function modeFor(setup: SetupInfo, installed: readonly Installation[]): 'admin' | 'user' | undefined {
  const followsPrevious = setup.usePreviousPrivileges && setup.privilegesRequiredOverridesAllowed.includes('dialog')
  if (followsPrevious && installed.length === 1) return installed[0]!.mode
  return ({ none: undefined, poweruser: 'admin', admin: 'admin', lowest: 'user' } as const)[setup.privilegesRequired]
}
