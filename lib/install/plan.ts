// What a caller describes. Names follow the parameters of Inno Setup's script sections.
import type { ArchiveOptions, Source } from '../archive/types'
import type { WorkOptions } from '../core/options'
import type { DirFlag, FileFlag, IconFlag, IniFlag, RegistryFlag, RunFlag } from './flags'

/** Taken by every entry. If a hook throws, the installation is rolled back and fails with that error. */
export interface EntryHooks {
  /** Called once, while planning. Return false to leave the entry out. */
  check?: (() => boolean | Promise<boolean>) | undefined
  /** Called just before the entry is applied, for each file of a wildcard, with the path, key or program concerned. */
  beforeInstall?: ((target: string) => unknown) | undefined
  /** Called just after, likewise. */
  afterInstall?: ((target: string) => unknown) | undefined
}

/** An attribute to add to a file or folder. Off Windows only `readonly` is allowed. */
export type Attribute = 'readonly' | 'hidden' | 'system' | 'notcontentindexed'

/** Whom a permission is granted to. */
export type Trustee =
  | 'admins'
  | 'authusers'
  | 'creatorowner'
  | 'everyone'
  | 'guests'
  | 'iisiusrs'
  | 'networkservice'
  | 'powerusers'
  | 'service'
  | 'system'
  | 'users'

/** Access to grant on a file or folder, such as `users-modify`. */
export type FilePermission = `${Trustee}-${'full' | 'modify' | 'readexec'}`

/** Access to grant on a registry key, such as `users-read`. */
export type RegistryPermission = `${Trustee}-${'full' | 'modify' | 'read'}`

/** Files to install. */
export interface FileEntry extends EntryHooks {
  /** A path in the payload, or on disk, where it may hold constants. Its last part may hold `*` and `?`. */
  source: string
  destDir: string
  /** Another name for the file. Not for a source with wildcards. */
  destName?: string | undefined
  /** Patterns matched against the end of each relative path, or against its start if they begin with a separator. */
  excludes?: readonly string[] | undefined
  flags?: readonly FileFlag[] | undefined
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly FilePermission[] | undefined
  /** Registers the file as the font of this name. */
  fontInstall?: string | undefined
}

/** A folder to create. */
export interface DirEntry extends EntryHooks {
  name: string
  flags?: readonly DirFlag[] | undefined
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly FilePermission[] | undefined
}

/** A registry key or value to write or delete. */
export interface RegistryEntry extends EntryHooks {
  /** Such as `HKA\Software\Vendor`. A root may end in 32 or 64 to choose the view. */
  key: string
  /** The default is the key's default value. */
  name?: string | undefined
  /** The default follows from `data`. With `none`, or without both, only the key is created. */
  type?: 'none' | 'string' | 'expandsz' | 'multisz' | 'dword' | 'qword' | 'binary' | undefined
  /** Text may hold constants, `{olddata}`, and for `multisz` `{break}`. */
  data?: string | readonly string[] | number | bigint | Uint8Array | undefined
  flags?: readonly RegistryFlag[] | undefined
  permissions?: readonly RegistryPermission[] | undefined
}

/** A shortcut to create. */
export interface IconEntry extends EntryHooks {
  /** Where it goes, without `.lnk`: `{autoprograms}\My Program`. */
  name: string
  /** What it opens. A URL makes an Internet shortcut. */
  filename: string
  args?: readonly string[] | undefined
  /** The default is the folder of `filename`. */
  workingDir?: string | undefined
  iconFilename?: string | undefined
  iconIndex?: number | undefined
  comment?: string | undefined
  appUserModelId?: string | undefined
  /** Such as `Ctrl+Alt+K`. */
  hotkey?: string | undefined
  flags?: readonly IconFlag[] | undefined
}

/** A key to set in an INI file. Without `key` or `value` the entry only tells `uninstall` what to remove. */
export interface IniEntry extends EntryHooks {
  filename: string
  section: string
  key?: string | undefined
  value?: string | undefined
  flags?: readonly IniFlag[] | undefined
}

/** A folder to put on PATH: the machine's in `admin` mode, otherwise the user's. */
export interface PathEntry extends EntryHooks {
  name: string
  /** The default is `end`. */
  position?: 'end' | 'start' | undefined
}

/** Files or folders to delete. The last part of `name` may hold `*` and `?`, except with `dirifempty`. */
export interface DeleteEntry extends EntryHooks {
  type: 'files' | 'filesandordirs' | 'dirifempty'
  name: string
}

/** A program to run, without a shell. */
export interface RunEntry extends EntryHooks {
  filename: string
  args?: readonly string[] | undefined
  /** The default is the program's folder. */
  workingDir?: string | undefined
  /** For `shellexec`. */
  verb?: string | undefined
  /** Exit codes that are no failure, besides 0, 1641 and 3010. */
  acceptExitCodes?: readonly number[] | 'any' | undefined
  /** For `uninstallRun`: an upgrade's entry with the same id replaces this one. The default is the command itself. */
  runOnceId?: string | undefined
  flags?: readonly RunFlag[] | undefined
}

/** More values for the program's entry under Installed apps. Each may hold constants. */
export interface UninstallInfo {
  /** The default is `<appName> version <appVersion>`. */
  displayName?: string | undefined
  displayIcon?: string | undefined
  quietUninstallCommand?: string | undefined
  modifyCommand?: string | undefined
  publisherUrl?: string | undefined
  supportUrl?: string | undefined
  supportPhone?: string | undefined
  updatesUrl?: string | undefined
  readme?: string | undefined
  contact?: string | undefined
  comments?: string | undefined
}

/**
 * What to install. Paths and data may hold constants, and both `\` and `/` separate paths on every platform.
 * An unknown member or flag is refused before any change.
 */
export interface InstallPlan {
  /** Identifies the program across versions. It is taken as it is, so a GUID needs no doubled brace. */
  appId: string
  appName: string
  appVersion: string
  publisher?: string | undefined
  /** Becomes `{app}`. */
  dir: string
  /** The default is `admin` in an elevated process. */
  mode?: 'admin' | 'user' | undefined
  /** The default is the OS's. */
  bitness?: 32 | 64 | undefined
  /** The last part of `{group}`. The default is `appName`. */
  groupName?: string | undefined
  /** `{language}`. */
  language?: string | undefined
  /** An archive that holds the files' sources. Without it, or with the flag `external`, they are on disk. */
  payload?: Source | undefined
  /** How to open the payload, as for `openArchive`. */
  payloadOptions?: Omit<ArchiveOptions, keyof WorkOptions | 'filter' | 'strip' | 'overwrite'> | undefined
  /** A command line. With it, the program appears under Installed apps. */
  uninstallCommand?: string | undefined
  uninstallInfo?: UninstallInfo | undefined
  files?: readonly FileEntry[] | undefined
  dirs?: readonly (DirEntry | string)[] | undefined
  icons?: readonly IconEntry[] | undefined
  ini?: readonly IniEntry[] | undefined
  registry?: readonly RegistryEntry[] | undefined
  path?: readonly (PathEntry | string)[] | undefined
  /** Deleted first of all, and restored if the installation fails. */
  installDelete?: readonly DeleteEntry[] | undefined
  uninstallDelete?: readonly DeleteEntry[] | undefined
  run?: readonly RunEntry[] | undefined
  uninstallRun?: readonly RunEntry[] | undefined
}
