// The key that lists a program under Installed apps.
import { userInfo } from 'node:os'
import { isAbsolute } from 'node:path'
import { messageOf, quoted } from '../../core'
import { below, examine, pathKey, samePath } from '../../files'
import { registry } from '../../system'
import { osBitness } from '../../system/os-info'
import { readRegistryText } from '../../system/registry-access'
import type { KeyInView } from '../../system/security'
import type { Applying, Removing } from '../apply'
import { addAction, passOver, type Deciding, type Removal } from '../decide'
import { sameFolder, stateFolderOf } from '../journal'
import { expandText, has } from '../plan'
import { files } from './files'
import { registryItem } from './registry'
import { RegistryEditor, storedValue } from './registry/editor'
import { isListingKey, listingKeyOf } from './shared/listing-key'
import { decisionOf, type Section } from './shared/section'

const LONGEST_DISPLAY_NAME = 259
const APP_PATH = 'Inno Setup: App Path'

type RegistryItem = ReturnType<typeof registryItem.of>

interface Listing extends KeyInView {
  values: Record<string, string | number | undefined>
}

function listsOf(noun: string, selected: string[] = [], deselected: string[] = []): Listing['values'] {
  if (selected.length + deselected.length === 0) return {}
  const joined = (names: string[]): string => names.join(',').replaceAll('/', '\\').toLowerCase()
  return { [`Inno Setup: Selected ${noun}`]: joined(selected), [`Inno Setup: Deselected ${noun}`]: joined(deselected) }
}

function valuesOf(deciding: Deciding): Listing['values'] {
  const { plan, choice } = deciding
  const staying = decisionOf(files, deciding).files.filter(({ entry }) => !has(entry, 'deleteafterinstall'))
  const bytes = staying.reduce((sum, { source }) => sum + source.facts.size, 0)
  const text = (value: string | undefined): string | undefined => (value && expandText(value, deciding)) || undefined
  const info = plan.uninstallInfo ?? {}
  const today = new Date()
  const [, major, minor = major && '0'] = /^(\d{1,9})(?:$|\.(\d{1,9})(?:$|\.))/.exec(plan.appVersion) ?? []
  const number = (digits: string | undefined): number | undefined => (digits === undefined ? undefined : Number(digits))
  const name = plan.appVersion ? `${plan.appName} version ${plan.appVersion}` : plan.appName
  return {
    [APP_PATH]: deciding.root,
    'Inno Setup: Icon Group': deciding.constants.groupName,
    'Inno Setup: User': userInfo().username,
    'Inno Setup: Language': deciding.constants.language ?? 'default',
    'Inno Setup: Setup Type': choice.type,
    ...listsOf('Components', choice.components, choice.deselectedComponents),
    ...listsOf('Tasks', choice.tasks, choice.deselectedTasks),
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
    EstimatedSize: Math.min(Math.floor((info.estimatedSize ?? bytes) / 1024), 2 ** 32 - 1),
    ...Object.fromEntries(Object.entries(info.values ?? {}).map(([key, value]) => [key, text(value) ?? ''])),
  }
}

async function rewrite(listing: Listing): Promise<RegistryEditor> {
  const editor = new RegistryEditor()
  await editor.deleteKey(listing)
  for (const [name, data] of Object.entries(listing.values))
    if (data !== undefined) editor.set(listing, name, storedValue(data))
  return editor
}

const textIn = ({ key, view }: KeyInView, name: string): string => readRegistryText(key, name, view) ?? ''

const itemFor = ({ key, view }: KeyInView): RegistryItem =>
  registryItem.of({ action: 'uninsdeletekey', key, view, name: '' })

/** The folder of another copy of the program, if that has written the entry since. */
function otherCopyIn(listing: KeyInView, root: string): string | undefined {
  const dir = textIn(listing, APP_PATH)
  if (!isAbsolute(dir) || sameFolder(dir, root)) return undefined
  return examine(stateFolderOf(dir)) || examine(below(dir, 'unins000.dat')) ? dir : undefined
}

/** The program's entries for another mode or bitness. The user's are the same in both views. */
function supersededBy(listing: KeyInView, { plan, root, installed }: Deciding): KeyInView[] {
  const machine = [...new Set([32, osBitness()] as const)].map((view) => ({
    key: listingKeyOf(plan.appId, 'admin'),
    view,
  }))
  const user = { key: listingKeyOf(plan.appId, 'user'), view: listing.view }
  return [...machine, user].filter((other) => {
    if ((other.key === listing.key && other.view === listing.view) || !registry.hasKey(other.key, { view: other.view }))
      return false
    const isInLog = installed
      .all(registryItem)
      .some(({ key, view }) => samePath(key, other.key) && (other === user || view === other.view))
    return sameFolder(textIn(other, APP_PATH), root) || (isInLog && !otherCopyIn(other, root))
  })
}

async function deleteListings(
  keys: readonly KeyInView[],
  { transaction, ...reporting }: Applying | Removing,
): Promise<void> {
  const editor = new RegistryEditor()
  editor.tolerant = true
  editor.onRefused = (key, error) => passOver(reporting, key, messageOf(error))
  for (const key of keys) {
    await editor.deleteKey(key).catch((error) => editor.onRefused!(key.key, error))
    await editor.applyTo(transaction)
  }
}

/** Takes the entries out of the registry section's hands, since they have to go last. */
function chooseListings(removal: Removal): RegistryItem[] {
  const { root, installed, toRemove, neededAgain } = removal
  const appId = installed.app?.appId
  const listings = installed.all(registryItem).filter((item) => {
    if (item.action !== 'uninsdeletekey' || !isListingKey(item.key, appId || undefined)) return false
    installed.drop(item)
    const other = otherCopyIn(item, root)
    if (other) passOver(removal, item.key, `it belongs to the copy in ${quoted(other)} now`)
    return !other
  })
  const commands = listings.map((listing) => pathKey(textIn(listing, 'UninstallString'))).join('\n')
  // An uninstaller that is a script also needs the modules that it has loaded.
  const loaded = new Set(Object.keys(require.cache ?? {}).map(pathKey))
  for (const key of listings.length > 0 ? toRemove.keys() : [])
    if (commands.includes(key) || loaded.has(key)) neededAgain.add(key)
  return listings
}

function staysListed(removal: Removal, listings: readonly RegistryItem[]): boolean {
  if (removal.inUse.waiting.length === 0) return false
  for (const { key } of listings)
    passOver(removal, key, 'files are still in use, so the program stays under Installed apps')
  return true
}

export const installedApps: Section<
  never,
  { listing: Listing; superseded: KeyInView[] } | undefined,
  void,
  RegistryItem[]
> = {
  name: 'installedApps',
  windowsFeature: (_, plan) => plan.uninstallCommand !== undefined && 'plan.uninstallCommand',

  async decide(_, deciding) {
    const { plan, mode, bitness, settings } = deciding
    if (plan.uninstallCommand === undefined) return undefined
    const listing = { key: listingKeyOf(plan.appId, mode), view: bitness, values: valuesOf(deciding) }
    const preview = await rewrite(listing)
    preview.checkAccess(settings)
    const reason = 'it lists the program under Installed apps'
    addAction(deciding, { kind: 'registry', target: listing.key, action: 'written', reason })
    const superseded = supersededBy(listing, deciding)
    for (const { key: target } of superseded)
      addAction(deciding, { kind: 'registry', target, action: 'deleted', reason: 'it is for another mode or bitness' })
    return { listing, superseded }
  },

  async register(decided, applying) {
    if (!decided) return
    const { transaction } = applying
    await deleteListings(decided.superseded, applying)
    for (const key of decided.superseded) transaction.forget(itemFor(key))
    await (await rewrite(decided.listing)).applyTo(transaction)
    transaction.remember(itemFor(decided.listing))
  },

  uninstall: {
    choose: chooseListings,
    preview: (removal, listings) => void staysListed(removal, listings),
    async conclude(removing, listings) {
      if (staysListed(removing, listings)) for (const item of listings) removing.transaction.remember(item)
      else await deleteListings(listings, removing)
    },
  },
}
