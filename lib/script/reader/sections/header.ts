// The members of a SetupInfo that [Setup] decides.
import { ARCHITECTURE_IDENTIFIERS } from '../../architectures'
import type { SetupInfo } from '../../setup-info'
import { checkConstants } from '../syntax/constants'
import { checkNames, isCheck } from '../syntax/expressions'
import type { Script } from '../syntax/script'
import { listOf, lower, oneOf, parseBoolean, parseSize, parseWindowsVersion, trim } from '../syntax/values'
import type { Directives } from './directives'

function parseCompression(text: string): SetupInfo['compression'] | undefined {
  const value = lower(trim(text))
  const isValid = /^(none|b?zip(\/[1-9])?|lzma2?(\/(fast|normal|max|ultra|ultra64))?)$/.test(value)
  return isValid ? (value.split('/')[0] as SetupInfo['compression']) : undefined
}

function parseOverrides(text: string): SetupInfo['privilegesRequiredOverridesAllowed'] | undefined {
  const ways = listOf(text).map(oneOf('commandline', 'dialog'))
  if (ways.includes(undefined)) return undefined
  return ways.includes('dialog') ? ['commandline', 'dialog'] : ways.length > 0 ? ['commandline'] : []
}

function describeApplication(script: Script, directives: Directives) {
  function text(name: string, fallback = ''): string {
    const value = directives.text(name, fallback)
    checkConstants(value, script, directives.placeOf(name))
    return value
  }
  const appName = text('AppName')
  return {
    appName,
    appVerName: text('AppVerName'),
    appVersion: text('AppVersion'),
    appId: text('AppId', appName),
    publisher: text('AppPublisher'),
    publisherUrl: text('AppPublisherURL'),
    supportUrl: text('AppSupportURL'),
    supportPhone: text('AppSupportPhone'),
    updatesUrl: text('AppUpdatesURL'),
    copyright: text('AppCopyright'),
    contact: text('AppContact'),
    comments: text('AppComments'),
    readmeFile: text('AppReadmeFile'),
    modifyPath: text('AppModifyPath'),
    appMutex: trim(text('AppMutex')),
    setupMutex: trim(text('SetupMutex')),
    // The compiler's own placeholder, for a script without an application folder.
    defaultDirName: text('DefaultDirName') || '?ERROR?',
    defaultGroupName: text('DefaultGroupName') || '(Default)',
    uninstallFilesDir: text('UninstallFilesDir', '{app}'),
    uninstallDisplayName: text('UninstallDisplayName'),
    uninstallDisplayIcon: text('UninstallDisplayIcon'),
    defaultUserInfoName: text('DefaultUserInfoName', '{sysuserinfoname}'),
    defaultUserInfoOrg: text('DefaultUserInfoOrg', '{sysuserinfoorg}'),
    defaultUserInfoSerial: text('DefaultUserInfoSerial'),
  }
}

function describeSwitches(script: Script, directives: Directives) {
  function parseCheck(text: string): string | undefined {
    if (parseBoolean(text) !== undefined) return text
    script.callsCode = true
    return isCheck(text) ? text : undefined
  }
  const check = (name: string, fallback: string): string => directives.parse(name, parseCheck, fallback)
  function previous(name: string): string {
    const text = check(name, 'yes')
    const value = parseBoolean(text)
    return value === undefined ? text : value ? 'yes' : 'no'
  }
  return {
    uninstallable: check('Uninstallable', 'yes'),
    createUninstallRegKey: check('CreateUninstallRegKey', 'yes'),
    changesEnvironment: check('ChangesEnvironment', 'no'),
    changesAssociations: check('ChangesAssociations', 'no'),
    usePreviousAppDir: previous('UsePreviousAppDir'),
    usePreviousGroup: previous('UsePreviousGroup'),
    usePreviousSetupType: previous('UsePreviousSetupType'),
    usePreviousTasks: previous('UsePreviousTasks'),
    usePreviousUserInfo: previous('UsePreviousUserInfo'),
    usePreviousLanguage: directives.isOn('UsePreviousLanguage', true),
    usePreviousPrivileges: directives.isOn('UsePreviousPrivileges', true),
    createAppDir: directives.isOn('CreateAppDir', true),
    alwaysRestart: directives.isOn('AlwaysRestart'),
    alwaysUsePersonalGroup: directives.isOn('AlwaysUsePersonalGroup'),
    restartIfNeededByRun: directives.isOn('RestartIfNeededByRun', true),
    uninstallRestartComputer: directives.isOn('UninstallRestartComputer'),
    userInfoPage: directives.isOn('UserInfoPage'),
  }
}

function describeMachine(directives: Directives) {
  const is64Bit = directives.parse('SetupArchitecture', oneOf('x86', 'x64'), 'x86') === 'x64'
  function architectures(name: string): string {
    const text = lower(directives.text(name, is64Bit ? 'x64compatible' : ''))
    return checkNames(text, ARCHITECTURE_IDENTIFIERS, 'architecture', directives.placeOf(name))
  }
  return {
    architecturesAllowed: architectures('ArchitecturesAllowed'),
    architecturesInstallIn64BitMode: architectures('ArchitecturesInstallIn64BitMode'),
    minVersion: directives.parse('MinVersion', parseWindowsVersion, '6.1.0sp1') || undefined,
    onlyBelowVersion: directives.parse('OnlyBelowVersion', parseWindowsVersion, '') || undefined,
    privilegesRequired: directives.parse('PrivilegesRequired', oneOf('none', 'poweruser', 'admin', 'lowest'), 'admin'),
    privilegesRequiredOverridesAllowed: directives.parse('PrivilegesRequiredOverridesAllowed', parseOverrides, []),
    languageDetectionMethod: directives.parse(
      'LanguageDetectionMethod',
      oneOf('uilanguage', 'locale', 'none'),
      'uilanguage',
    ),
    extraDiskSpaceRequired: directives.parse('ExtraDiskSpaceRequired', parseSize, 0),
    uninstallDisplaySize: directives.parse('UninstallDisplaySize', (text) => parseSize(text) || undefined, 0),
  }
}

function describePacking(directives: Directives) {
  const passwordProtected = directives.text('Password') !== ''
  const isEncrypted = directives.isOn('Encryption')
  if (isEncrypted && !passwordProtected) directives.fail('Encryption', 'Encryption needs a Password')
  return {
    compression: directives.parse('Compression', parseCompression, 'lzma2'),
    passwordProtected,
    encryption: oneOf('full')(directives.text('Encryption')) ?? (isEncrypted ? ('files' as const) : ('none' as const)),
    diskSpanning: directives.isOn('DiskSpanning') || !directives.isOn('UseSetupLdr', true),
  }
}

/** Also tells the script what its other sections inherit. */
export function describeHeader(script: Script, directives: Directives) {
  const header = {
    ...describeApplication(script, directives),
    ...describeSwitches(script, directives),
    ...describeMachine(directives),
    ...describePacking(directives),
  }
  if (!header.appName) directives.fail('AppName', '[Setup] needs an AppName')
  if (!header.appVersion && !header.appVerName)
    directives.fail('AppVersion', '[Setup] needs an AppVersion or an AppVerName')
  if (header.createAppDir && !directives.text('DefaultDirName')) {
    directives.fail('DefaultDirName', '[Setup] needs a DefaultDirName, or CreateAppDir=no')
  }
  // Setup looks these up before it can expand a constant.
  if (checkConstants(header.appId, script, directives.placeOf('AppId'))) {
    const refuse = (name: string): never => directives.fail(name, `An AppId with constants needs ${name}=no`)
    if (header.usePreviousLanguage) refuse('UsePreviousLanguage')
    if (header.usePreviousPrivileges && header.privilegesRequiredOverridesAllowed.includes('dialog')) {
      refuse('UsePreviousPrivileges')
    }
  }
  script.minVersion = header.minVersion
  script.sourceDir = script.pathOf(directives.text('SourceDir'), directives.placeOf('SourceDir'))
  const textOf = (name: string): string => script.textOf(directives.text(name), directives.placeOf(name))
  return {
    ...header,
    license: textOf('LicenseFile'),
    infoBefore: textOf('InfoBeforeFile'),
    infoAfter: textOf('InfoAfterFile'),
  }
}
