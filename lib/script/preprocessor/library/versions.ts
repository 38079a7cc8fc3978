// Version numbers, and the version resources of files. A packed version has four numbers of 16 bits.
import { readVersionAt } from '../../../system/pe/file-version'
import type { VersionResource } from '../../../system/pe/version-resource'
import { Fault, shown } from '../state/fault'
import type { Session } from '../state/session'
import { sameText } from '../state/text'
import { int64, toInteger, type Value, type Variable } from '../state/values'
import { findFile, rethrowAsFault } from './disk'
import { func, int, macro, ref, str, type Entries, type Entry } from './entries'

async function resourceOf(session: Session, name: string): Promise<VersionResource | undefined> {
  const path = findFile(session, name)
  if (!path) return undefined
  session.budget.spend(1000)
  return readVersionAt(path, session.reading.signal).catch(rethrowAsFault)
}

const fileVersion = async (session: Session, name: string): Promise<Value> =>
  (await resourceOf(session, name))?.fileVersion ?? null

/** `language` has the code page in its upper half. Without it, the languages that the file declares are tried in turn. */
async function stringInfo(session: Session, name: string, key: string, language?: bigint): Promise<Value> {
  const resource = await resourceOf(session, name)
  const hex = (half: bigint): string => (half & 0xffffn).toString(16).padStart(4, '0')
  for (const table of new Set(language === undefined ? resource?.languages : [hex(language) + hex(language >> 16n)])) {
    const found = Object.entries(resource?.tables.get(table) ?? {}).find(([each]) => sameText(each, key))
    if (found) return found[1]
  }
  return null
}

/** The most significant first. */
const split = (packed: bigint, count: number, bits: number): bigint[] =>
  Array.from({ length: count }, (_, index) => BigInt.asUintN(bits, packed >> BigInt(bits * (count - 1 - index))))

const pack = (parts: bigint[], bits: number): bigint =>
  parts.reduce((packed, part) => (packed << BigInt(bits)) | BigInt.asUintN(bits, part), 0n)

function assign(targets: Variable[], values: bigint[]): void {
  for (const [index, target] of targets.entries()) target.value = values[index]!
}

/** Where there are fewer than four numbers, the compiler takes the last one for the build. */
function parseVersion(text: string): bigint {
  const parts = text.split('.')
  const leading = parts.splice(0, Math.min(parts.length - 1, 3))
  return pack([leading[0] ?? '', leading[1] ?? '', leading[2] ?? '', parts.join('.')].map(toInteger), 16)
}

function decodeVer(version: bigint, digits: bigint): string {
  const parts = split(version, 4, 8)
  return parts.slice(0, Math.max(1, Math.min(Number(digits), parts[3] ? 4 : 3))).join('.')
}

/** Gives a file's version as text, and shares its 64 bits among the variables. */
const versionInto = (...names: string[]): Entry =>
  macro([str('FileName'), ...names.map((name) => ref(name))], async (session, file: string, ...targets: Variable[]) => {
    const text = (await resourceOf(session, file))?.fileVersion
    // The compiler puts up with a missing version only when it is asked for the four components.
    if (!text && names.length < 4) throw new Fault(`${shown(file)} is missing or has no version`)
    if (text) assign(targets, split(parseVersion(text), names.length, 64 / names.length).map(int64))
    return text ?? ''
  })

const unpackInto = (...names: string[]): Entry =>
  macro([int('Version'), ...names.map((name) => ref(name))], (_, packed: bigint, ...targets: Variable[]) =>
    assign(targets, split(packed, names.length, 64 / names.length)),
  )

const packFrom = (...names: string[]): Entry =>
  macro(
    names.map((name) => int(name)),
    (_, ...parts: bigint[]) => pack(parts, 64 / names.length),
  )

const namedInfo = (key: string): Entry =>
  macro([str('FileName')], (session, name: string) => stringInfo(session, name, key))

const COMPONENTS = ['Major', 'Minor', 'Rev', 'Build']

export const VERSION_ENTRIES: Entries = {
  GetVersionNumbersString: func('s', fileVersion),
  GetFileVersion: macro([str('FileName')], fileVersion),
  GetVersionComponents: versionInto(...COMPONENTS),
  ParseVersion: versionInto(...COMPONENTS),
  GetVersionNumbers: versionInto('MS', 'LS'),
  GetPackedVersion: versionInto('Version'),

  GetStringFileInfo: func('ss|i', stringInfo),
  GetFileCompany: namedInfo('CompanyName'),
  GetFileDescription: namedInfo('FileDescription'),
  GetFileVersionString: namedInfo('FileVersion'),
  GetFileCopyright: namedInfo('LegalCopyright'),
  GetFileOriginalFilename: namedInfo('OriginalFilename'),
  GetFileProductVersion: namedInfo('ProductVersion'),

  PackVersionNumbers: packFrom('VersionMS', 'VersionLS'),
  PackVersionComponents: packFrom(...COMPONENTS),
  UnpackVersionNumbers: unpackInto('VersionMS', 'VersionLS'),
  UnpackVersionComponents: unpackInto(...COMPONENTS),
  VersionToStr: macro([int('Version')], (_, packed: bigint) => split(packed, 4, 16).join('.')),
  StrToVersion: macro([str('Version')], (_, text: string) => parseVersion(text)),
  SamePackedVersion: func('ii', (_, a: bigint, b: bigint) => a === b),
  ComparePackedVersion: func('ii', (_, a: bigint, b: bigint) =>
    Math.sign(Number(BigInt.asUintN(64, a) - BigInt.asUintN(64, b))),
  ),
  EncodeVer: macro(
    [int('Major'), int('Minor'), int('Revision', 0n), int('Build', -1n)],
    (_, major: bigint, minor: bigint, revision: bigint, build: bigint) =>
      pack([major, minor, revision, build < 0 ? 0n : build], 8),
  ),
  DecodeVer: macro([int('Version'), int('Digits', 3n)], (_, version: bigint, digits: bigint) =>
    decodeVer(version, digits),
  ),
}
