import type { Source } from '../archive'
import { publicCall } from './call/public-call'
import type { InstallOptions, InstallResult, UninstallOptions, UninstallResult } from './call/results'
import type {
  FindInstallationOptions,
  Installation,
  InstallationCheck,
  InstallationId,
  ReadInstallationOptions,
} from './call/results'
import type { RecoverOptions, RecoveryOutcome, VerifyInstallationOptions } from './call/results'
import type { PlanFromScriptOptions, PlanFromSetupOptions } from './convert/options'
import type { PlanFromNiminstOptions } from './convert/niminst/options'
import type { InstallPlan } from './sections/table'

export type * from './call/results'
export type { AcquiredMembers } from './acquire/sources'
export type { PlanFromNiminstOptions }
export type { ConvertOptions, PlanFromScriptOptions, PlanFromSetupOptions } from './convert/options'
export type { ChoiceRequest, PlanComponent, PlanTask, PlanType } from './plan/choice'
export type { EntryConditions } from './plan/conditions'
export type { EntryHooks } from './plan/entries'
export type { PlanCode, UninstallInfo } from './plan/header'
export type * from './sections/table'

const engine = (): typeof import('./engine') => require('./engine')

/**
 * Installs or upgrades a program by Inno Setup's rules, as one transaction. After an error or an abort everything is
 * as it was, except for what programs that were run have done. An interrupted transaction is recovered first.
 *
 * Before any change it throws a `TypeError` for a malformed plan or an unknown flag, `ERR_UNSUPPORTED` for a flag that
 * is not implemented, `ERR_UNSUPPORTED_PLATFORM`, `ERR_BAD_CONSTANT`, `ERR_UNSAFE_PATH`, `ERR_ELEVATION_REQUIRED`,
 * `ENOENT` for a missing source, `ENOSPC`, `EACCES`, `EEXIST` if the folder holds another program, `ERR_DOWNGRADE`, what
 * `extract` and `download` throw, and what `recover` throws. Later it may throw `ERR_FILE_IN_USE`, `ERR_RUN_FAILED`, the OS's
 * code, or what a hook threw. If the rollback fails too, the code is `ERR_ROLLBACK_FAILED`: nothing is lost, and
 * `recover` goes on from there.
 */
export function install(plan: InstallPlan, options?: InstallOptions): Promise<InstallResult> {
  return publicCall('install', () => engine().install(plan, options))
}

/**
 * Removes what `install` put into and around a folder, as one transaction. Files that the user added or changed stay.
 *
 * Throws `ENOENT` if nothing is installed there, `ERR_ELEVATION_REQUIRED` if it was installed with rights that this
 * process lacks, `ERR_RUN_FAILED`, `ERR_ROLLBACK_FAILED`, the OS's code, and what `recover` throws.
 */
export function uninstall(dir: string | InstallationId, options?: UninstallOptions): Promise<UninstallResult> {
  return publicCall('uninstall', () => engine().uninstall(dir, options))
}

/**
 * Settles an installation or removal in `dir` that a kill or a power cut interrupted, leaving exactly the old version
 * or the new one. It may itself be interrupted. If nothing was, it needs no right to write.
 *
 * Throws `EBUSY` while another process works in the folder, `ERR_CORRUPT_DATA` for a damaged journal,
 * `ERR_UNSUPPORTED` for a newer one, `EACCES` if this process is elevated and can neither trust the journal nor act
 * as its user, and the OS's code if something cannot be put back; it can then be called again.
 */
export function recover(dir: string, options?: RecoverOptions): Promise<RecoveryOutcome> {
  return publicCall('recover', () => engine().recover(dir, options))
}

/**
 * Finds a program whose plan had `defaultDir` or `uninstallCommand`, even if its folder has been deleted. On Windows it
 * also finds what Inno Setup's own installers have installed. Of several copies it gives the newest.
 *
 * Throws `EACCES` if this process is elevated and can neither trust what it found nor act as its user.
 */
export function findInstallation(appId: string, options?: FindInstallationOptions): Promise<Installation | undefined> {
  return publicCall('findInstallation', () => engine().findInstallation(appId, options))
}

/** Tells what is installed in `dir`. It throws what `recover` throws for a journal that cannot be read or trusted. */
export function readInstallation(dir: string, options?: ReadInstallationOptions): Promise<Installation | undefined> {
  return publicCall('readInstallation', () => engine().readInstallation(dir, options))
}

/**
 * Compares the files that `install` put into and around `dir` with their SHA-256. Installing again restores them.
 *
 * Throws `ENOENT` if nothing is installed there, `EBUSY` if an installation is unfinished, and what `readInstallation`
 * throws.
 */
export function verifyInstallation(dir: string, options?: VerifyInstallationOptions): Promise<InstallationCheck> {
  return publicCall('verifyInstallation', () => engine().verifyInstallation(dir, options))
}

/**
 * Makes the plan that does what the script's installer would do with `/VERYSILENT`. It changes nothing.
 *
 * Throws what `readScript` throws, `ERR_UNSUPPORTED` with a list of all the Pascal code that would be missed, and
 * `ERR_UNSUPPORTED_PLATFORM` if the script is not for this Windows.
 */
export function planFromScript(path: string, options?: PlanFromScriptOptions): Promise<InstallPlan> {
  return publicCall('planFromScript', () => engine().planFromScript(path, options))
}

/**
 * Makes the plan that does what an Inno Setup installer would do with `/VERYSILENT`, without running it. The installer
 * becomes the plan's payload, and a stream is kept in memory for that.
 *
 * Throws what `openArchive` throws, and what `planFromScript` throws after reading.
 */
export function planFromSetup(source: Source, options?: PlanFromSetupOptions): Promise<InstallPlan> {
  return publicCall('planFromSetup', () => engine().planFromSetup(source, options))
}

/**
 * Makes a plan for this platform from a configuration file of niminst, Nim's installer generator. The plan's `skipped`
 * has what is left out.
 *
 * Throws `ERR_CORRUPT_DATA` for a mistake in the file, `ERR_UNSAFE_PATH` for a path that leaves `root`, and
 * `ERR_LIMIT_EXCEEDED`, each with `path` and `line`, and the OS's code for what cannot be read.
 */
export function planFromNiminst(path: string, options?: PlanFromNiminstOptions): Promise<InstallPlan> {
  return publicCall('planFromNiminst', () => engine().planFromNiminst(path, options))
}
