// The members of a plan that describe the program as a whole, as the [Setup] section of an Inno Setup script does.
import type { ArchiveOptions, Source } from '../../archive'
import { checkPath, checkText, type WorkOptions } from '../../core'
import { oneOf, record, reviveBuffer, texts, type Check } from './checks'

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
}

export interface PlanHeader {
  /** Identifies the program across versions. It is taken as it is, so a GUID needs no doubled brace. */
  appId: string
  appName: string
  appVersion: string
  publisher?: string | undefined
  /** Becomes `{app}`. */
  dir: string
  /** The default is `admin` in an elevated process. */
  mode?: 'admin' | 'user' | undefined
  /** The default is the OS's. */
  bitness?: 32 | 64 | undefined
  /** The last part of `{group}`. The default is `appName`. */
  groupName?: string | undefined
  /** `{language}`. */
  language?: string | undefined
  /** An archive that holds the files' sources. Without it, or with the flag `external`, they are on disk. */
  payload?: Source | undefined
  /** How to open the payload, as for `openArchive`. */
  payloadOptions?: Omit<ArchiveOptions, keyof WorkOptions | 'filter' | 'strip' | 'overwrite'> | undefined
  /** A command line. With it, the program appears under Installed apps. */
  uninstallCommand?: string | undefined
  uninstallInfo?: UninstallInfo | undefined
}

const payloadOptionNames = [
  'password',
  'sha256',
  'offset',
  'length',
  'memoryLimit',
  'maxOutputSize',
  'maxEntries',
  'maxKeyIterations',
  'language',
  'components',
  'codePage',
] satisfies (keyof NonNullable<PlanHeader['payloadOptions']>)[]

/** `openArchive` checks it. */
const passedOn: Check = (value) => value

/** JSON turns a `file:` URL into text. */
const payload: Check = (value) =>
  typeof value === 'string' && value.startsWith('file://') ? new URL(value) : reviveBuffer(value)

export const requiredMembers = { appId: checkPath, appName: checkPath, appVersion: checkText, dir: checkPath }

export const optionalMembers = {
  ...texts('publisher', 'groupName', 'language'),
  mode: oneOf('admin', 'user'),
  bitness: oneOf(32, 64),
  payload,
  payloadOptions: record({}, Object.fromEntries(payloadOptionNames.map((name) => [name, passedOn]))),
  uninstallCommand: checkPath,
  uninstallInfo: record(
    {},
    {
      ...texts('displayName', 'displayIcon', 'quietUninstallCommand', 'modifyCommand', 'readme', 'contact'),
      ...texts('publisherUrl', 'supportUrl', 'supportPhone', 'updatesUrl', 'comments'),
    },
  ),
}
