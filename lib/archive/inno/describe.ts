// Turns stored records back into what the script said.
import { Pacer } from '../../core/pace'
import type {
  SetupFile,
  SetupIcon,
  SetupInfo,
  SetupIniEntry,
  SetupLanguage,
  SetupMessage,
  SetupPermission,
  SetupRegistryEntry,
  SetupRunEntry,
  SetupTexts,
} from '../../script/setup-info'
import { formatVersion } from '../../system/pe/version-resource'
import { outlineOfCompiled } from './code-events'
import { CODE_PAGES, decodeDocument, encodingOf } from './code-pages'
import { corrupt, type Origin } from './errors'
import { filled, type RecordOf } from './fields'
import { architecturesOf, digestAlgorithm } from './header-record'
import type { ListedFile } from './listing'
import type { ICON, INI, LANGUAGE, MESSAGE, REGISTRY, RUN } from './records'
import type { SetupData } from './setup-data'

const GRANT_SIZE = 20
const MOST_GRANTS = 32

/** `ShowWindow` commands. */
const SHOW_FLAGS: Partial<Record<number, string>> = { 0: 'runhidden', 3: 'runmaximized', 7: 'runminimized' }

const ROOTS: Partial<Record<number, string>> = {
  1: 'HKA',
  0x8000_0000: 'HKCR',
  0x8000_0001: 'HKCU',
  0x8000_0002: 'HKLM',
  0x8000_0003: 'HKU',
  0x8000_0005: 'HKCC',
}

const CREDENTIALS = ['downloadUserName', 'downloadPassword', 'extractArchivePassword'] as const

const present = (flags: (string | undefined)[]): string[] => flags.filter((flag) => flag !== undefined)

/** Each list is parsed once, however many entries name it. */
const parsedGrants = new WeakMap<Buffer, SetupPermission[]>()

/** Entries name a list of grants by its index, or none by -1. */
function permissionsAt({ permissions }: SetupData, index: number, origin: Origin): SetupPermission[] {
  if (index === -1) return []
  const grants = permissions[index]?.grants
  if (!grants || grants.length % GRANT_SIZE !== 0 || grants.length > MOST_GRANTS * GRANT_SIZE) {
    throw corrupt(origin, 'an entry has invalid permissions')
  }
  if (!parsedGrants.has(grants)) parsedGrants.set(grants, parseGrants(grants))
  return [...parsedGrants.get(grants)!]
}

function parseGrants(grants: Buffer): SetupPermission[] {
  return Array.from({ length: grants.length / GRANT_SIZE }, (_, item) => {
    const grant = grants.subarray(item * GRANT_SIZE)
    const subauthorities = [grant.readUInt32LE(8), grant.readUInt32LE(12)].slice(0, grant[6])
    return { sid: ['S-1', grant.readUIntBE(0, 6), ...subauthorities].join('-'), accessMask: grant.readUInt32LE(16) }
  })
}

function describeTexts(stored: Record<keyof SetupTexts, Buffer>, codePage: number | undefined): SetupTexts {
  return {
    license: decodeDocument(stored.license, codePage),
    infoBefore: decodeDocument(stored.infoBefore, codePage),
    infoAfter: decodeDocument(stored.infoAfter, codePage),
  }
}

/** In an ANSI installer, what belongs to one language is in that language's code page. */
const codePageOf = (language: RecordOf<typeof LANGUAGE> | undefined, { codePage }: SetupData): number | undefined =>
  codePage !== undefined && language && CODE_PAGES.includes(language.codePage) ? language.codePage : codePage

function describeLanguage(language: RecordOf<typeof LANGUAGE>, data: SetupData): SetupLanguage {
  const { name, displayName, id, rightToLeft } = language
  const texts = describeTexts(language, codePageOf(language, data))
  return { name, displayName: displayName.toString('utf16le'), id, rightToLeft, ...texts }
}

function describeMessage({ name, value, language: index }: RecordOf<typeof MESSAGE>, data: SetupData): SetupMessage {
  const language = data.languages[index]
  return { name, value: encodingOf(codePageOf(language, data)).decode(value), language: language?.name }
}

function describeFile({ record, location, entry }: ListedFile, data: SetupData, origin: Origin): SetupFile {
  const hasVersion = location?.flags.includes('hasVersion')
  const isSigned = record.verification === 'signature'
  // Field by field, which for thousands of files is several times faster than spreading.
  const file: SetupFile = {
    destination: record.destination,
    path: entry?.path,
    source: record.source,
    size: location?.size ?? record.externalSize,
    mtime: entry?.mtime,
    version: location && hasVersion ? formatVersion(location.versionHigh, location.versionLow) : undefined,
    checksum: location && { algorithm: digestAlgorithm(data.version), digest: location.digest.toString('hex') },
    attributes: record.attributes,
    permissions: permissionsAt(data, record.permission, origin),
    fontInstall: record.fontInstall,
    strongAssemblyName: record.strongAssemblyName,
    excludes: record.excludes,
    flags: present([
      ...record.flags,
      record.bitness,
      isSigned ? 'issigverify' : undefined,
      location ? undefined : 'external',
    ]),
    components: record.components,
    tasks: record.tasks,
    languages: record.languages,
    check: record.check,
    beforeInstall: record.beforeInstall,
    afterInstall: record.afterInstall,
    minVersion: record.minVersion,
    onlyBelowVersion: record.onlyBelowVersion,
  }
  if (record.verification === 'hash') file.hash = record.hash.padEnd(64, '0')
  for (const member of CREDENTIALS) if (record[member]) file[member] = record[member]
  return file
}

function formatGuid(bytes: Buffer): string | undefined {
  if (bytes.every((byte) => byte === 0)) return undefined
  const guid = Buffer.from(bytes)
  guid.subarray(0, 4).swap32()
  guid.subarray(4, 8).swap16()
  return guid
    .toString('hex')
    .toUpperCase()
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}

function describeIcon({ toastActivator, show, closeOnExit, flags, ...icon }: RecordOf<typeof ICON>): SetupIcon {
  const appUserModelToastActivatorClsid = formatGuid(toastActivator)
  return { ...icon, appUserModelToastActivatorClsid, flags: present([...flags, SHOW_FLAGS[show], closeOnExit]) }
}

function describeIni(entry: RecordOf<typeof INI>): SetupIniEntry {
  const flags = entry.flags.filter((flag) => flag !== 'hasValue')
  return { ...entry, value: flags.length < entry.flags.length ? entry.value : undefined, flags }
}

function describeRegistry(record: RecordOf<typeof REGISTRY>, data: SetupData, origin: Origin): SetupRegistryEntry {
  const { root, subkey, permission, bitness, flags, ...entry } = record
  const rootName = ROOTS[root]
  if (!rootName) throw corrupt(origin, `a registry entry has the unknown root ${root}`)
  const isView = (flag: string): boolean => flag === '32bit' || flag === '64bit'
  const view = (bitness ?? flags.find(isView))?.slice(0, 2) ?? ''
  // Binary data has a character for each byte.
  const characters = data.codePage === undefined ? Buffer.from(entry.data.toString('utf16le'), 'latin1') : entry.data
  return {
    key: rootName + view + (subkey && `\\${subkey}`),
    ...entry,
    data: entry.type === 'binary' ? Buffer.from(characters) : encodingOf(data.codePage).decode(entry.data),
    permissions: permissionsAt(data, permission, origin),
    flags: flags.filter((flag) => !isView(flag)),
  }
}

function describeRun({ show, wait, bitness, flags, ...entry }: RecordOf<typeof RUN>): SetupRunEntry {
  return { ...entry, flags: present([...flags, bitness, wait, SHOW_FLAGS[show]]) }
}

/** The header's own fields. Those that were bits or sets in early versions take the form that they have now. */
function describeHeader({ header, codePage }: SetupData, origin: Origin) {
  const directive = (text: string, option: (typeof header.options)[number]): string =>
    text || (header.options.includes(option) ? 'yes' : 'no')
  /** From 6.7 the script's own spelling is stored. */
  const usePrevious = (...stored: Parameters<typeof directive>): string =>
    directive(...stored)
      .replace(/^(yes|true|1)$/i, 'yes')
      .replace(/^(no|false|0)$/i, 'no')
  return {
    appName: header.appName,
    appVerName: header.appVerName,
    appVersion: header.appVersion,
    appId: header.appId,
    publisher: header.publisher,
    publisherUrl: header.publisherUrl,
    supportUrl: header.supportUrl,
    supportPhone: header.supportPhone,
    updatesUrl: header.updatesUrl,
    copyright: header.copyright,
    contact: header.contact,
    comments: header.comments,
    readmeFile: header.readmeFile,
    modifyPath: header.modifyPath,
    appMutex: header.appMutex,
    setupMutex: header.setupMutex,
    defaultDirName: header.defaultDirName,
    defaultGroupName: header.defaultGroupName,
    uninstallFilesDir: header.uninstallFilesDir,
    uninstallDisplayName: header.uninstallDisplayName,
    uninstallDisplayIcon: header.uninstallDisplayIcon,
    uninstallable: directive(header.uninstallable, 'Uninstallable'),
    createUninstallRegKey: directive(header.createUninstallRegKey, 'CreateUninstallRegKey'),
    changesEnvironment: directive(header.changesEnvironment, 'ChangesEnvironment'),
    changesAssociations: directive(header.changesAssociations, 'ChangesAssociations'),
    usePreviousAppDir: usePrevious(header.usePreviousAppDir, 'UsePreviousAppDir'),
    usePreviousGroup: usePrevious(header.usePreviousGroup, 'UsePreviousGroup'),
    usePreviousSetupType: usePrevious(header.usePreviousSetupType, 'UsePreviousSetupType'),
    usePreviousTasks: usePrevious(header.usePreviousTasks, 'UsePreviousTasks'),
    usePreviousUserInfo: usePrevious(header.usePreviousUserInfo, 'UsePreviousUserInfo'),
    usePreviousLanguage: header.options.includes('UsePreviousLanguage'),
    usePreviousPrivileges: header.options.includes('UsePreviousPrivileges'),
    createAppDir: header.options.includes('CreateAppDir'),
    alwaysRestart: header.options.includes('AlwaysRestart'),
    alwaysUsePersonalGroup: header.options.includes('AlwaysUsePersonalGroup'),
    restartIfNeededByRun: header.options.includes('RestartIfNeededByRun'),
    uninstallRestartComputer: header.options.includes('UninstallRestartComputer'),
    userInfoPage: header.options.includes('UserInfoPage'),
    defaultUserInfoName: header.defaultUserInfoName,
    defaultUserInfoOrg: header.defaultUserInfoOrg,
    defaultUserInfoSerial: header.defaultUserInfoSerial,
    languageDetectionMethod: header.languageDetectionMethod,
    uninstallDisplaySize: header.uninstallDisplaySize,
    privilegesRequiredOverridesAllowed: [...header.privilegeOverrides],
    architecturesAllowed: architecturesOf(header).allowed,
    architecturesInstallIn64BitMode: architecturesOf(header).in64BitMode,
    minVersion: header.minVersion,
    onlyBelowVersion: header.onlyBelowVersion,
    privilegesRequired: header.privilegesRequired,
    extraDiskSpaceRequired: header.extraDiskSpaceRequired,
    compression: header.compression,
    passwordProtected: header.options.includes('Password'),
    hasCode: header.code.length > 0,
    ...outlineOfCompiled(header.code, origin),
    ...describeTexts(header, codePage),
  }
}

/** Records share their lists of flags. */
const withOwnFlags = <T extends { flags: readonly string[] }>(record: T) => ({ ...record, flags: [...record.flags] })

export async function describeSetup(
  data: SetupData,
  files: ListedFile[],
  signal: AbortSignal | undefined,
  origin: Origin,
): Promise<SetupInfo> {
  const pacer = new Pacer(signal)
  const each = <Stored extends object, Result>(records: Stored[], describe: (record: Stored) => Result) =>
    pacer.map(records, (record) => describe(filled(record)))
  return {
    dataVersion: data.version.name,
    codePage: data.codePage,
    ...describeHeader(data, origin),
    encryption: data.encryption,
    diskSpanning: data.parts.data === undefined,
    languages: await each(data.languages, (language) => describeLanguage(language, data)),
    messages: await each(data.messages, (message) => describeMessage(message, data)),
    types: await each(data.types, withOwnFlags),
    components: await each(data.components, (part) =>
      withOwnFlags({ ...part, types: part.types.match(/[^\s,]+/g) ?? [] }),
    ),
    tasks: await each(data.tasks, withOwnFlags),
    dirs: await each(data.dirs, ({ permission, ...dir }) =>
      withOwnFlags({ ...dir, permissions: permissionsAt(data, permission, origin) }),
    ),
    files: await pacer.map(files, (file) => describeFile(file, data, origin)),
    icons: await each(data.icons, describeIcon),
    ini: await each(data.ini, describeIni),
    registry: await each(data.registry, (entry) => describeRegistry(entry, data, origin)),
    installDelete: await pacer.map(data.installDelete, filled),
    uninstallDelete: await pacer.map(data.uninstallDelete, filled),
    run: await each(data.run, describeRun),
    uninstallRun: await each(data.uninstallRun, describeRun),
  }
}
