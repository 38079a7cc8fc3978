import type { ContainerReader, ReadContext } from '../container'
import { describeSetup } from './describe'
import type { Origin } from './errors'
import { listEntries } from './listing'
import { findSetupParts } from './loader'
import { Pacer } from './pace'
import { selectEntries } from './selection'
import { readSetupData } from './setup-data'
import { describeStreams } from './streams'

/** Opens an Inno Setup installer, or its `-0.bin` file. It reads the headers and none of the files' data. */
export const readInnoSetup: ContainerReader = async (source, context) => {
  const originOf = ({ operation }: ReadContext): Origin => ({ operation, path: source.path })
  const origin = originOf(context)
  const parts = await findSetupParts(source, origin)
  if (!parts) return undefined
  const data = await readSetupData(parts, context, origin)
  const pacer = new Pacer(context.signal)
  const { entries, files, contents } = await listEntries(data, pacer, origin)
  const setup = await describeSetup(data, files, pacer, origin)
  return {
    format: 'inno',
    entries,
    setup,
    select: (wanted, call) => selectEntries(wanted, setup, call, originOf(call)),
    describe: (wanted, call) => describeStreams(data, wanted, contents, call, originOf(call)),
  }
}
