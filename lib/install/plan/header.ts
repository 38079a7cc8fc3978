// The members of a plan that describe the program as a whole, as the [Setup] section of an Inno Setup script does.
import type { ArchiveOptions, Source } from '../../archive'
import { checkBoolean, checkInteger, checkObject, checkPath, checkText } from '../../core'
import { invalidType, invalidValue, type WorkOptions } from '../../core'
import { ANSI_CODE_PAGES } from '../../text/code-pages'
import { oneOf, record, reviveBuffer, texts, type Check } from './checks'
import { choiceMembers, type Choices } from './choice'
import { mutexNames, type MutexNames } from './mutex-names'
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
  /** With false, no journal, receipt or entry under Installed apps stays. */
  uninstallable?: boolean | undefined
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

/** `openArchive` checks it. */
const passedOn: Check = (value) => value

/** Checks the options of an archive: those that all share, and `more`. */
export const archiveOptions = (...more: (keyof ArchiveOptions)[]): Check =>
  record({}, Object.fromEntries([...more, ...unpackingNames].map((name) => [name, passedOn])))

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

export const requiredMembers = { appId: checkPath, appName: checkPath, appVersion: checkText }

export const optionalMembers = {
  ...texts('publisher', 'groupName', 'language'),
  dir: checkPath,
  defaultDir: checkPath,
  sharedDir: checkBoolean,
  removeObsolete: checkBoolean,
  allowDowngrade: checkBoolean,
  uninstallable: checkBoolean,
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
  return plan.uninstallable === false ? { ...plan, uninstallCommand: undefined } : plan
}

export const keepsReceipt = (plan: PlanHeader): boolean =>
  plan.uninstallable !== false && (plan.defaultDir ?? plan.uninstallCommand) !== undefined
