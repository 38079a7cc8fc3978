// The key that lists a program under Installed apps.
import { userInfo } from 'node:os'
import { below } from '../../files'
import type { KeyInView } from '../../system/security'
import { addAction, type Deciding } from '../decide'
import { expandText, has } from '../plan'
import { files } from './files'
import { registryItem } from './registry'
import { RegistryEditor, storedValue } from './registry/editor'
import { listingKeyOf } from './shared/listing-key'
import { decisionOf, type Section } from './shared/section'

const LONGEST_DISPLAY_NAME = 259

interface Listing extends KeyInView {
  values: Record<string, string | number | undefined>
}

function valuesOf(deciding: Deciding): Listing['values'] {
  const { plan } = deciding
  const staying = decisionOf(files, deciding).files.filter(({ entry }) => !has(entry, 'deleteafterinstall'))
  const bytes = staying.reduce((sum, { source }) => sum + source.facts.size, 0)
  const text = (value: string | undefined): string | undefined => (value && expandText(value, deciding)) || undefined
  const info = plan.uninstallInfo ?? {}
  const today = new Date()
  const [, major, minor = major && '0'] = /^(\d{1,9})(?:$|\.(\d{1,9})(?:$|\.))/.exec(plan.appVersion) ?? []
  const number = (digits: string | undefined): number | undefined => (digits === undefined ? undefined : Number(digits))
  const name = plan.appVersion ? `${plan.appName} version ${plan.appVersion}` : plan.appName
  return {
    'Inno Setup: App Path': deciding.root,
    'Inno Setup: Icon Group': deciding.constants.groupName,
    'Inno Setup: User': userInfo().username,
    'Inno Setup: Language': plan.language ?? 'default',
    InstallLocation: below(deciding.root, ''),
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

async function rewrite(listing: Listing): Promise<RegistryEditor> {
  const editor = new RegistryEditor()
  await editor.deleteKey(listing)
  for (const [name, data] of Object.entries(listing.values))
    if (data !== undefined) editor.set(listing, name, storedValue(data))
  return editor
}

export const installedApps: Section<never, Listing | undefined> = {
  name: 'installedApps',
  windowsFeature: (_, plan) => plan.uninstallCommand !== undefined && 'plan.uninstallCommand',

  async decide(_, deciding) {
    const { plan, mode, bitness, settings } = deciding
    if (plan.uninstallCommand === undefined) return undefined
    const key = listingKeyOf(plan.appId, mode)
    const listing = { key, view: bitness, values: valuesOf(deciding) }
    const preview = await rewrite(listing)
    preview.checkAccess(settings)
    const reason = 'it lists the program under Installed apps'
    addAction(deciding, { kind: 'registry', target: key, action: 'written', reason })
    return listing
  },

  async register(listing, { transaction }) {
    if (!listing) return
    await (await rewrite(listing)).applyTo(transaction)
    transaction.remember(registryItem.of({ action: 'uninsdeletekey', key: listing.key, view: listing.view, name: '' }))
  },
}
