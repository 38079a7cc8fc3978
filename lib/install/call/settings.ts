import { checkWorkOptions, hasCode, messageOf, printable, throwIfAborted } from '../../core'
import type { WorkOptions } from '../../core'
import { checkBoolean, checkDuration, checkFunction, checkOneOf, optional } from '../../core/validate'
import { checkRetries, type Patience } from '../../files'
import { requireFindingUsers } from '../../files/file-users'
import { guardAgainstLinks } from '../../system/links'
import { AtEnd } from './ending'
import { runCallersCode } from './public-call'
import type { InstallOptions, Question } from './results'

/** The options that the public calls share, checked and filled in. */
export interface Settings extends WorkOptions, Patience, Pick<InstallOptions, 'fetch' | 'downloadTimeout'> {
  threads: number
  trustJournal: boolean
  repair: boolean
  dryRun: boolean
  closeApplications: boolean | 'force'
  restartApplications: boolean
  /** Only `install` and `uninstall` run what is added to it. */
  atEnd: AtEnd
  /** `undefined` when nobody listens, so that `log?.(…)` builds no line. */
  log: ((line: string) => void) | undefined
  onConfirm: ((question: Question) => Promise<unknown>) | undefined
}

export function checkSettings(operation: string, options: InstallOptions): Settings {
  const onLog = optional(options.onLog, 'options.onLog', checkFunction)
  const onConfirm = optional(options.onConfirm, 'options.onConfirm', checkFunction)
  const log = (line: string): void => {
    try {
      onLog!(printable(line))
    } catch {
      // A log that cannot be written must not stop a rollback half-way.
    }
  }
  // `recover` and the calls that only read do not have these options.
  const { closeApplications = false, restartApplications = false } = /^(un)?install$/.test(operation) ? options : {}
  checkOneOf(closeApplications, 'options.closeApplications', [true, false, 'force'])
  if (closeApplications) requireFindingUsers('options.closeApplications')
  const { fetch, downloadTimeout } = operation === 'install' ? options : {}
  return {
    ...checkWorkOptions(options),
    operation,
    links: guardAgainstLinks(operation),
    ...checkRetries(options),
    trustJournal: optional(options.trustJournal, 'options.trustJournal', checkBoolean) ?? false,
    dryRun: optional(options.dryRun, 'options.dryRun', checkBoolean) ?? false,
    repair: optional(options.repair, 'options.repair', checkBoolean) ?? false,
    whenInUse: checkOneOf(options.whenInUse ?? 'fail', 'options.whenInUse', ['fail', 'rename-aside']),
    closeApplications,
    restartApplications: checkBoolean(restartApplications, 'options.restartApplications'),
    fetch: optional(fetch, 'options.fetch', checkFunction),
    downloadTimeout: optional(downloadTimeout, 'options.downloadTimeout', checkDuration),
    atEnd: new AtEnd(onLog && log),
    log: onLog && log,
    onConfirm: onConfirm && ((question) => runCallersCode(() => onConfirm(question))),
  }
}

/** For work that must run to its end: a rollback, or the clean-up after a commit. */
export const unabortable = (settings: Settings): Settings => ({ ...settings, signal: undefined })

export const isOutOfSpace = (error: unknown): boolean => hasCode(error, 'ENOSPC', 'EDQUOT')

/** Logs a failure that the work goes on after. It is thrown instead unless it `mayIgnore`, and an abort always is. */
export function ignore(error: unknown, settings: Settings, mayIgnore = true): void {
  throwIfAborted(settings.signal)
  if (!mayIgnore) throw error
  settings.log?.(`Ignored: ${messageOf(error)}`)
}
