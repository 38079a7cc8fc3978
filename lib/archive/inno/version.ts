import { failure } from '../../core/errors'
import { type Origin } from './errors'

/** The setup data versions that the tables in records.ts describe. A new release starts with its name here. */
// prettier-ignore
export const KNOWN_VERSIONS = [
  '5.0.0', '5.0.1', '5.0.3', '5.0.4', '5.1.0', '5.1.2', '5.1.7', '5.1.10', '5.1.13', '5.2.0', '5.2.1', '5.2.3', '5.2.5',
  '5.3.0', '5.3.3', '5.3.5', '5.3.6', '5.3.7', '5.3.8', '5.3.9', '5.3.10', '5.4.2', '5.5.0', '5.5.6', '5.5.7', '5.5.8',
  '5.6.0', '5.6.2', '6.0.0', '6.1.0', '6.3.0', '6.4.0', '6.4.0.1', '6.4.2', '6.4.3', '6.5.0', '6.5.2', '6.6.0', '6.6.1',
  '6.7.0', '7.0.0.1', '7.0.0.3',
] as const

export type VersionName = (typeof KNOWN_VERSIONS)[number]

export interface DataVersion {
  name: VersionName
  unicode: boolean
  /** See modified.ts. */
  modified?: boolean
}

/** Tells whether a version has some field or feature. */
export type When = (version: DataVersion) => boolean

export const since =
  (first: VersionName): When =>
  ({ name }) =>
    KNOWN_VERSIONS.indexOf(name) >= KNOWN_VERSIONS.indexOf(first)

export const before =
  (end: VersionName): When =>
  (version) =>
    !since(end)(version)

export const between =
  (first: VersionName, end: VersionName): When =>
  (version) =>
    since(first)(version) && before(end)(version)

export const ansi: When = ({ unicode }) => !unicode

export const VERSION_ID_SIZE = 64

/** Whether these bytes start the setup data of any release, however old. */
export const isVersionId = (id: Buffer): boolean =>
  /^((My )?Inno Setup (Extensions )?Setup Data \(|i1\.\d\.\d\d--\d\d)/.test(id.toString('latin1'))

export function parseVersionId(id: Buffer, origin: Origin): DataVersion {
  const text = /^[ -~]*/.exec(id.toString('latin1'))![0]
  const [, digits, unicodeMark] = /^Inno Setup Setup Data \(([\d.]+)\)( \([uU]\))?$/.exec(text) ?? []
  const name = KNOWN_VERSIONS.find((known) => known === digits)
  if (name) return { name, unicode: unicodeMark !== undefined || since('6.3.0')({ name, unicode: true }) }
  const range = `${KNOWN_VERSIONS[0]} to ${KNOWN_VERSIONS.at(-1)}`
  throw failure(origin, 'ERR_UNSUPPORTED', `"${text}" is not supported; the official setup data versions ${range} are`)
}
