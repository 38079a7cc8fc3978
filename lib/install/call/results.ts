import type { ConstantContext } from '../../constants/context'
import type { AbortOptions, WorkOptions } from '../../core/options'
import type { DownloadFetch } from '../../download/types'
import type { Applications } from './applications'

export type { Applications }

/** What `onConfirm` is asked. True means: go ahead and replace, or remove, the file. */
export interface Question {
  /**
   * - `overwrite`: the entry has `confirmoverwrite`. Without `onConfirm` the file is kept.
   * - `overwrite-newer`: the entry has `promptifolder` and the existing file is newer. Without `onConfirm` it is kept.
   * - `overwrite-read-only`: the existing file is read-only. Without `onConfirm` the installation fails with `EACCES`.
   * - `remove-shared`: no program uses a shared file any more. Without `onConfirm` it is removed.
   */
  kind: 'overwrite' | 'overwrite-newer' | 'overwrite-read-only' | 'remove-shared'
  path: string
  /** The question in English. */
  message: string
}

/** A program that is installed. */
export interface Installation {
  appId: string
  appName: string
  appVersion: string
  /** `{app}`. */
  dir: string
  mode: 'admin' | 'user'
  language?: string
  /** The setup type that was chosen, if the plan had components. */
  type?: string
  components: string[]
  tasks: string[]
  /** `inno` is Inno Setup's own installer. */
  installer: 'inno-native' | 'inno'
}

/** The last argument of hooks and of the functions in `code`. */
export interface HookContext {
  /** Expands constants as the plan's own are, `{app}` and `{tmp}` included. */
  expandConstant(text: string): string
  /** The installation that is being upgraded. */
  readonly previous: Installation | undefined
  /** Those that are chosen. */
  readonly components: readonly string[]
  readonly tasks: readonly string[]
}

/** Options of every call that reads a journal. */
export interface TrustOptions extends AbortOptions {
  /** Lets an elevated process act on a journal that an ordinary user could have edited, and so run their commands. */
  trustJournal?: boolean | undefined
}

/** Options of `findInstallation`. */
export interface FindInstallationOptions extends TrustOptions {
  /** Looks only for an installation in this mode. */
  mode?: 'admin' | 'user' | undefined
}

/** Options of `readInstallation`. */
export interface ReadInstallationOptions extends TrustOptions {
  /** Which of the folder's programs is meant. One that was installed with `sharedDir` needs it. */
  appId?: string | undefined
}

/** Options of `verifyInstallation`. */
export interface VerifyInstallationOptions extends ReadInstallationOptions, WorkOptions {}

/** What `verifyInstallation` found. The paths are relative to the folder, with `/`, and sorted. */
export interface InstallationCheck {
  ok: boolean
  missing: string[]
  changed: string[]
}

/** Options of `recover`, which `install` and `uninstall` take too. */
export interface RecoverOptions extends TrustOptions {
  /** Gets a line for each thing done. What it throws is ignored. */
  onLog?: ((line: string) => void) | undefined
  /** How often to try again when a file is in use, the folder is locked, or a download fails. The default is 4. */
  retries?: number | undefined
  /** Milliseconds between those tries. The default is 1,000. */
  retryDelay?: number | undefined
}

/** Options of both `install` and `uninstall`. */
export interface ChangeOptions extends RecoverOptions, WorkOptions {
  /** Decide and return what would be done, and change nothing. `check` and `onConfirm` are called, other hooks are not. */
  dryRun?: boolean | undefined
  onConfirm?: ((question: Question) => boolean | Promise<boolean>) | undefined
  /** With `rename-aside`, a program that is running on Windows is moved out of the way. The default is `fail`. */
  whenInUse?: 'fail' | 'rename-aside' | undefined
  /** Keeps a damaged journal aside, and goes on with what is intact in it. */
  repair?: boolean | undefined
  /** Asks the programs that use the files to close. With `force`, those that do not are ended. */
  closeApplications?: boolean | 'force' | undefined
  /** Starts the programs that were closed again afterwards. */
  restartApplications?: boolean | undefined
}

/** Options of `install`. */
export interface InstallOptions
  extends
    ChangeOptions,
    Pick<ConstantContext, 'argv' | 'messages' | 'src' | 'srcexe' | 'uninstallexe' | 'log' | 'userInfo'> {
  /**
   * Functions by name, in any case: those of `{code:}`, which must return a string, and hooks that the plan names.
   * A `check` gets the context as its only argument.
   */
  code?: Readonly<Record<string, (parameter: string & HookContext, context: HookContext) => unknown>> | undefined
  /** The setup type, as Setup's `/TYPE`. For this and the next two, the default is the previous choice. */
  type?: string | undefined
  /** As Setup's `/COMPONENTS`. */
  components?: readonly string[] | undefined
  /** As Setup's `/TASKS`. */
  tasks?: readonly string[] | undefined
  /** For entries with the flag `download`: takes the place of the global `fetch`. */
  fetch?: DownloadFetch | undefined
  /** Milliseconds without a byte, after which a try at a download has failed. The default is 30,000. */
  downloadTimeout?: number | undefined
}

/** Options of `uninstall`. */
export interface UninstallOptions extends ChangeOptions {
  /** Also remove installed files that have changed since. Files that the user added always stay. */
  removeChanged?: boolean | undefined
  /** Go on although an `uninstallRun` program fails, which would otherwise make the program impossible to remove. */
  ignoreRunFailures?: boolean | undefined
}

/** Names a program to `uninstall`. Without `dir`, it is the one that `findInstallation` finds. */
export interface InstallationId {
  appId: string
  mode?: 'admin' | 'user' | undefined
  dir?: string | undefined
}

/** What became of one file. */
export interface FileResult {
  path: string
  action: 'installed' | 'skipped' | 'on-restart'
  /** In English, for a log. */
  reason: string
  /** The file was right already, and is left in place. */
  unchanged?: true
  /** Only in a dry run: the file is in use now, and the installation fails unless it is free by then. */
  inUse?: true
}

/** One thing done besides installing a file. */
export interface InstallAction {
  kind: 'download' | 'delete' | 'dir' | 'icon' | 'ini' | 'registry' | 'path' | 'register' | 'service' | 'run'
  /** The path, registry key or program, or a URL without its user info and query. */
  target: string
  /** A program's arguments, if it has any. With `dontlogparameters`, only a dry run shows them. */
  args?: string[] | string
  action: 'downloaded' | 'created' | 'written' | 'deleted' | 'registered' | 'run' | 'skipped'
  /** In English, for a log. */
  reason: string
}

/** Something that a call has passed over. */
export interface Skipped {
  /** A path, a registry key, a program, or an entry of the plan: its `label`, or else such as `plan.files[2]`. */
  target: string
  /** In English, for a log. */
  reason: string
}

/** What `install` did, or in a dry run would do. */
export interface InstallResult {
  /** `{app}`. */
  dir: string
  files: FileResult[]
  actions: InstallAction[]
  /** The files of earlier versions that are gone now, sorted. */
  removed: string[]
  /** The plan's entries that were left out, what was not unpacked, and what could not be removed or taken over. */
  skipped: Skipped[]
  /** The installation that was upgraded. */
  previous?: Installation
  restartRequired: boolean
  /** Only in a dry run: the programs that a later `uninstall` would run, if there are any. */
  uninstallPrograms?: ProgramRun[]
  /** The file with the flag `isreadme`, for the caller to offer. */
  readme?: string
  /** Only with the option `closeApplications`. */
  applications?: Applications
}

/** An `uninstallRun` program. */
export interface ProgramRun {
  filename: string
  /** Its arguments, if it has any. With `dontlogparameters`, only a dry run shows them. */
  args?: string[] | string
}

/** What `uninstall` did, or in a dry run would do. `removed` and `kept` hold the absolute paths of files, sorted. */
export interface UninstallResult {
  /** With those that will go at the restart. */
  removed: string[]
  /** Files that the user added or changed, and ours that are read-only, in use, shared or meant to stay. */
  kept: string[]
  /** All that was ours to remove or run and was passed over, our files in `kept` included. */
  skipped: Skipped[]
  /** The programs that were run, in their order, if there were any. */
  programs?: ProgramRun[]
  restartRequired: boolean
  /** Only with the option `closeApplications`. */
  applications?: Applications
}

/** What `recover` found: no unfinished work, work that it undid, or work that it finished. */
export type RecoveryOutcome = 'clean' | 'rolled-back' | 'completed'
