// What the entries of all sections have in common: hooks and flags.
import { findInAnyCase } from '../../constants/arguments'
import type { ConstantContext } from '../../constants/context'
import type { Bitness } from '../../system/os-info'
import { runCallersCode } from '../call/public-call'

/**
 * Taken by every entry. Each is a function, or the name of one in `options.code`. If a hook throws, the installation is
 * rolled back and fails with that error.
 */
export interface EntryHooks {
  /** Called once, while planning. Return false to leave the entry out. */
  check?: (() => boolean | Promise<boolean>) | string | undefined
  /** Called just before the entry is applied, for each file of a wildcard, with the path, key or program concerned. */
  beforeInstall?: ((target: string) => unknown) | string | undefined
  /** Called just after, likewise. */
  afterInstall?: ((target: string) => unknown) | string | undefined
}

export const hookNames = ['check', 'beforeInstall', 'afterInstall'] as const

export const hasHooks = (entry: EntryHooks): boolean => Boolean(entry.beforeInstall ?? entry.afterInstall)

export function callHook(
  hook: EntryHooks['afterInstall'],
  { code }: ConstantContext,
  ...args: [string?]
): Promise<unknown> {
  const call = typeof hook === 'string' ? findInAnyCase(code, hook) : hook
  return runCallersCode(() => call?.(...(args as [string])))
}

export interface Flagged<Flag = string> {
  flags?: readonly Flag[] | undefined
}

export const has = <Flag extends string>(entry: Flagged<Flag>, flag: NoInfer<Flag>): boolean =>
  entry.flags?.includes(flag) ?? false

export const bitnessOf = (entry: Flagged): Bitness | undefined =>
  has(entry, '32bit') ? 32 : has(entry, '64bit') ? 64 : undefined
