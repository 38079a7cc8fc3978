// The names of each call's options, by which a misspelt one is known.
import { optionNames } from '../../core'
import type { FindInstallationOptions, InstallOptions, ReadInstallationOptions, RecoverOptions } from './results'
import type { UninstallOptions, VerifyInstallationOptions } from './results'

const reading = { signal: true, trustJournal: true } as const
const recovering = { ...reading, onLog: true, retries: true, retryDelay: true } as const
const working = { onProgress: true, threads: true } as const
const inUse = { whenInUse: true, closeApplications: true, restartApplications: true } as const
const changing = { ...recovering, ...working, ...inUse, dryRun: true, onConfirm: true, repair: true } as const

export const findNames = optionNames<FindInstallationOptions>({ ...reading, mode: true })
export const readNames = optionNames<ReadInstallationOptions>({ ...reading, appId: true })
export const verifyNames = optionNames<VerifyInstallationOptions>({ ...reading, ...working, appId: true })
export const recoverNames = optionNames<RecoverOptions>(recovering)
export const uninstallNames = optionNames<UninstallOptions>({
  ...changing,
  removeChanged: true,
  ignoreRunFailures: true,
})
export const installNames = optionNames<InstallOptions>({
  ...changing,
  ...{ type: true, components: true, tasks: true, argv: true, messages: true, code: true },
  ...{ src: true, srcexe: true, uninstallexe: true, log: true, userInfo: true, fetch: true, downloadTimeout: true },
})
