import { checkInteger, checkPath, invalidValue } from '../../../core'
import { checkHeaders, invalidSecret } from '../../../download/address'
import { hasWildcard } from '../../../files'
import { checkSha256 } from '../../../hash/expected-digest'
import type { AcquiredMembers } from '../../acquire/sources'
import { archiveOptions, entryOf, flagsOf, has, listOf, type Check, type EntryHooks } from '../../plan'
import { propertyMembers, windowsPropertyOf, type Attribute, type FilePermission } from '../shared/properties'

// prettier-ignore
const fileFlags = [
  '32bit', '64bit', 'comparetimestamp', 'confirmoverwrite', 'createallsubdirs', 'deleteafterinstall', 'download',
  'external', 'extractarchive', 'fontisnttruetype', 'ignoreversion', 'isreadme', 'noregerror',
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
  destDir: string
  /** Another name for the file. Not for a source with wildcards. */
  destName?: string | undefined
  /** Patterns matched against the end of each relative path, or against its start if they begin with a separator. */
  excludes?: readonly string[] | undefined
  flags?: readonly FileFlag[] | undefined
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly FilePermission[] | undefined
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

/** Each member's check, and the flags of which it needs one. */
const acquiredMembers: Record<keyof AcquiredMembers, [Check, ...FileFlag[]]> = {
  sha256: [checkSha256, 'download', 'extractarchive'],
  size: [checkInteger, 'download'],
  headers: [checkHeaders, 'download'],
  downloadUserName: [secret, 'download'],
  downloadPassword: [secret, 'download'],
  extractArchivePassword: [secret, 'extractarchive'],
  extractArchiveOptions: [archiveOptions('strip'), 'extractarchive'],
}

const fileShape = entryOf(
  { source, destDir: checkPath },
  {
    destName: checkPath,
    excludes: listOf(checkPath),
    flags,
    fontInstall: checkPath,
    ...propertyMembers,
    ...Object.fromEntries(Object.entries(acquiredMembers).map(([member, [check]]) => [member, check])),
  },
)

function checkAcquiring(file: FileEntry, name: string): void {
  for (const [member, [, ...needed]] of Object.entries(acquiredMembers)) {
    if (!(member in file) || needed.some((flag) => has(file, flag))) continue
    throw invalidSecret(`${name}.${member}`, `left out without the flag '${needed.join("' or '")}'`)
  }
  if (!has(file, 'download') && looksLikeUrl(file.source))
    throw invalidSecret(`${name}.source`, "a path, unless the entry has the flag 'download'")
  if (has(file, 'download') && has(file, 'comparetimestamp') && !has(file, 'extractarchive'))
    throw invalidValue(`${name}.flags`, "without 'comparetimestamp', since a download has no time", file.flags)
}

export function fileEntry(value: unknown, name: string): FileEntry {
  const file = fileShape(value, name) as FileEntry
  checkAcquiring(file, name)
  if (file.destName !== undefined && !has(file, 'download') && hasWildcard(file.source.split(/[\\/]/).at(-1)!)) {
    throw invalidValue(`${name}.destName`, 'left out when the source has wildcards', file.destName)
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
