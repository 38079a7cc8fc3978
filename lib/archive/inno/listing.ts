// Joins each file record to its location, as an entry of the archive and as metadata.
import { formatVersion } from '../../system/pe/version-resource'
import type { Entry } from '../types'
import { permissionsAt } from './describe'
import { corrupt, type Origin } from './errors'
import type { RecordOf } from './fields'
import { digestAlgorithm } from './header-record'
import type { Pacer } from './pace'
import { PathMapper } from './paths'
import type { DIRECTORY, FILE } from './records'
import type { Location, SetupData } from './setup-data'
import type { SetupFile } from './setup-info'

/** Where an entry's bytes are. */
export interface Content {
  location: Location
  /** False with `dontverifychecksum`, whose purpose is that the bytes are changed after compiling. */
  verified: boolean
}

export interface Listing {
  entries: Entry[]
  files: SetupFile[]
  contents: Map<Entry, Content>
}

const FROM_1601_TO_1970_MS = 11_644_473_600_000

function withConditions(entry: Entry, record: RecordOf<typeof FILE> | RecordOf<typeof DIRECTORY>): Entry {
  if (record.attributes) entry.attributes = record.attributes
  if (record.languages) entry.languages = record.languages
  if (record.components) entry.components = record.components
  if (record.tasks) entry.tasks = record.tasks
  if (record.check) entry.check = record.check
  return entry
}

export async function listEntries(data: SetupData, pacer: Pacer, origin: Origin): Promise<Listing> {
  const listing: Listing = { entries: [], files: [], contents: new Map() }
  const paths = new PathMapper()
  const algorithm = digestAlgorithm(data.version)
  // Setup, like Windows, converts a local time with today's offset from UTC, whatever its own date.
  const localOffset = new Date().getTimezoneOffset() * 60_000

  function timeOf({ time, flags }: Location): Date | undefined {
    if (time === 0) return undefined
    return new Date(time - FROM_1601_TO_1970_MS + (flags.includes('timeInUtc') ? 0 : localOffset))
  }

  function describeFile(record: RecordOf<typeof FILE>, location: Location | undefined): SetupFile {
    const flags: string[] = record.flags
    if (record.bitness) flags.push(record.bitness)
    if (!location) flags.push('external')
    return {
      destination: record.destination,
      path: location && paths.ofFile(record.destination),
      source: record.source,
      size: location?.size ?? record.externalSize,
      mtime: location && timeOf(location),
      version: location?.flags.includes('hasVersion')
        ? formatVersion(location.versionHigh, location.versionLow)
        : undefined,
      checksum: location && { algorithm, digest: location.digest.toString('hex') },
      attributes: record.attributes,
      permissions: permissionsAt(data, record.permission, origin),
      fontInstall: record.fontInstall,
      strongAssemblyName: record.strongAssemblyName,
      excludes: record.excludes,
      flags,
      components: record.components,
      tasks: record.tasks,
      languages: record.languages,
      check: record.check,
      beforeInstall: record.beforeInstall,
      afterInstall: record.afterInstall,
      minVersion: record.minVersion,
      onlyBelowVersion: record.onlyBelowVersion,
    }
  }

  await pacer.repeat(data.dirs.length, (index) => {
    const record = data.dirs[index]!
    const path = paths.ofFolder(record.name)
    if (path !== '') listing.entries.push(withConditions({ path, type: 'directory', size: 0 }, record))
  })

  await pacer.repeat(data.files.length, (index) => {
    const record = data.files[index]!
    // Setup makes the uninstaller of its own code.
    if (record.kind === 'uninstaller') return
    const location = data.locations[record.location]
    if (!location && record.location !== -1) throw corrupt(origin, 'a file names data that is not there')
    const file = describeFile(record, location)
    listing.files.push(file)
    if (!location) return
    const entry: Entry = { path: file.path!, type: 'file', size: file.size }
    if (file.mtime) entry.mtime = file.mtime
    if (location.flags.includes('encrypted')) entry.encrypted = true
    listing.entries.push(withConditions(entry, record))
    listing.contents.set(entry, { location, verified: !file.flags.includes('dontverifychecksum') })
  })
  return listing
}
