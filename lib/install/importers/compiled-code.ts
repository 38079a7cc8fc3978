// What the `code` records of a log tell. Each run of Setup writes one, even for a script without [Code].
import type { Bitness } from '../../system/os-info'
import { recordTypes, type LogRecord, type SetupLog } from './setup-log'

const SETUP_IS_64_BIT = 2 ** 31
const PASCAL_SCRIPT_SIGNATURE = 'IFPS'
/** The first is also part of DeinitializeUninstall and InitializeUninstallProgressForm. */
const UNINSTALL_EVENT = /InitializeUninstall|CurUninstallStepChanged|UninstallNeedRestart/i

/** A byte each for the major version, the minor, and two more. */
const setupVersionOf = ({ bits }: LogRecord): number => bits % SETUP_IS_64_BIT

export const setupBitnessOf = ({ bits }: LogRecord): Bitness => (bits >= SETUP_IS_64_BIT ? 64 : 32)

const codeRecordsOf = ({ records }: SetupLog): LogRecord[] => records.filter(({ type }) => type === recordTypes.code)

/** The language and the major version of the last Setup that ran. */
export function lastSetupOf(log: SetupLog): { language: string | undefined; major: number } | undefined {
  const last = codeRecordsOf(log).at(-1)
  return last && { language: last.fields[5] || undefined, major: setupVersionOf(last) >>> 24 }
}

/** Events are found by name, so compiled code holds the name of each that it handles, in one or two bytes a letter. */
function handlesUninstall({ fields: [code = ''] }: LogRecord): boolean {
  return code !== '' && (!code.startsWith(PASCAL_SCRIPT_SIGNATURE) || UNINSTALL_EVENT.test(code.replaceAll('\0', '')))
}

/**
 * Whether Setup's uninstaller may run code. It takes the newest record of its own version, and it is that of the last
 * Setup, unless an older Setup left a newer uninstaller in place.
 */
export function hasUninstallCode(log: SetupLog): boolean {
  const records = codeRecordsOf(log)
  if (records.length === 0) return false
  const ofNewestSetup = records.reduce((best, each) => (setupVersionOf(each) >= setupVersionOf(best) ? each : best))
  return [...new Set([ofNewestSetup, records.at(-1)!])].some(handlesUninstall)
}
