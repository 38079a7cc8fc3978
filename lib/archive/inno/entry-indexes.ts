import type { SetupInfo } from '../../script/setup-info'
import type { Archive } from '../shared/types'
import type { Listing } from './listing'

/** A description is plain data for the caller, so its ties to the entries are kept here. */
export const listingOfSetup = new WeakMap<SetupInfo, Listing>()

/**
 * For each of `archive.setup.files`, the position of its entry in `archive.entries()`. An external file has none, and
 * all the parts of a GOG file have that of the whole file.
 */
export async function entryIndexesOf(archive: Archive): Promise<(number | undefined)[]> {
  const files = (archive.setup && listingOfSetup.get(archive.setup)?.files) ?? []
  if (files.length === 0) return []
  const indexOf = new Map((await archive.entries()).map((entry, index) => [entry, index]))
  return files.map(({ entry }) => entry && indexOf.get(entry))
}
