// The key that lists a program under Installed apps. It has Setup's name, so that one can take over from the other.
import { userInfo } from 'node:os'
import { gzipSync } from 'node:zlib'
import { invalidValue } from '../../core/validate'
import type { KeyAddress } from '../journal/records'
import { below } from '../paths'
import type { InstallPlan } from '../plan'
import { addAction, expandText, type Planning, type Work } from '../planning'
import { RegistryEditor, storedValue } from '../transaction/registry-editor'
import { checkKeyAccess } from './registry'

const LONGEST_KEY_STEM = 57
const LONGEST_APP_ID = 127
const LONGEST_DISPLAY_NAME = 259

/** `zlib.crc32` came with Node 20.15. A gzip stream ends in the same sum. */
function crc32(text: string): number {
  const stream = gzipSync(text)
  return stream.readUInt32LE(stream.length - 8)
}

function keyNameOf(appId: string): string {
  if (appId.includes('\\') || appId.length > LONGEST_APP_ID) {
    throw invalidValue('plan.appId', `at most ${LONGEST_APP_ID} characters, without a backslash`, appId)
  }
  if (appId.length <= LONGEST_KEY_STEM || /[^ -~]/.test(appId)) return `${appId}_is1`
  return `${appId.slice(0, 48)}~${crc32(appId).toString(16).toUpperCase().padStart(8, '0')}_is1`
}

function valuesOf(plan: InstallPlan, bytes: number, planning: Planning): Record<string, string | number | undefined> {
  const text = (value: string | undefined): string | undefined => (value && expandText(value, planning)) || undefined
  const info = plan.uninstallInfo ?? {}
  const today = new Date()
  const [, major, minor = major && '0'] = /^(\d{1,9})(?:$|\.(\d{1,9})(?:$|\.))/.exec(plan.appVersion) ?? []
  const number = (digits: string | undefined): number | undefined => (digits === undefined ? undefined : Number(digits))
  const name = plan.appVersion ? `${plan.appName} version ${plan.appVersion}` : plan.appName
  return {
    'Inno Setup: App Path': planning.root,
    'Inno Setup: Icon Group': planning.constants.groupName,
    'Inno Setup: User': userInfo().username,
    'Inno Setup: Language': plan.language ?? 'default',
    InstallLocation: below(planning.root, ''),
    DisplayName: (text(info.displayName) ?? name).slice(0, LONGEST_DISPLAY_NAME),
    DisplayIcon: text(info.displayIcon),
    DisplayVersion: plan.appVersion || undefined,
    Publisher: plan.publisher || undefined,
    UninstallString: text(plan.uninstallCommand),
    QuietUninstallString: text(info.quietUninstallCommand),
    URLInfoAbout: text(info.publisherUrl),
    HelpTelephone: text(info.supportPhone),
    HelpLink: text(info.supportUrl),
    URLUpdateInfo: text(info.updatesUrl),
    Readme: text(info.readme),
    Contact: text(info.contact),
    Comments: text(info.comments),
    ModifyPath: text(info.modifyCommand),
    NoModify: info.modifyCommand ? undefined : 1,
    NoRepair: 1,
    InstallDate: String(today.getFullYear() * 10_000 + (today.getMonth() + 1) * 100 + today.getDate()),
    MajorVersion: number(major),
    MinorVersion: number(minor),
    VersionMajor: number(major),
    VersionMinor: number(minor),
    EstimatedSize: Math.min(Math.floor(bytes / 1024), 2 ** 32 - 1),
  }
}

/** `bytes` is the size of the program's files. */
export async function planInstalledApps(plan: InstallPlan, bytes: number, planning: Planning): Promise<Work> {
  const root = planning.mode === 'admin' ? 'HKLM' : 'HKCU'
  const key = `${root}\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\${keyNameOf(plan.appId)}`
  const address: KeyAddress = { key, view: planning.bitness }
  const values = Object.entries(valuesOf(plan, bytes, planning))

  async function rewrite(): Promise<RegistryEditor> {
    const editor = new RegistryEditor()
    await editor.deleteKey(address)
    for (const [name, data] of values) if (data !== undefined) editor.set(address, name, storedValue(data))
    return editor
  }
  checkKeyAccess(await rewrite(), planning)
  addAction(planning, {
    kind: 'registry',
    target: key,
    action: 'written',
    reason: 'it lists the program under Installed apps',
  })

  return {
    async register(transaction) {
      await (await rewrite()).applyTo(transaction)
      transaction.remember({ kind: 'registry', action: 'uninsdeletekey', ...address, name: '' })
    },
  }
}
