// `install` and `uninstall`, with the rights that the installation which they meet needs.
import { literal } from '../constants/syntax'
import { checkOptions, quoted } from '../core'
import { accountName, currentSid } from '../system/original-user'
import { checkSettings, installNames, uninstallNames } from './call'
import type { InstallationId, InstallOptions, InstallResult, Settings, Skipped } from './call'
import type { UninstallOptions, UninstallResult } from './call'
import { install as installAsIs } from './install'
import { checkPlan, contextOf, has } from './plan'
import { byAppId, inFolder, inFolderOrReceipt, type Found } from './rights/evidence'
import { loadDownloadLibrary } from './rights/preload'
import { mayChangeRights, withRightsFor } from './rights/role'
import { keysOfUser, otherUsersOf } from './rights/rules'
import { sections, type InstallPlan } from './sections/table'
import { uninstall as uninstallAsIs } from './uninstall'
import { checkRequest } from './uninstall/subject'

export function install(given: InstallPlan, givenOptions?: InstallOptions): Promise<InstallResult> {
  if (!mayChangeRights()) return installAsIs(given, givenOptions)
  const plan = checkPlan(given, sections)
  const options = { ...checkOptions(givenOptions, installNames) }
  // Nothing is changed with these, and a user's own link may lead to their installation.
  const settings = { ...checkSettings('install', options), links: undefined }
  if ((plan as InstallPlan).files?.some((entry) => has(entry, 'download'))) loadDownloadLibrary()
  const { appId, mode } = plan
  const member = plan.dir === undefined ? 'defaultDir' : 'dir'
  let root: string | undefined
  async function find(): Promise<Found | undefined> {
    const installed = member === 'defaultDir' && (await byAppId(appId, mode, settings))
    return installed || inFolder((root = contextOf(plan, options, settings, undefined).root), appId, settings)
  }
  return withRightsFor({ mode, appId: member === 'defaultDir' ? appId : undefined, find }, settings, () => {
    // The folder is expanded once: `{autopf}` is another one with a user's rights, and `{code:…}` may ask a question.
    const settled = root === undefined ? plan : { ...plan, [member]: literal(root) }
    return installAsIs(settled as InstallPlan, options)
  })
}

/** As in Setup, HKCU is that of whoever uninstalls. */
async function keysOfOthers(found: Found | undefined, settings: Settings): Promise<Skipped[]> {
  const installed = found?.journal?.installed
  const skipped: Skipped[] = []
  for (const sid of otherUsersOf(installed?.app, currentSid())) {
    const keys = keysOfUser(installed!.items(), sid)
    if (keys.length === 0) break
    const reason = `it is in the registry of ${quoted(await accountName(sid, settings))}, who installed the program`
    for (const target of keys) skipped.push({ target, reason })
  }
  return skipped
}

export function uninstall(which: string | InstallationId, given?: UninstallOptions): Promise<UninstallResult> {
  if (!mayChangeRights()) return uninstallAsIs(which, given)
  const request = checkRequest(which)
  const { dir, appId, mode } = request
  const options = { ...checkOptions(given, uninstallNames) }
  const settings = checkSettings('uninstall', options)
  const find = (): Promise<Found | undefined> =>
    dir === undefined ? byAppId(appId!, mode, settings) : inFolderOrReceipt(dir, appId, settings)
  return withRightsFor({ mode, appId, find }, settings, async (_, found) => {
    const staying = await keysOfOthers(found, settings)
    const result = await uninstallAsIs(appId === undefined ? dir! : { ...request, appId }, options)
    return { ...result, skipped: [...result.skipped, ...staying] }
  })
}
