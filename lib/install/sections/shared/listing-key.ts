// The name of the key that lists a program under Installed apps. It is Setup's, so that one can take over from the other.
import { invalidValue } from '../../../core'
import { crc32 } from '../../../hash/crc32'

const LONGEST_KEY_STEM = 57
const LONGEST_APP_ID = 127
const UNINSTALL = 'Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall'

export const canBeListed = (appId: string): boolean => !appId.includes('\\') && appId.length <= LONGEST_APP_ID

function keyNameOf(appId: string): string {
  if (!canBeListed(appId)) {
    throw invalidValue('plan.appId', `at most ${LONGEST_APP_ID} characters, without a backslash`, appId)
  }
  if (appId.length <= LONGEST_KEY_STEM || /[^ -~]/.test(appId)) return `${appId}_is1`
  return `${appId.slice(0, 48)}~${crc32(Buffer.from(appId)).toString(16).toUpperCase().padStart(8, '0')}_is1`
}

export const listingKeyOf = (appId: string, mode: 'admin' | 'user'): string =>
  `${mode === 'admin' ? 'HKLM' : 'HKCU'}\\${UNINSTALL}\\${keyNameOf(appId)}`

/** Whether the key lists this program; without an `appId`, any program. */
export function isListingKey(key: string, appId?: string): boolean {
  const prefix = `${key.slice(0, 4)}\\${UNINSTALL}\\`.toLowerCase()
  const name = key.toLowerCase().startsWith(prefix) ? key.slice(prefix.length).toLowerCase() : ''
  return appId === undefined ? name.endsWith('_is1') : canBeListed(appId) && name === keyNameOf(appId).toLowerCase()
}
