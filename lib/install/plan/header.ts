// The members of a plan that describe the program as a whole, as the [Setup] section of an Inno Setup script does.
import type { ArchiveOptions, Source } from '../../archive'
import { checkConstantContext, type ConstantContext } from '../../constants/context'
import { checkBoolean, checkInteger, checkObject, checkPath, checkText } from '../../core'
import { invalidType, invalidValue, type WorkOptions } from '../../core'
import { ARCHITECTURES, type Architecture } from '../../script/architectures'
import { ANSI_CODE_PAGES } from '../../text/code-pages'
import type { Skipped } from '../call'
import { listOf, oneOf, record, reviveBuffer, texts, type Check } from './checks'
import { checkChoiceRequest, choiceMembers, type ChoiceRequest, type Choices } from './choice'
import { mutexNames, type MutexNames } from './mutex-names'
import { headerOffWindows } from './off-windows'
import { isComparable } from './versions'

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
  /** In bytes. The default is the size of the files. */
  estimatedSize?: number | undefined
  /** Further string values by their names. They win over those that would be written anyway. */
  values?: Readonly<Record<string, string>> | undefined
}

/** Functions by name, in any case. Each gets the arguments that the plan gives it, and then a `HookContext`. */
// oxlint-disable-next-line no-explicit-any -- only a script knows the types of its arguments
export type PlanCode = Readonly<Record<string, (...args: any[]) => unknown>>

const constantNames = ['argv', 'messages', 'src', 'srcexe', 'uninstallexe', 'userInfo'] as const

export interface PlanHeader extends Choices {
  /** Identifies the program across versions. It is taken as it is, so a GUID needs no doubled brace. */
  appId: string
  appName: string
  appVersion: string
  publisher?: string | undefined
  /** Becomes `{app}`. A plan needs this or `defaultDir`. */
  dir?: string | undefined
  /** Becomes `{app}` if there is no `dir`, and this `appId` is not installed yet. */
  defaultDir?: string | undefined
  /** Lets the program go into the folder of another, as a plug-in does. Each has a journal of its own. */
  sharedDir?: boolean | undefined
  /** Removes what earlier versions installed and this one does not, unless the user has changed it. */
  removeObsolete?: boolean | undefined
  /** With false, an `appVersion` below the installed one is `ERR_DOWNGRADE`. */
  allowDowngrade?: boolean | undefined
  /** With false, no journal, receipt or entry under Installed apps stays. Text is evaluated as an entry's `check` is. */
  uninstallable?: boolean | string | undefined
  /** With false, there is no entry under Installed apps, although there is an `uninstallCommand`. Text is a check too. */
  createUninstallRegKey?: boolean | string | undefined
  /** Makes `restartRequired` true. */
  alwaysRestart?: boolean | undefined
  /** With `skip`, a platform other than Windows gets the files and folders, and the rest is in the result's `skipped`. */
  offWindows?: 'refuse' | 'skip' | undefined
  /** What checks such as `IsArm64` take the machine for. The default is the truth. */
  architecture?: Architecture | undefined
  /** Defaults for the option `code`. JSON keeps none of them. */
  code?: PlanCode | undefined
  /** Defaults for the options of these names, which constants read. */
  constants?: Pick<ConstantContext, (typeof constantNames)[number]> | undefined
  /** Defaults for the options `type`, `components` and `tasks`. */
  choice?: ChoiceRequest | undefined
  /** With false, an upgrade forgets the type and the components. With true, they also follow it to another `dir`. */
  usePreviousSetupType?: boolean | undefined
  /** Likewise for the tasks. */
  usePreviousTasks?: boolean | undefined
  /** What the maker of the plan has left out. It joins the result's `skipped`. */
  skipped?: readonly Skipped[] | undefined
  /** While one of these mutexes exists, the program counts as running, and `install` and `uninstall` are `EBUSY`. */
  appMutex?: MutexNames | undefined
  /** `install` holds these mutexes, and is `EBUSY` if one exists already. */
  setupMutex?: MutexNames | undefined
  /** The default is that of the installation which `defaultDir` finds, or else `admin` in an elevated process. */
  mode?: 'admin' | 'user' | undefined
  /** The default is the OS's. */
  bitness?: 32 | 64 | undefined
  /** The last part of `{group}`. The default is `appName`. */
  groupName?: string | undefined
  /** `{language}`. The default is that of the previous installation. */
  language?: string | undefined
  /** The code page of the INI files that are not Unicode, for `{ini:}` and the `ini` entries. */
  codePage?: number | undefined
  /** An archive that holds the files' sources. Without it, or with the flag `external`, they are on disk. */
  payload?: Source | undefined
  /** How to open the payload, as for `openArchive`. */
  payloadOptions?:
    Omit<ArchiveOptions, keyof WorkOptions | 'filter' | 'strip' | 'overwrite' | 'retries' | 'retryDelay'> | undefined
  /** A command line. With it, the program appears under Installed apps. */
  uninstallCommand?: string | undefined
  uninstallInfo?: UninstallInfo | undefined
}

const unpackingNames = [
  'memoryLimit',
  'maxOutputSize',
  'maxEntries',
  'maxKeyIterations',
  'language',
  'components',
  'codePage',
  'architecture',
  'externalLinks',
] satisfies (keyof NonNullable<PlanHeader['payloadOptions']>)[]

/** A record of these members, whose values are checked by whoever gets them. */
const passing = (names: readonly string[]): Check =>
  record({}, Object.fromEntries(names.map((name) => [name, (value: unknown) => value])))

/** Checks the options of an archive: those that all share, and `more`. */
export const archiveOptions = (...more: (keyof ArchiveOptions)[]): Check => passing([...more, ...unpackingNames])

/** JSON turns a `file:` URL into text. */
const payload: Check = (value) =>
  typeof value === 'string' && value.startsWith('file://') ? new URL(value) : reviveBuffer(value)

const textsByName: Check = (value, name) =>
  Object.fromEntries(
    Object.entries(checkObject(value as object, name)).map(([key, text]) => [
      checkText(key, `a name in ${name}`),
      checkText(text, `${name}.${key}`),
    ]),
  )

const yesOrCheck: Check = (value, name) => (typeof value === 'string' ? value : checkBoolean(value, name))

export const requiredMembers = { appId: checkPath, appName: checkPath, appVersion: checkText }

export const optionalMembers = {
  ...texts('publisher', 'groupName', 'language'),
  dir: checkPath,
  defaultDir: checkPath,
  sharedDir: checkBoolean,
  removeObsolete: checkBoolean,
  allowDowngrade: checkBoolean,
  uninstallable: yesOrCheck,
  createUninstallRegKey: yesOrCheck,
  alwaysRestart: checkBoolean,
  offWindows: oneOf('refuse', 'skip'),
  architecture: oneOf(...ARCHITECTURES),
  code: ((code) => ({ ...checkConstantContext({ code } as ConstantContext, 'plan').code })) satisfies Check,
  constants: ((value, name) => checkConstantContext(passing(constantNames)(value, name)!, name)) satisfies Check,
  choice: ((value, name) =>
    checkChoiceRequest(passing(['type', 'components', 'tasks'])(value, name)!, name)) satisfies Check,
  usePreviousSetupType: checkBoolean,
  usePreviousTasks: checkBoolean,
  skipped: listOf(record(texts('target', 'reason'), {})),
  appMutex: mutexNames,
  setupMutex: mutexNames,
  ...choiceMembers,
  mode: oneOf('admin', 'user'),
  bitness: oneOf(32, 64),
  codePage: oneOf(...ANSI_CODE_PAGES),
  payload,
  payloadOptions: archiveOptions('password', 'sha256', 'offset', 'length'),
  uninstallCommand: checkPath,
  uninstallInfo: record(
    {},
    {
      ...texts('displayName', 'displayIcon', 'quietUninstallCommand', 'modifyCommand', 'readme', 'contact'),
      ...texts('publisherUrl', 'supportUrl', 'supportPhone', 'updatesUrl', 'comments'),
      estimatedSize: (value, name) => checkInteger(value, name, 0, Number.MAX_SAFE_INTEGER),
      values: textsByName,
    },
  ),
}

/** The rules that concern several members. */
export function checkHeader(plan: PlanHeader): PlanHeader {
  if (plan.dir === undefined && plan.defaultDir === undefined)
    throw invalidType('plan.dir', 'a string, unless the plan has a defaultDir', plan.dir)
  if (plan.allowDowngrade === false && !isComparable(plan.appVersion))
    throw invalidValue('plan.appVersion', 'a version that starts with a number, for allowDowngrade', plan.appVersion)
  return headerOffWindows(withListingSettled(plan))
}

export const withListingSettled = (plan: PlanHeader): PlanHeader =>
  plan.uninstallable === false || plan.createUninstallRegKey === false ? { ...plan, uninstallCommand: undefined } : plan

export const keepsReceipt = (plan: PlanHeader): boolean =>
  plan.uninstallable !== false && (plan.defaultDir ?? plan.uninstallCommand) !== undefined
