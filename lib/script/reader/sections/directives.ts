// The lines of [Setup]: which names there are, and what each was set to.
import { scriptError, type Line, type Place } from '../../source/line'
import type { Script } from '../syntax/script'
import { splitDirective } from '../syntax/sections'
import { lower, parseBoolean, shown, words } from '../syntax/values'

const YES_OR_NO = `AllowCancelDuringInstall AllowNetworkDrive AllowNoIcons AllowRootDirectory AllowUNCPath AlwaysRestart
  AlwaysShowComponentsList AlwaysShowDirOnReadyPage AlwaysShowGroupOnReadyPage AlwaysUsePersonalGroup
  AppendDefaultDirName AppendDefaultGroupName ASLRCompatible CreateAppDir DEPCompatible DisableFinishedPage
  DisableReadyMemo DisableReadyPage DisableStartupPrompt DisableWelcomePage DiskSpanning DontMergeDuplicateFiles
  EnableDirDoesntExistWarning FlatComponentsList MergeDuplicateFiles MissingMessagesWarning MissingRunOnceIdsWarning
  NotRecognizedMessagesWarning Output RestartApplications RestartIfNeededByRun SetupLogging ShowComponentSizes
  ShowTasksTreeLines SignedUninstaller SignToolRunMinimized SolidCompression TerminalServicesAware TimeStampsInUTC
  UninstallLogging UninstallRestartComputer UpdateUninstallLogAppName UsedUserAreasWarning UsePreviousLanguage
  UsePreviousPrivileges UserInfoPage WizardImageStretch WizardResizable WizardKeepAspectRatio RedirectionGuard`

const FILLED = `AppId AppName AppVerName CloseApplicationsFilter SignedUninstallerDir SourceDir UninstallFilesDir`

/** Whoever reads one of these checks its value. */
const READ = `AppComments AppContact AppCopyright AppModifyPath AppMutex AppPublisher AppPublisherURL AppReadmeFile
  AppSupportPhone AppSupportURL AppUpdatesURL AppVersion ArchitecturesAllowed ArchitecturesInstallIn64BitMode
  ChangesAssociations ChangesEnvironment Compression CreateUninstallRegKey DefaultDirName DefaultGroupName
  DefaultUserInfoName DefaultUserInfoOrg DefaultUserInfoSerial ExtraDiskSpaceRequired InfoAfterFile InfoBeforeFile
  LanguageDetectionMethod LicenseFile MinVersion OnlyBelowVersion Password PrivilegesRequired
  PrivilegesRequiredOverridesAllowed SetupArchitecture SetupMutex TimeStampRounding TouchDate TouchTime Uninstallable
  UninstallDisplayIcon UninstallDisplayName UninstallDisplaySize UsePreviousAppDir UsePreviousGroup
  UsePreviousSetupType UsePreviousTasks UsePreviousUserInfo`

/** These say how setup.exe is built or how it looks, or they are obsolete. Any value passes. */
const UNREAD = `ArchiveExtraction BackColor BackColor2 BackColorDirection BackSolid CloseApplicationsFilterExcludes
  CompressionThreads DefaultDialogFontName DisablePrecompiledFileVerifications DiskClusterSize DiskSliceSize
  EncryptionKeyDerivation InternalCompressLevel LZMAAlgorithm LZMABlockSize LZMADictionarySize LZMAMatchFinder
  LZMANumBlockThreads LZMANumFastBytes LZMAUseSeparateProcess OutputBaseFilename OutputDir OutputManifestFile
  ReserveBytes SetupIconFile ShowUndisplayableLanguages SignTool SignToolMinimumTimeBetween SignToolRetryCount
  SignToolRetryDelay SlicesPerDisk UninstallIconFile UninstallStyle VersionInfoCompany VersionInfoCopyright
  VersionInfoDescription VersionInfoOriginalFileName VersionInfoProductName VersionInfoProductTextVersion
  VersionInfoProductVersion VersionInfoTextVersion VersionInfoVersion WindowResizable WindowShowCaption
  WindowStartMaximized WindowVisible WizardBackColor WizardBackColorDynamicDark WizardBackImageFile
  WizardBackImageFileDynamicDark WizardBackImageOpacity WizardImageAlphaFormat WizardImageBackColor
  WizardImageBackColorDynamicDark WizardImageFile WizardImageFileDynamicDark WizardImageOpacity WizardSizePercent
  WizardSmallImageBackColor WizardSmallImageBackColorDynamicDark WizardSmallImageFile WizardSmallImageFileDynamicDark
  WizardStyle WizardStyleFile WizardStyleFileDynamicDark`

type IsValid = (value: string) => boolean

const yesNoOr =
  (...others: string[]): IsValid =>
  (value) =>
    parseBoolean(value) !== undefined || others.includes(lower(value))

const GROUPS: [names: string, isValid: IsValid][] = [
  [YES_OR_NO, yesNoOr()],
  ['DirExistsWarning DisableDirPage DisableProgramGroupPage ShowLanguageDialog', yesNoOr('auto')],
  ['CloseApplications', yesNoOr('force')],
  ['Encryption', yesNoOr('full')],
  ['UseSetupLdr', yesNoOr('x86', 'x64')],
  ['UninstallLogMode', (value) => /^(append|new|overwrite)$/i.test(value)],
  [FILLED, (value) => value !== ''],
  [`${READ} ${UNREAD}`, () => true],
]

const KNOWN = new Map(
  GROUPS.flatMap(([names, isValid]) => words(names).map((name) => [lower(name), { name, isValid }])),
)

/** Names are spelt as in the tables above. */
export class Directives {
  private readonly given = new Map<string, { value: string; line: Line }>()

  constructor(private readonly start: Place) {}

  add(line: Line): void {
    const [written, value] = splitDirective(line)
    const known = KNOWN.get(lower(written))
    if (!known) throw scriptError(line, `[Setup] has no directive ${shown(written)}`)
    const { name, isValid } = known
    if (this.given.has(name) && name !== 'SignTool') throw scriptError(line, `${name} is given twice`)
    this.given.set(name, { value, line })
    if (!isValid(value)) this.refuse(name)
  }

  /** The directive's line, or else that of `[Setup]`. */
  placeOf(name = ''): Place {
    return this.given.get(name)?.line ?? this.start
  }

  text(name: string, fallback = ''): string {
    return this.given.get(name)?.value ?? fallback
  }

  parse<T>(name: string, parser: (text: string) => T | undefined, fallback: T): T {
    return this.given.has(name) ? (parser(this.text(name)) ?? this.refuse(name)) : fallback
  }

  /** A word such as `force` counts as yes. */
  isOn(name: string, fallback = false): boolean {
    return this.parse(name, (value) => parseBoolean(value) ?? true, fallback)
  }

  fail(name: string, message: string): never {
    throw scriptError(this.placeOf(name), message)
  }

  private refuse(name: string): never {
    this.fail(name, `${shown(this.text(name))} is not a valid ${name}`)
  }
}

export async function readDirectives({ path, sections, pacer }: Script): Promise<Directives> {
  const directives = new Directives(sections.tagOf('Setup') ?? { path, line: 1 })
  await pacer.each(sections.linesOf('Setup'), (line) => directives.add(line))
  return directives
}
