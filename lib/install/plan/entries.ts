// What the entries of all sections have in common: conditions, hooks and flags.
import type { Bitness } from '../../system/os-info'
import type { HookContext } from '../call'
import type { EntryConditions } from './conditions'

/**
 * Taken by every entry. Each hook is a function, or the name of one in `options.code`. If a hook throws, the installation is
 * rolled back and fails with that error.
 */
export interface EntryHooks extends EntryConditions {
  /** What the result's `skipped` calls the entry. The default is its place, such as `plan.files[2]`. */
  label?: string | undefined
  /** Called once, while planning. Return false to leave the entry out. Text may be such as `IsWin64 and not Has('a')`. */
  check?: ((context: HookContext) => boolean | Promise<boolean>) | string | undefined
  /** Called just before the entry is applied, for each file of a wildcard, with the path, key or program concerned. */
  beforeInstall?: ((target: string, context: HookContext) => unknown) | string | undefined
  /** Called just after, likewise. */
  afterInstall?: ((target: string, context: HookContext) => unknown) | string | undefined
}

export const hookNames = ['check', 'beforeInstall', 'afterInstall'] as const

export const hasHooks = (entry: EntryHooks): boolean => Boolean(entry.beforeInstall ?? entry.afterInstall)

export interface Flagged<Flag = string> {
  flags?: readonly Flag[] | undefined
}

export const has = <Flag extends string>(entry: Flagged<Flag>, flag: NoInfer<Flag>): boolean =>
  entry.flags?.includes(flag) ?? false

export const bitnessOf = (entry: Flagged): Bitness | undefined =>
  has(entry, '32bit') ? 32 : has(entry, '64bit') ? 64 : undefined
