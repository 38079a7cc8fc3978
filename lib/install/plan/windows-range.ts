// The versions in `minVersion` and `onlyBelowVersion`, such as `10.0.22000` and `6.1sp1`.
import type { WindowsVersion } from '../../system/os-info'

export type Windows = Pick<WindowsVersion, 'major' | 'minor' | 'build'>

interface Bound extends Windows {
  servicePack: number
}

/** Old scripts put a version of Windows 95, 98 or Me and a comma first. */
const syntax = /^(?:\d+(?:\.\d+){0,2} *, *)?(\d+)(?:\.(\d+)(?:\.(\d+))?)?(?:sp(\d+))?$/i

/** Gives undefined for what Inno Setup's compiler refuses. */
export function parseBound(text: string): Bound | undefined {
  const match = syntax.exec(text.trim())
  if (!match) return undefined
  const [major = 0, minor = 0, build = 0, servicePack = 0] = match.slice(1).map((digits) => Number(digits ?? 0))
  if (major > 127 || minor > 99 || build > 65_535 || servicePack > 255) return undefined
  return { major, minor, build, servicePack }
}

/** As `minVersion`, 0 means never. As `onlyBelowVersion`, it means no limit. */
export const isZero = ({ major, minor, build }: Bound): boolean => major + minor + build === 0

const compareReleases = (a: Windows, b: Windows): number => a.major - b.major || a.minor - b.minor

// No Windows that runs this package has a service pack, so in its own release a bound with one is never reached.

export function reaches(windows: Windows, minimum: Bound): boolean {
  if (isZero(minimum)) return false
  const order = compareReleases(windows, minimum)
  return order === 0 ? windows.build >= minimum.build && minimum.servicePack === 0 : order > 0
}

export function staysBelow(windows: Windows, limit: Bound): boolean {
  // A limit without a build stands for every build of its release.
  const order = compareReleases(windows, limit) || (limit.build && windows.build - limit.build)
  return order === 0 ? limit.servicePack > 0 : order < 0
}
