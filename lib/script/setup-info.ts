// What an Inno Setup installer says about itself. Text is as the script had it: constants such as `{app}` are not
// expanded, and a literal `{` is doubled. Flags are Inno Setup's own words. Text that the script left out is ''.

/** The Windows versions that something is meant for, such as `6.1.7601` or `6.1.0sp1`. */
export interface SetupVersionRange {
  minVersion: string | undefined
  onlyBelowVersion: string | undefined
}

/** When Setup processes an entry. `components`, `tasks` and `languages` are expressions, such as `main and not de`. */
export interface SetupConditions extends SetupVersionRange {
  components: string
  tasks: string
  languages: string
  /** An expression over functions of the `[Code]` section, which only Setup can run. */
  check: string
  beforeInstall: string
  afterInstall: string
}

/** Access that Setup grants to a file, folder or key. */
export interface SetupPermission {
  /** Such as `S-1-5-32-545`, the Users group. */
  sid: string
  accessMask: number
}

/** A `[Files]` entry. Wildcards give one for each file, except in `external` entries. */
export interface SetupFile extends SetupConditions {
  /** Such as `{app}\bin\tool.exe`. An `external` entry without a `DestName` names only the folder. */
  destination: string
  /** Its `Entry.path`, or `undefined` when the installer does not hold its data. */
  path: string | undefined
  /** Where an `external` or `download` file comes from. `readScript` gives the `Source` of other files too. */
  source: string
  /** Only from `readScript`, for a file that the compiler would take in: its absolute path on this machine. */
  sourcePath?: string
  /** For an `external` file, its `ExternalSize`. */
  size: number
  mtime: Date | undefined
  /** The file version. The compiler does not store one for `ignoreversion` files. */
  version: string | undefined
  /** The digest is in lower-case hex. */
  checksum: { algorithm: 'md5' | 'sha1' | 'sha256'; digest: string } | undefined
  /** Windows attribute bits. */
  attributes: number
  permissions: SetupPermission[]
  fontInstall: string
  strongAssemblyName: string
  excludes: string
  /** The `Hash` parameter: a SHA-256 in lower-case hex. This and the next three are there only if the entry has them. */
  hash?: string
  downloadUserName?: string
  downloadPassword?: string
  extractArchivePassword?: string
  flags: string[]
}

/** A `[Dirs]` entry, or a folder that `createallsubdirs` found. */
export interface SetupDirectory extends SetupConditions {
  name: string
  /** Windows attribute bits. */
  attributes: number
  permissions: SetupPermission[]
  flags: string[]
}

/** A `[Registry]` entry. */
export interface SetupRegistryEntry extends SetupConditions {
  /** With its root, such as `HKLM64\Software\Vendor` or `HKA\Software\Classes`. */
  key: string
  name: string
  type: 'none' | 'string' | 'expandsz' | 'dword' | 'binary' | 'multisz' | 'qword'
  /** Bytes for `binary`. Numbers are text, since they may hold constants. */
  data: string | Buffer
  permissions: SetupPermission[]
  flags: string[]
}

/** An `[Icons]` entry: a shortcut. */
export interface SetupIcon extends SetupConditions {
  name: string
  filename: string
  parameters: string
  workingDir: string
  iconFilename: string
  iconIndex: number
  comment: string
  appUserModelId: string
  appUserModelToastActivatorClsid: string | undefined
  /** As `IShellLink` takes it, or 0. */
  hotKey: number
  flags: string[]
}

/** An `[INI]` entry. */
export interface SetupIniEntry extends SetupConditions {
  filename: string
  section: string
  key: string
  /** `undefined` when the entry writes nothing. */
  value: string | undefined
  flags: string[]
}

/** An `[InstallDelete]` or `[UninstallDelete]` entry. */
export interface SetupDeleteEntry extends SetupConditions {
  name: string
  type: 'files' | 'filesandordirs' | 'dirifempty'
}

/** A `[Run]` or `[UninstallRun]` entry. */
export interface SetupRunEntry extends SetupConditions {
  filename: string
  parameters: string
  workingDir: string
  runOnceId: string
  statusMsg: string
  verb: string
  description: string
  onLog: string
  /** The compiler's defaults are among them, such as `waituntilterminated`. */
  flags: string[]
}

/** The texts that the wizard shows, plain or RTF. */
export interface SetupTexts {
  license: string
  infoBefore: string
  infoAfter: string
}

/** A `[Languages]` entry. */
export interface SetupLanguage extends SetupTexts {
  /** What conditions and the `language` option call it. */
  name: string
  /** What it calls itself. */
  displayName: string
  /** The Windows language identifier. */
  id: number
  rightToLeft: boolean
}

/** A `[CustomMessages]` entry. The last one that fits a language is the one that Setup uses. */
export interface SetupMessage {
  name: string
  value: string
  /** `undefined` for all languages. */
  language: string | undefined
}

/** A `[Types]` entry. */
export interface SetupType extends SetupVersionRange {
  name: string
  description: string
  languages: string
  check: string
  flags: string[]
}

/** A `[Components]` entry. A child's name starts with its parent's and a `\`. */
export interface SetupComponent extends SetupType {
  types: string[]
  extraDiskSpaceRequired: number
}

/** A `[Tasks]` entry. */
export interface SetupTask extends SetupType {
  groupDescription: string
  components: string
}

/** The script of an Inno Setup installer, as far as the installer keeps it. */
export interface SetupInfo extends SetupVersionRange, SetupTexts {
  /** The version of the file format, such as `6.4.0.1`. Several releases of Inno Setup write each. */
  dataVersion: string
  /** What the text of an ANSI installer was decoded with. A Unicode installer has none. */
  codePage: number | undefined
  appName: string
  appVerName: string
  appVersion: string
  appId: string
  publisher: string
  publisherUrl: string
  supportUrl: string
  supportPhone: string
  updatesUrl: string
  copyright: string
  contact: string
  comments: string
  readmeFile: string
  modifyPath: string
  appMutex: string
  setupMutex: string
  defaultDirName: string
  defaultGroupName: string
  uninstallFilesDir: string
  uninstallDisplayName: string
  uninstallDisplayIcon: string
  /** `yes`, `no` or an expression, like the next three. */
  uninstallable: string
  createUninstallRegKey: string
  changesEnvironment: string
  changesAssociations: string
  /** `yes`, `no` or, from 6.7, an expression, like the next four. */
  usePreviousAppDir: string
  usePreviousGroup: string
  usePreviousSetupType: string
  usePreviousTasks: string
  usePreviousUserInfo: string
  usePreviousLanguage: boolean
  usePreviousPrivileges: boolean
  createAppDir: boolean
  alwaysRestart: boolean
  alwaysUsePersonalGroup: boolean
  restartIfNeededByRun: boolean
  uninstallRestartComputer: boolean
  userInfoPage: boolean
  defaultUserInfoName: string
  defaultUserInfoOrg: string
  defaultUserInfoSerial: string
  languageDetectionMethod: 'uilanguage' | 'locale' | 'none'
  /** In bytes, or 0 if Setup counts the files. */
  uninstallDisplaySize: number
  /** An expression such as `x64compatible`, or for older installers a list such as `x86 x64`. */
  architecturesAllowed: string
  architecturesInstallIn64BitMode: string
  privilegesRequired: 'none' | 'poweruser' | 'admin' | 'lowest'
  privilegesRequiredOverridesAllowed: ('commandline' | 'dialog')[]
  extraDiskSpaceRequired: number
  compression: 'none' | 'zip' | 'bzip' | 'lzma' | 'lzma2'
  /** Whether Setup asks for a password. Extracting needs it only if there is `encryption` too. */
  passwordProtected: boolean
  /** `full` covers the headers as well as the files. */
  encryption: 'none' | 'files' | 'full'
  /** Whether the files are in `.bin` slices beside the installer. */
  diskSpanning: boolean
  /** Whether it has a `[Code]` section, which may do things that no list here shows. */
  hasCode: boolean
  /** The events that `[Code]` handles, such as `InitializeSetup`, sorted and in Inno Setup's own spelling. */
  codeEvents: string[]
  /** The functions and procedures that `[Code]` defines, sorted and in lower case. */
  codeFunctions: string[]
  languages: SetupLanguage[]
  messages: SetupMessage[]
  types: SetupType[]
  components: SetupComponent[]
  tasks: SetupTask[]
  dirs: SetupDirectory[]
  files: SetupFile[]
  icons: SetupIcon[]
  ini: SetupIniEntry[]
  registry: SetupRegistryEntry[]
  installDelete: SetupDeleteEntry[]
  uninstallDelete: SetupDeleteEntry[]
  run: SetupRunEntry[]
  uninstallRun: SetupRunEntry[]
}
