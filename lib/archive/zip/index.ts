import { Pacer } from '../../core/pace'
import { optional } from '../../core/validate'
import { checkCodePage } from '../../text/code-pages'
import type { ContainerReader, ReadContext } from '../shared/container'
import type { Entry, SkippedEntry } from '../shared/types'
import type { CentralRecord } from './central-record'
import { readDirectory } from './directory'
import { entryOf } from './entries'
import type { Origin } from './errors'
import { locateZip } from './locate'
import { readNames } from './names'
import { describeStreams, startLargestEntry } from './streams'

const codePageOf = ({ codePage }: ReadContext): number | undefined =>
  optional(codePage, 'options.codePage', checkCodePage)

const laterZip = (offset: number): SkippedEntry => ({
  path: `archive at offset ${offset}`,
  reason: `another zip archive follows the one that was read. For that one, give the offset ${offset}`,
})

/** Reads a zip archive, with or without a program in front. It reads the central directory and no local header. */
export const readZip: ContainerReader = async (source, context) => {
  const originOf = ({ operation }: ReadContext): Origin => ({ operation, path: source.path })
  const origin = originOf(context)
  const end = await locateZip(source, origin)
  if (!end) return undefined
  const codePage = codePageOf(context)
  const pacer = new Pacer(context.signal)
  const records = await readDirectory(source, end, context, origin, pacer)
  startLargestEntry(source, records, context, origin)

  const names = await readNames(records, codePage, pacer)
  const recordOf = new Map<Entry, CentralRecord>()
  const entries = await pacer.map(records, (record, index) => {
    const entry = entryOf(record, names[index]!, source.path)
    recordOf.set(entry, record)
    return entry
  })
  return {
    format: 'zip',
    entries,
    select: (wanted) => ({ entries: wanted, skipped: end.isFollowed ? [laterZip(source.start + end.commentEnd)] : [] }),
    describe: (wanted, call) =>
      describeStreams(source, wanted, recordOf, { ...call, codePage: codePageOf(call) }, originOf(call)),
  }
}
