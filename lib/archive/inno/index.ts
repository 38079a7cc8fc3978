import type { ContainerReader, ReadContext } from '../shared/container'
import { listingOfSetup } from './entry-indexes'
import type { Origin } from './errors'
import { describeGalaxyStreams } from './galaxy-streams'
import { listEntries } from './listing'
import { findSetupParts } from './loader'
import { rivalFinder } from './rivals'
import { selectEntries } from './selection'
import { readSetupData } from './setup-data'
import { describeStreams, startLargestChunk } from './streams'

/** Opens an Inno Setup installer, or its `-0.bin` file. It reads the headers and none of the files' data. */
export const readInnoSetup: ContainerReader = async (source, context) => {
  const originOf = ({ operation }: ReadContext): Origin => ({ operation, path: source.path })
  const origin = originOf(context)
  const parts = await findSetupParts(source, origin)
  if (!parts) return undefined
  const data = await readSetupData(parts, context, origin, (storage) => startLargestChunk(storage, context, origin))
  const listing = await listEntries(data, context, origin)
  const { entries, files, fileOf } = listing
  const setup = context.wantsSetup
    ? await (require('./describe') as typeof import('./describe')).describeSetup(data, files, context.signal, origin)
    : undefined
  if (setup) listingOfSetup.set(setup, listing)
  return {
    format: 'inno',
    entries,
    ...(setup && { setup }),
    withRivals: rivalFinder(entries),
    select: (wanted, call) => selectEntries(wanted, data, listing, call, originOf(call)),
    describe: async (wanted, call) => [
      ...(await describeStreams(data, wanted, fileOf, call, originOf(call))),
      ...(await describeGalaxyStreams(data, wanted, fileOf, call, originOf(call))),
    ],
  }
}
