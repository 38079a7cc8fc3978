// Joins each file record to its location, and makes the archive's entries of them and of the folders.
import { Pacer } from '../../core/pace'
import type { ReadContext } from '../shared/container'
import type { Entry } from '../shared/types'
import { misfit, type Origin } from './errors'
import type { RecordOf } from './fields'
import { findGalaxyFiles, type GalaxyFile } from './galaxy'
import { galaxyLanguagesOf } from './galaxy-conditions'
import { remembering } from './machine'
import { PathMapper } from './paths'
import type { DIRECTORY, FILE } from './records'
import type { Location, SetupData } from './setup-data'

/** An external file has neither a location nor an entry. */
export interface ListedFile {
  record: RecordOf<typeof FILE>
  location: Location | undefined
  entry: Entry | undefined
  /** The file that this is a part of. All its parts have one entry. */
  galaxy: GalaxyFile | undefined
}

export interface Listing {
  entries: Entry[]
  files: ListedFile[]
  fileOf: Map<Entry, ListedFile>
  /** The languages of a GOG game, which are not those of its installer's wizard. */
  gameLanguages: string[]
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

/** Gives the entries of a GOG installer the languages that their checks name, and returns all of those. */
async function addGameLanguages(entries: Entry[], pacer: Pacer): Promise<string[]> {
  const all = new Set<string>()
  const conditionOf = remembering((check) => {
    const { names, condition } = galaxyLanguagesOf(check)
    for (const name of names) all.add(name)
    return condition
  })
  await pacer.each(entries, (entry) => {
    const condition = entry.check && conditionOf(entry.check)
    if (condition) entry.languages = entry.languages ? `(${entry.languages}) and (${condition})` : condition
  })
  return [...all]
}

export async function listEntries(data: SetupData, context: ReadContext, origin: Origin): Promise<Listing> {
  const listing: Listing = { entries: [], files: [], fileOf: new Map(), gameLanguages: [] }
  const pacer = new Pacer(context.signal)
  const paths = new PathMapper(context.maxEntries, origin)
  // Setup, like Windows, converts a local time with today's offset from UTC, whatever its own date.
  const localOffset = new Date().getTimezoneOffset() * 60_000

  const galaxyFileOf = await findGalaxyFiles(data, pacer)
  const entryOfGalaxyFile = new Map<GalaxyFile | undefined, Entry>()

  function entryOf(record: RecordOf<typeof FILE>, location: Location, galaxy: GalaxyFile | undefined): Entry {
    const path = paths.ofFile((galaxy ?? record).destination)
    const { size } = galaxy ?? location
    const { time, flags } = location
    const mtime = new Date(time - FROM_1601_TO_1970_MS + (flags.includes('timeInUtc') ? 0 : localOffset))
    // The flag notimestamp stores zero.
    const entry: Entry = time === 0 ? { path, type: 'file', size } : { path, type: 'file', size, mtime }
    if (flags.includes('encrypted')) entry.encrypted = true
    const bitness = record.bitness ?? record.flags.find((flag) => flag === '32bit' || flag === '64bit')
    if (bitness) entry.bitness = bitness
    return withConditions(entry, record)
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
    if (!location && record.location !== -1) throw misfit(origin, 'a file names data that is not there')
    const galaxy = galaxyFileOf.get(record)
    const listed = entryOfGalaxyFile.get(galaxy)
    const file = { record, location, galaxy, entry: location && (listed ?? entryOf(record, location, galaxy)) }
    listing.files.push(file)
    if (!file.entry || listed) return
    if (galaxy) entryOfGalaxyFile.set(galaxy, file.entry)
    listing.entries.push(file.entry)
    listing.fileOf.set(file.entry, file)
  })

  await pacer.each(listing.entries, (entry) => {
    const place = paths.placeOf(entry.path, entry.type === 'directory')
    if (place !== undefined) entry.extractedAs = place
  })
  if (galaxyFileOf.size > 0) listing.gameLanguages = await addGameLanguages(listing.entries, pacer)
  return listing
}
