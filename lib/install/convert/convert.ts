// From a script's model to the plan that does what `setup.exe /VERYSILENT` does.
import { indexed } from '../../constants/arguments'
import { hasCode } from '../../core'
import type { SetupInfo } from '../../script/setup-info'
import { isElevated } from '../../system/os-info'
import type { FindInstallationOptions, Installation, Skipped } from '../call'
import type { InstallPlan } from '../sections/table'
import { MissingCode } from './code'
import { choicesOf } from './conditions'
import { Directives, type Known } from './directives'
import { entriesOf, type EntryContext } from './entries'
import { languageFor, messagesIn } from './language'
import { groupNameFor, uninstallInfoOf, userInfoFor } from './listing'
import { architectureFor, bitnessFor, checkWindowsVersion, modeFor } from './machine'
import type { Converting } from './options'
import { asFileName, literal, replaceConstants, withoutBlanks } from './texts'
import { defaultUninstallCommand, splitCommand } from './uninstaller'

/** What differs between a script and an installer. */
export interface Origin extends Pick<EntryContext, 'packedSourceOf' | 'cite' | 'skipped'> {
  /** `{src}` and `{srcexe}`. */
  place: Pick<Known, 'src' | 'srcexe'>
  findInstallation(appId: string, options: FindInstallationOptions): Promise<Installation | undefined>
}

/** The copies for all users and for this one. What may not be read is left for `install` to report. */
async function installedCopies(appId: string, origin: Origin, { signal }: Converting): Promise<Installation[]> {
  const copies: Installation[] = []
  for (const mode of ['admin', 'user'] as const) {
    const found = await origin.findInstallation(appId, { mode, signal }).catch((error) => {
      if (hasCode(error, 'ABORT_ERR')) throw error
    })
    if (found) copies.push(found)
  }
  return copies
}

const asFolderName = (name: string): string => literal(asFileName(name) || '_')

async function folderOf(setup: SetupInfo, appId: string, appName: string, directives: Directives) {
  // Such a script's {app} is Windows's own folder, which is no place for a journal.
  if (!setup.createAppDir) return { defaultDir: `{autopf}\\Uninstall Information\\${asFolderName(appId)}` }
  const dir = directives.unexpanded(setup.defaultDirName) || `{autopf}\\${asFolderName(appName)}`
  return (await directives.holds(setup.usePreviousAppDir)) ? { defaultDir: dir } : { dir }
}

function replacementsFor(
  { createAppDir, alwaysUsePersonalGroup }: SetupInfo,
  uninstaller: string,
): Map<string, string> {
  const replacements = new Map([['{uninstallexe}', uninstaller]])
  if (!createAppDir) replacements.set('{app}', '{win}')
  if (alwaysUsePersonalGroup) replacements.set('{group}', '{userprograms}\\{groupname}')
  return replacements
}

/** Setup is a 32-bit program, to which SysWOW64 is System32, and that is the name which it passes on. */
const SYSTEM_32 = [
  ['{sys}', '{win}\\system32'],
  ['{cmd}', '{win}\\system32\\cmd.exe'],
] as const

function directivesLeftOut({ passwordProtected, encryption, uninstallRestartComputer }: SetupInfo): Skipped[] {
  const reasons = {
    Password: passwordProtected && encryption === 'none' && 'nobody is asked for it, since the files are not encrypted',
    UninstallRestartComputer: uninstallRestartComputer && 'uninstall asks for a restart only if it needs one',
  }
  return Object.entries(reasons).flatMap(([name, reason]) => (reason ? { target: `[Setup] ${name}`, reason } : []))
}

export async function convert(setup: SetupInfo, origin: Origin, converting: Converting): Promise<InstallPlan> {
  const architecture = architectureFor(setup, converting)
  checkWindowsVersion(setup, converting)
  const skipped = [...origin.skipped, ...directivesLeftOut(setup)]
  const missing = new MissingCode(converting, setup.codeFunctions)
  const { argv, type, components, tasks, code } = converting
  const known: Known = { ...origin.place, argv, architecture, bitness: bitnessFor(setup, architecture), mode: 'user' }
  const directives = new Directives(known, converting, missing, skipped)

  function settle(installed: Installation[]): 'admin' | 'user' | undefined {
    const mode = converting.mode ?? modeFor(setup, installed)
    known.mode = mode ?? (isElevated() ? 'admin' : 'user')
    known.previous = installed.find((copy) => copy.mode === known.mode) ?? (isElevated() ? undefined : installed[0])
    known.language = languageFor(setup, converting.language, known.previous?.language)
    known.messages = indexed(messagesIn(known.language, setup))
    return mode
  }
  // The previous installation is found by the AppId, which may itself depend on the mode and the language.
  settle([])
  const givenId = directives.expanded('AppId', setup.appId)
  const mode = settle(givenId ? await installedCopies(givenId, origin, converting) : [])
  const appName = directives.expanded('AppName', setup.appName) || givenId || setup.appName
  const appId = givenId || appName
  const appVersion = directives.expanded('AppVersion', setup.appVersion)
  known.userInfo = await userInfoFor(setup, appId, known, directives)

  const uninstallCommand = converting.uninstallCommand ?? defaultUninstallCommand(appId, mode)
  const uninstaller = splitCommand(uninstallCommand)
  const replacements = replacementsFor(setup, uninstaller.program)
  const storedReplacements = new Map([...replacements, ...(known.bitness === 32 ? SYSTEM_32 : [])])
  const text = (directive: string): string => replaceConstants(directives.unexpanded(directive), storedReplacements)
  const unlessTrue = <T>(value: T | true): T | undefined => (value === true ? undefined : value)
  const choice = withoutBlanks({ type })
  const unimplemented: string[] = []
  const plan: Omit<InstallPlan, 'appVersion'> = {
    ...{ appId, appName, publisher: directives.expanded('AppPublisher', setup.publisher) },
    ...(await folderOf(setup, appId, appName, directives)),
    ...{ mode, bitness: known.bitness, architecture, language: known.language, offWindows: 'skip' },
    groupName: await groupNameFor(setup, appId, known, directives),
    appMutex: text(setup.appMutex),
    setupMutex: text(setup.setupMutex),
    alwaysRestart: setup.alwaysRestart || undefined,
    uninstallable: unlessTrue(directives.condition(setup.uninstallable)),
    createUninstallRegKey: unlessTrue(directives.condition(setup.createUninstallRegKey)),
    usePreviousSetupType: await directives.holds(setup.usePreviousSetupType),
    usePreviousTasks: await directives.holds(setup.usePreviousTasks),
    uninstallCommand,
    uninstallInfo: uninstallInfoOf(setup, known, [appName, appVersion], uninstallCommand, text),
    constants: {
      ...withoutBlanks({ ...origin.place, messages: known.messages, userInfo: known.userInfo }),
      ...(argv && { argv }),
    },
    ...((type ?? components ?? tasks) && {
      choice: { ...choice, ...(components && { components }), ...(tasks && { tasks }) },
    }),
    ...choicesOf(setup, missing, (description) => directives.description(description)),
    ...(await entriesOf({
      ...origin,
      ...{ setup, missing, mode, replacements, storedReplacements },
      ...{ uninstaller, skipped, unimplemented, call: converting },
    })),
    ...(Object.keys(code).length > 0 && { code }),
  }
  plan.skipped = [...missing.conclude(setup.codeEvents, unimplemented), ...skipped]
  return { ...withoutBlanks(plan), appVersion }
}
