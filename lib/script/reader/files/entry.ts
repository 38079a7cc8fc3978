// One line of [Files], before its Source is looked for.
import { Span } from '../../../constants/syntax'
import { hasWildcard } from '../../../files'
import type { SetupFile } from '../../setup-info'
import { attributesOf, CONDITIONS, conditionsOf, permissionsOf } from '../syntax/common'
import { checkConstants } from '../syntax/constants'
import { ANY, EXPANDED, FILLED, NO_QUOTES, REQUIRED, type Entry, type Form } from '../syntax/entry'
import { listOf, lower, parseSize, shown, trim, words } from '../syntax/values'

export const LONGEST_PATTERN = 259

const STORED_FLAGS = words(`confirmoverwrite uninsneveruninstall restartreplace deleteafterinstall regserver regtypelib
  sharedfile comparetimestamp fontisnttruetype skipifsourcedoesntexist overwritereadonly onlyifdestfileexists noregerror
  uninsrestartdelete onlyifdoesntexist ignoreversion promptifolder dontcopy uninsremovereadonly recursesubdirs
  replacesameversion dontverifychecksum uninsnosharedfileprompt createallsubdirs 32bit 64bit setntfscompression
  unsetntfscompression gacinstall download extractarchive issigverify external`)

const COMPILER_FLAGS = words(`allowunsafefiles isreadme nocompression noencryption notimestamp sign signcheck signonce
  solidbreak sortfilesbyextension sortfilesbyname touch`)

const PARAMETERS = {
  ...CONDITIONS,
  Source: REQUIRED | FILLED | NO_QUOTES,
  DestDir: FILLED | NO_QUOTES | EXPANDED,
  DestName: FILLED | NO_QUOTES | EXPANDED,
  CopyMode: ANY,
  Attribs: ANY,
  Permissions: ANY,
  FontInstall: FILLED,
  StrongAssemblyName: FILLED,
  Excludes: ANY,
  ExternalSize: ANY,
  ExtractArchivePassword: EXPANDED,
  Hash: FILLED,
  ISSigAllowedKeys: FILLED,
  DownloadISSigSource: EXPANDED,
  DownloadUserName: FILLED | EXPANDED,
  DownloadPassword: FILLED | EXPANDED,
  Flags: ANY,
}

export type FileEntry = Entry<keyof typeof PARAMETERS>

const pairs = (first: string, others: string): [string, string][] => words(others).map((other) => [first, other])

export const FILES: Form<keyof typeof PARAMETERS> = {
  parameters: PARAMETERS,
  flags: [...STORED_FLAGS, ...COMPILER_FLAGS],
  rivals: [
    ['32bit', '64bit'],
    ['setntfscompression', 'unsetntfscompression'],
    ['sign', 'signonce', 'signcheck', 'external'],
    ...pairs('notimestamp', 'touch comparetimestamp'),
    ...pairs('download', 'comparetimestamp skipifsourcedoesntexist'),
  ],
  needs: [
    ['createallsubdirs', 'recursesubdirs'],
    ['dontverifychecksum', 'nocompression'],
    ['gacinstall', 'StrongAssemblyName'],
    ['ExternalSize', 'external'],
    ['ISSigAllowedKeys', 'issigverify'],
    ...pairs('download', 'external ignoreversion DestName ExternalSize'),
    ...pairs('extractarchive', 'external ignoreversion'),
  ],
}

/** The flag that has replaced each value of the obsolete CopyMode. */
const COPY_MODES = new Map(
  Object.entries({
    normal: 'promptifolder',
    onlyifdoesntexist: 'onlyifdoesntexist',
    alwaysoverwrite: 'ignoreversion',
    alwaysskipifsameorolder: '',
    dontcopy: 'dontcopy',
  }),
)

const LASTING_FLAGS = words('restartreplace uninsneveruninstall regserver regtypelib sharedfile gacinstall')

const OPTIONAL_TEXTS = [
  ['downloadUserName', 'DownloadUserName'],
  ['downloadPassword', 'DownloadPassword'],
  ['extractArchivePassword', 'ExtractArchivePassword'],
] as const

/** In lower case. */
export function excludesOf(entry: FileEntry): string[] {
  const patterns = listOf(entry.text('Excludes').toLowerCase(), ',')
  if (patterns.some(({ length }) => length > LONGEST_PATTERN)) entry.fail('A pattern in Excludes is too long')
  return patterns
}

/** In a URL or inside a constant, `?` and `*` are no wildcards. */
function givesManyFiles(entry: FileEntry): boolean {
  const { flags } = entry
  const source = entry.text('Source')
  if (flags.has('download')) return false
  if (!flags.has('external')) return hasWildcard(source)
  return flags.has('extractarchive') || ['*', '?'].some((sign) => new Span(source).cut(sign)[1])
}

function addImpliedFlags(entry: FileEntry, folder: string): void {
  const { flags } = entry
  flags.add(entry.parse('CopyMode', (text) => COPY_MODES.get(lower(trim(text))), ''))
  if (folder === '{tmp}') flags.add('deleteafterinstall')
  if (!flags.has('deleteafterinstall')) return
  const [lasting] = entry.flagsAmong(LASTING_FLAGS)
  if (lasting) entry.fail(`A file that is deleted after the installation cannot have the flag ${lasting}`)
  flags.add('uninsneveruninstall')
}

/** As for an external file without a DestName: the `destination` is only the folder, and ends in a separator. */
export function describeEntry(entry: FileEntry): SetupFile {
  const { flags } = entry
  if (!entry.has('DestDir') && !flags.has('dontcopy')) entry.fail('The entry needs the parameter DestDir')
  const folder = entry.text('DestDir') || '{tmp}'
  if (new Span(entry.text('DestName')).cut('\\')[1]) entry.fail('DestName must not contain "\\"')
  if (flags.has('external')) checkConstants(entry.text('Source'), entry.script, entry.line)
  if (entry.has('DestName') && givesManyFiles(entry)) entry.fail('A wildcard or an archive cannot have a DestName')
  addImpliedFlags(entry, folder)
  const font = entry.text('FontInstall')
  const file: SetupFile = {
    destination: /[\\/]/.test(folder.at(-1)!) ? folder : `${folder}\\`,
    path: undefined,
    source: entry.text('Source'),
    size: entry.parse('ExternalSize', parseSize, 0),
    mtime: undefined,
    version: undefined,
    checksum: undefined,
    attributes: attributesOf(entry),
    permissions: permissionsOf(entry, 'file'),
    fontInstall: font && !flags.has('fontisnttruetype') ? `${font} (TrueType)` : font,
    strongAssemblyName: entry.text('StrongAssemblyName'),
    excludes: excludesOf(entry).join(','),
    flags: entry.flagsAmong(STORED_FLAGS),
    ...conditionsOf(entry),
  }
  if (entry.has('Hash')) file.hash = entry.parse('Hash', (text) => /^[\da-f]{64}$/.exec(lower(text))?.[0])
  for (const [member, name] of OPTIONAL_TEXTS) if (entry.text(name)) file[member] = entry.text(name)
  return file
}

const PARTS_OF_WINDOWS =
  /^(advapi32|comctl32|comdlg32|gdi32|kernel32|mscoree|riched32|shdocvw|shell32|shlwapi|urlmon|user32|uxtheme|wininet)\.dll$/i
const SHARED_SERVERS = /^((comcat|msvbvm50|msvbvm60|oleaut32|olepro32)\.dll|stdole2\.tlb)$/i

/** The compiler refuses files that are known to break Windows. */
export function checkHarmless(entry: FileEntry, folder: string, name: string): void {
  const { flags } = entry
  if (flags.has('allowunsafefiles')) return
  if (folder === '{sys}\\') {
    if (PARTS_OF_WINDOWS.test(name)) entry.fail(`${shown(name)} is part of Windows, and must not be replaced`)
  } else if ((flags.has('regserver') || flags.has('regtypelib')) && SHARED_SERVERS.test(name)) {
    entry.fail(`${shown(name)} can be registered only in {sys}`)
  }
}
