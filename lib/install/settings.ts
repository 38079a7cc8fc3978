import { setTimeout } from 'node:timers/promises'
import { InnoNativeError, throwIfAborted, type ErrorCode } from '../core/errors'
import { checkWorkOptions, type WorkOptions } from '../core/options'
import { checkBoolean, checkFunction, checkInteger, optional } from '../core/validate'
import { printable } from './paths'
import { asHook } from './public-call'
import type { InstallOptions, Question } from './results'

/** The options that the three public calls share, checked and filled in. */
export interface Settings extends WorkOptions {
  operation: string
  threads: number
  retries: number
  retryDelay: number
  trustJournal: boolean
  /** `undefined` when nobody listens, so that `log?.(…)` builds no line. */
  log: ((line: string) => void) | undefined
  onConfirm: ((question: Question) => Promise<unknown>) | undefined
}

export function checkSettings(operation: string, options: InstallOptions): Settings {
  const onLog = optional(options.onLog, 'options.onLog', checkFunction)
  const log = (line: string): void => {
    try {
      onLog!(printable(line))
    } catch {
      // A log that cannot be written must not stop a rollback half-way.
    }
  }
  return {
    ...checkWorkOptions(options),
    operation,
    retries: optional(options.retries, 'options.retries', checkInteger) ?? 4,
    retryDelay: checkInteger(options.retryDelay ?? 1000, 'options.retryDelay', 0, 2 ** 31 - 1),
    trustJournal: optional(options.trustJournal, 'options.trustJournal', checkBoolean) ?? false,
    log: onLog && log,
    onConfirm: optional(options.onConfirm, 'options.onConfirm', (ask, name) => asHook(checkFunction(ask, name))),
  }
}

/** For work that must run to its end: a rollback, or the clean-up after a commit. */
export const unabortable = (settings: Settings): Settings => ({ ...settings, signal: undefined })

export const failure = (
  call: { operation: string },
  code: ErrorCode,
  message: string,
  path?: string,
): InnoNativeError => new InnoNativeError(code, message, { operation: call.operation, path })

export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error))

export async function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  await setTimeout(milliseconds, undefined, signal && { signal }).catch(() => {})
  throwIfAborted(signal)
}
