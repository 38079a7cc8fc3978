// Joins each file record to its location, and makes the archive's entries of them and of the folders.
import { Pacer } from '../../core/pace'
import type { ReadContext } from '../shared/container'
import type { Entry } from '../shared/types'
import { corrupt, type Origin } from './errors'
import type { RecordOf } from './fields'
import { PathMapper } from './paths'
import type { DIRECTORY, FILE } from './records'
import type { Location, SetupData } from './setup-data'

/** An external file has neither a location nor an entry. */
export interface ListedFile {
  record: RecordOf<typeof FILE>
  location: Location | undefined
  entry: Entry | undefined
}

export interface Listing {
  entries: Entry[]
  files: ListedFile[]
  fileOf: Map<Entry, ListedFile>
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

export async function listEntries(data: SetupData, context: ReadContext, origin: Origin): Promise<Listing> {
  const listing: Listing = { entries: [], files: [], fileOf: new Map() }
  const pacer = new Pacer(context.signal)
  const paths = new PathMapper(context.maxEntries, origin)
  // Setup, like Windows, converts a local time with today's offset from UTC, whatever its own date.
  const localOffset = new Date().getTimezoneOffset() * 60_000

  function entryOf(record: RecordOf<typeof FILE>, { size, time, flags }: Location): Entry {
    const path = paths.ofFile(record.destination)
    const mtime = new Date(time - FROM_1601_TO_1970_MS + (flags.includes('timeInUtc') ? 0 : localOffset))
    // The flag notimestamp stores zero.
    const entry: Entry = time === 0 ? { path, type: 'file', size } : { path, type: 'file', size, mtime }
    if (flags.includes('encrypted')) entry.encrypted = true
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
    if (!location && record.location !== -1) throw corrupt(origin, 'a file names data that is not there')
    const file = { record, location, entry: location && entryOf(record, location) }
    listing.files.push(file)
    if (!file.entry) return
    listing.entries.push(file.entry)
    listing.fileOf.set(file.entry, file)
  })
  return listing
}
