// The names of each call's options, by which a misspelt one is known.
import { checkOptions, checkSpelling } from '../../core'
import type { FindOptions, InstallOptions, ReadOptions, RecoverOptions } from './results'
import type { UninstallOptions, VerifyInstallationOptions } from './results'

/** The compiler refuses a list that lacks a name. */
const optionsNamed =
  <Options extends object>() =>
  <const Names extends readonly (keyof Options & string)[]>(
    ...names: Names & (keyof Options extends Names[number] ? unknown : never)
  ) =>
  (given: Options | undefined): Partial<Options> => {
    const options = checkOptions(given)
    checkSpelling(options, names)
    return options
  }

const reading = ['signal', 'trustJournal'] as const
const recovering = [...reading, 'onLog', 'retries', 'retryDelay'] as const
const working = ['onProgress', 'threads'] as const
const changing = [...recovering, ...working, 'dryRun', 'onConfirm', 'whenInUse', 'repair'] as const
const forConstants = ['argv', 'messages', 'code', 'src', 'srcexe', 'uninstallexe', 'log', 'userInfo'] as const

export const findOptions = optionsNamed<FindOptions>()(...reading, 'mode')
export const readOptions = optionsNamed<ReadOptions>()(...reading, 'appId')
export const verifyOptions = optionsNamed<VerifyInstallationOptions>()(...reading, ...working, 'appId')
export const recoverOptions = optionsNamed<RecoverOptions>()(...recovering)
export const uninstallOptions = optionsNamed<UninstallOptions>()(...changing, 'removeChanged', 'ignoreRunFailures')
export const installOptions = optionsNamed<InstallOptions>()(...changing, ...forConstants, 'type', 'components', 'tasks')
