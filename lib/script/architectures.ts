// Setup's architecture identifiers, as in `ArchitecturesAllowed=x64compatible` and `Check: IsArm64`.
import { evaluate } from './expression'

/** A kind of Windows, in the words of `process.arch`. */
export type Architecture = 'x64' | 'ia32' | 'arm64'

/** The identifiers that match each kind of Windows. Arm64 is Windows 11, which runs x64 programs too. */
const MATCHING: Record<Architecture, string[]> = {
  x64: ['win64', 'x64', 'x64os', 'x64compatible', 'x86compatible'],
  ia32: ['x86', 'x86os', 'x86compatible'],
  arm64: ['win64', 'arm64', 'arm32compatible', 'x64compatible', 'x86compatible'],
}

export const ARCHITECTURES = Object.keys(MATCHING) as Architecture[]
export const ARCHITECTURE_IDENTIFIERS = new Set([...Object.values(MATCHING).flat(), 'ia64'])

export const identifiersOf = (architecture: Architecture): string[] => MATCHING[architecture]

/** A blank expression matches every architecture. */
export const matchesArchitecture = (expression: string, architecture: Architecture): boolean =>
  evaluate(expression, new Set(MATCHING[architecture])) === true
