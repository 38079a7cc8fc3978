import type { ConstantContext } from '../../constants/context'
import type { AbortOptions, WorkOptions } from '../../core/options'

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

/** Options of `recover`, which `install` and `uninstall` take too. */
export interface RecoverOptions extends AbortOptions {
  /** Gets a line for each thing done. What it throws is ignored. */
  onLog?: ((line: string) => void) | undefined
  /** How often to try again when a file is in use, or the folder is locked by another installation. The default is 4. */
  retries?: number | undefined
  /** Milliseconds between those tries. The default is 1,000. */
  retryDelay?: number | undefined
  /** Lets an elevated process act on a journal that an ordinary user could have edited, and so run their commands. */
  trustJournal?: boolean | undefined
}

/** Options of `install`. */
export interface InstallOptions
  extends
    RecoverOptions,
    WorkOptions,
    Pick<ConstantContext, 'argv' | 'messages' | 'src' | 'srcexe' | 'uninstallexe' | 'log' | 'userInfo'> {
  /** Functions by name, in any case: those of `{code:}`, which must return a string, and hooks that the plan names. */
  code?: Readonly<Record<string, (parameter: string) => unknown>> | undefined
  /** Decide and return every action, and change nothing. `check` and `onConfirm` are called, the other hooks are not. */
  dryRun?: boolean | undefined
  onConfirm?: ((question: Question) => boolean | Promise<boolean>) | undefined
}

/** Options of `uninstall`. */
export interface UninstallOptions extends RecoverOptions, WorkOptions {
  /** Also remove installed files that have changed since. Files that the user added always stay. */
  removeChanged?: boolean | undefined
  /** Go on although an `uninstallRun` program fails, which would otherwise make the program impossible to remove. */
  ignoreRunFailures?: boolean | undefined
  onConfirm?: ((question: Question) => boolean | Promise<boolean>) | undefined
}

/** What became of one file. */
export interface FileResult {
  path: string
  action: 'installed' | 'skipped' | 'on-restart'
  /** In English, for a log. */
  reason: string
  /** Only in a dry run: the file is in use now, and the installation fails unless it is free by then. */
  inUse?: true
}

/** One thing done besides installing a file. */
export interface InstallAction {
  kind: 'delete' | 'dir' | 'icon' | 'ini' | 'registry' | 'path' | 'register' | 'run'
  /** The path, registry key or program. */
  target: string
  action: 'created' | 'written' | 'deleted' | 'registered' | 'run' | 'skipped'
  /** In English, for a log. */
  reason: string
}

/** Something that a call has passed over. */
export interface Skipped {
  /** A path, a registry key, a program, or an entry of the plan such as `files[2]`. */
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
  restartRequired: boolean
  /** The file with the flag `isreadme`, for the caller to offer. */
  readme?: string
}

/** What `uninstall` did. Both lists hold the absolute paths of files, sorted. */
export interface UninstallResult {
  /** With those that will go at the restart. */
  removed: string[]
  /** Files that the user added or changed, and ours that are read-only, in use, shared or meant to stay. */
  kept: string[]
  restartRequired: boolean
}

/** What `recover` found: no unfinished work, work that it undid, or work that it finished. */
export type RecoveryOutcome = 'clean' | 'rolled-back' | 'completed'
