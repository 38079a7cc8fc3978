import { checkPath, invalidValue } from '../../../core'
import { hasWildcard } from '../../../files'
import { entryOf, flagsOf, has, listOf, type EntryHooks } from '../../plan'
import { propertyMembers, windowsPropertyOf, type Attribute, type FilePermission } from '../shared/properties'

// prettier-ignore
const fileFlags = [
  '32bit', '64bit', 'comparetimestamp', 'confirmoverwrite', 'createallsubdirs', 'deleteafterinstall', 'external',
  'fontisnttruetype', 'ignoreversion', 'isreadme', 'noregerror', 'onlyifdestfileexists', 'onlyifdoesntexist',
  'overwritereadonly', 'promptifolder', 'recursesubdirs', 'regserver', 'regtypelib', 'replacesameversion',
  'restartreplace', 'setntfscompression', 'sharedfile', 'skipifsourcedoesntexist', 'uninsneveruninstall',
  'uninsnosharedfileprompt', 'uninsremovereadonly', 'uninsrestartdelete', 'unsetntfscompression',
] as const

/** A flag of a file entry. */
export type FileFlag = (typeof fileFlags)[number]

/** Files to install. */
export interface FileEntry extends EntryHooks {
  /** A path in the payload, or on disk, where it may hold constants. Its last part may hold `*` and `?`. */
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
)

const fileShape = entryOf(
  { source: checkPath, destDir: checkPath },
  { destName: checkPath, excludes: listOf(checkPath), flags, fontInstall: checkPath, ...propertyMembers },
)

export function fileEntry(value: unknown, name: string): FileEntry {
  const file = fileShape(value, name) as FileEntry
  if (file.destName !== undefined && hasWildcard(file.source.split(/[\\/]/).at(-1)!)) {
    throw invalidValue(`${name}.destName`, 'left out when the source has wildcards', file.destName)
  }
  if (has(file, 'createallsubdirs') && !has(file, 'recursesubdirs')) {
    throw invalidValue(`${name}.flags`, "with 'recursesubdirs' when it has 'createallsubdirs'", file.flags)
  }
  return file
}

export function windowsFeatureOf(entry: FileEntry): string | undefined {
  const flag = (['regserver', 'regtypelib', 'sharedfile'] as const).find((each) => has(entry, each))
  return windowsPropertyOf(entry) || (flag ? `The flag '${flag}'` : entry.fontInstall && 'fontInstall')
}
