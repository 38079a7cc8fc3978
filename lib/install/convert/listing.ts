// The program's entry under Installed apps: what Setup reads from it on an upgrade, and what it writes there.
import { findInAnyCase } from '../../constants/arguments'
import { expand } from '../../constants/expand'
import { onWindows } from '../../core'
import type { SetupInfo } from '../../script/setup-info'
import { readRegistryText } from '../../system/registry-access'
import type { UninstallInfo } from '../plan'
import { canBeListed, listingKeyOf } from '../sections/shared/listing-key'
import type { Directives, Known } from './directives'
import { literal, withoutBlanks } from './texts'

type UserInfo = NonNullable<Known['userInfo']>

const NO_GROUP = '(Default)'
const USER_INFO = 'Inno Setup: User Info:'

function storedText(name: string, appId: string, { mode, bitness }: Known): string {
  return (onWindows && canBeListed(appId) && readRegistryText(listingKeyOf(appId, mode), name, bitness)) || ''
}

export async function groupNameFor(
  setup: SetupInfo,
  appId: string,
  known: Known,
  directives: Directives,
): Promise<string> {
  const stored = (await directives.holds(setup.usePreviousGroup))
    ? storedText('Inno Setup: Icon Group', appId, known)
    : ''
  const byDefault = directives.expanded('DefaultGroupName', setup.defaultGroupName).trim().replace(/\\$/, '')
  // A user can edit their own entry, and must not lead an elevated process out of the Start menu with it.
  const isUsable = stored !== '' && stored !== NO_GROUP && !/(^|[\\/])[. ]+([\\/]|$)|:/.test(stored)
  return isUsable ? stored : byDefault || NO_GROUP
}

export async function userInfoFor(
  setup: SetupInfo,
  appId: string,
  known: Known,
  directives: Directives,
): Promise<UserInfo | undefined> {
  if (!setup.userInfoPage) return undefined
  const stored = (name: string): string => storedText(`${USER_INFO} ${name}`, appId, known)
  if ((await directives.holds(setup.usePreviousUserInfo)) && stored('Name'))
    return { name: stored('Name'), organization: stored('Organization'), serial: stored('Serial') }
  return {
    name: directives.expanded('DefaultUserInfoName', setup.defaultUserInfoName).trim(),
    organization: directives.expanded('DefaultUserInfoOrg', setup.defaultUserInfoOrg).trim(),
    serial: directives.expanded('DefaultUserInfoSerial', setup.defaultUserInfoSerial),
  }
}

function nameAndVersion(messages: Known['messages'], name: string, version: string): string {
  if (findInAnyCase(messages, 'NameAndVersion') === undefined) return `${name} ${version}`
  const options = { operation: 'install', extra: { name, version } }
  return expand('{cm:NameAndVersion,{name},{version}}', { messages }, options)
}

/** `text` prepares a directive's text for the plan. */
export function uninstallInfoOf(
  setup: SetupInfo,
  { messages, userInfo }: Known,
  [name, version]: [appName: string, appVersion: string],
  uninstallCommand: string,
  text: (directive: string) => string,
): UninstallInfo {
  return withoutBlanks({
    displayName:
      text(setup.uninstallDisplayName) || text(setup.appVerName) || literal(nameAndVersion(messages, name, version)),
    displayIcon: text(setup.uninstallDisplayIcon),
    quietUninstallCommand: uninstallCommand,
    modifyCommand: text(setup.modifyPath),
    publisherUrl: text(setup.publisherUrl),
    supportUrl: text(setup.supportUrl),
    supportPhone: text(setup.supportPhone),
    updatesUrl: text(setup.updatesUrl),
    readme: text(setup.readmeFile),
    contact: text(setup.contact),
    comments: text(setup.comments),
    estimatedSize: setup.uninstallDisplaySize || undefined,
    values: userInfo && {
      [`${USER_INFO} Name`]: '{userinfoname}',
      [`${USER_INFO} Organization`]: '{userinfoorg}',
      [`${USER_INFO} Serial`]: '{userinfoserial}',
    },
  })
}
