import { isDate } from 'node:util/types'
import { checkInteger, checkPath, invalidType, invalidValue } from '../../../core'
import { checkHeaders, invalidSecret } from '../../../download/address'
import { hasWildcard } from '../../../files'
import { checkSha256 } from '../../../hash/expected-digest'
import { expectsDigest } from '../../acquire/expected-digests'
import type { AcquiredMembers } from '../../acquire/sources'
import { archiveOptions, entryOf, flagsOf, has, listOf, type Check, type EntryHooks } from '../../plan'
import { propertyMembers, windowsPropertyOf, type Attribute, type FilePermission } from '../shared/properties'

// prettier-ignore
const fileFlags = [
  '32bit', '64bit', 'comparetimestamp', 'confirmoverwrite', 'createallsubdirs', 'deleteafterinstall', 'download',
  'external', 'extractarchive', 'fontisnttruetype', 'ignoreversion', 'isreadme', 'keepchanged', 'noregerror',
  'onlyifdestfileexists', 'onlyifdoesntexist',
  'overwritereadonly', 'promptifolder', 'recursesubdirs', 'regserver', 'regtypelib', 'replacesameversion',
  'restartreplace', 'setntfscompression', 'sharedfile', 'skipifsourcedoesntexist', 'uninsneveruninstall',
  'uninsnosharedfileprompt', 'uninsremovereadonly', 'uninsrestartdelete', 'unsetntfscompression',
] as const

/** A flag of a file entry. */
export type FileFlag = (typeof fileFlags)[number]

/** Files to install. */
export interface FileEntry extends EntryHooks, AcquiredMembers {
  /**
   * A path in the payload, or on disk, where it may hold constants. Its last part may hold `*` and `?`. With the flag
   * `download` it is a URL, which may hold constants too.
   */
  source: string
  /**
   * The position of the file in the payload's `archive.entries()`, which tells apart files that have one path. `source`
   * is then that entry's `path`, taken literally.
   */
  entryIndex?: number | undefined
  destDir: string
  /** Another name for the file. Not for a source with wildcards. */
  destName?: string | undefined
  /** Patterns matched against the end of each relative path, or against its start if they begin with a separator. */
  excludes?: readonly string[] | undefined
  flags?: readonly FileFlag[] | undefined
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly FilePermission[] | undefined
  /** The expected SHA-256, in hex, of a source that is a single file, a download or an archive. */
  sha256?: string | undefined
  /** The time that the installed files get in place of their sources': also milliseconds since 1970, or ISO 8601 text. */
  mtime?: Date | number | string | undefined
  /** Registers the file as the font of this name. */
  fontInstall?: string | undefined
}

const flags = flagsOf(
  fileFlags,
  ['32bit', '64bit'],
  ['ignoreversion', 'replacesameversion'],
  ['setntfscompression', 'unsetntfscompression'],
  ['download', 'skipifsourcedoesntexist'],
)

/** Like `checkPath`, for text that its error must not repeat. */
const secret: Check = (value, name) => {
  if (typeof value !== 'string') throw invalidSecret(name, 'a string', 'ERR_INVALID_ARG_TYPE')
  if (value.includes('\0')) throw invalidSecret(name, 'a string without NUL characters')
  return value
}

const looksLikeUrl = (value: unknown): boolean =>
  value instanceof URL || (typeof value === 'string' && /^https?:\/\//i.test(value))

const source: Check = (value, name) => (looksLikeUrl(value) ? secret(value, name) : checkPath(value, name))

const ISO_TIME = /^(\d{4}-\d\d-(\d\d))(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)?)?$/
/** Windows has no earlier time, and to it zero means "leave the time as it is". */
const EARLIEST_TIME = Date.UTC(1601, 0, 2)
const LATEST_TIME = Date.UTC(10_000, 0, 1) - 1

/** `Date.parse` also takes "5", and the 30th of February. */
function parseTime(text: string): number {
  const [, date = '', day] = ISO_TIME.exec(text) ?? []
  return new Date(date).getUTCDate() === Number(day) ? Date.parse(text) : NaN
}

/** Gives whole milliseconds. */
const mtime: Check = (value, name) => {
  const time = isDate(value) ? value.getTime() : typeof value === 'string' ? parseTime(value) : value
  if (typeof time !== 'number') throw invalidType(name, 'a Date, a number or a string', value)
  if (time >= EARLIEST_TIME && time <= LATEST_TIME) return Math.round(time)
  throw invalidValue(name, 'a time between the years 1601 and 9999, in milliseconds or as ISO 8601 text', value)
}

/** Each member's check, and the flag that it needs. */
const acquiredMembers: Record<keyof AcquiredMembers, [Check, FileFlag]> = {
  size: [checkInteger, 'download'],
  headers: [checkHeaders, 'download'],
  downloadUserName: [secret, 'download'],
  downloadPassword: [secret, 'download'],
  extractArchivePassword: [secret, 'extractarchive'],
  extractArchiveOptions: [archiveOptions('strip'), 'extractarchive'],
}

const acquiredNames = Object.keys(acquiredMembers) as (keyof AcquiredMembers)[]

const fileShape = entryOf(
  { source, destDir: checkPath },
  {
    entryIndex: checkInteger,
    destName: checkPath,
    excludes: listOf(checkPath),
    flags,
    fontInstall: checkPath,
    sha256: checkSha256,
    mtime,
    ...propertyMembers,
    ...Object.fromEntries(Object.entries(acquiredMembers).map(([member, [check]]) => [member, check])),
  },
)

function checkAcquiring(file: FileEntry, name: string): void {
  for (const member of acquiredNames) {
    const needed = acquiredMembers[member][1]
    if (member in file && !has(file, needed))
      throw invalidSecret(`${name}.${member}`, `left out without the flag '${needed}'`)
  }
  if (!has(file, 'download') && file.entryIndex === undefined && looksLikeUrl(file.source))
    throw invalidSecret(`${name}.source`, "a path, unless the entry has the flag 'download'")
  if (
    has(file, 'download') &&
    has(file, 'comparetimestamp') &&
    !has(file, 'extractarchive') &&
    file.mtime === undefined
  )
    throw invalidValue(`${name}.flags`, "without 'comparetimestamp', since a download has no time", file.flags)
}

/** An index names one file of the payload, so nothing is searched for. */
function checkIndexed(file: FileEntry, name: string): void {
  const isArchive = has(file, 'extractarchive')
  const flag = (['download', 'external', ...(isArchive ? [] : (['recursesubdirs'] as const))] as const).find((each) =>
    has(file, each),
  )
  if (flag) throw invalidValue(`${name}.entryIndex`, `left out with the flag '${flag}'`, file.entryIndex)
  if (file.excludes?.length && !isArchive)
    throw invalidValue(`${name}.excludes`, 'left out when the entry has an entryIndex', file.excludes)
}

export function fileEntry(value: unknown, name: string): FileEntry {
  const file = fileShape(value, name) as FileEntry
  checkAcquiring(file, name)
  if (file.entryIndex !== undefined) checkIndexed(file, name)
  const isPattern =
    file.entryIndex === undefined && !has(file, 'download') && hasWildcard(file.source.split(/[\\/]/).at(-1)!)
  if (file.destName !== undefined && isPattern) {
    throw invalidValue(`${name}.destName`, 'left out when the source has wildcards', file.destName)
  }
  if (expectsDigest(file) && (isPattern || has(file, 'recursesubdirs'))) {
    throw invalidValue(
      `${name}.sha256`,
      "left out when the source has wildcards, or with 'recursesubdirs'",
      file.sha256,
    )
  }
  if (has(file, 'createallsubdirs') && !has(file, 'recursesubdirs') && !has(file, 'extractarchive')) {
    throw invalidValue(`${name}.flags`, "with 'recursesubdirs' when it has 'createallsubdirs'", file.flags)
  }
  return file
}

export function windowsFeatureOf(entry: FileEntry): string | undefined {
  const flag = (['regserver', 'regtypelib', 'sharedfile'] as const).find((each) => has(entry, each))
  return windowsPropertyOf(entry) || (flag ? `The flag '${flag}'` : entry.fontInstall && 'fontInstall')
}
