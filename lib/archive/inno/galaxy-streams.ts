// Describes the files of galaxy.ts to the pipeline, each as a stream that inflates its parts one after another.
import { failure, quoted } from '../../core/errors'
import { overLimit } from '../../core/limits'
import { Pacer } from '../../core/pace'
import type { Coder, Member, ReadContext, StreamPlan } from '../shared/container'
import type { Entry } from '../shared/types'
import type { Origin } from './errors'
import type { GalaxyFile, Part } from './galaxy'
import type { Listing } from './listing'
import type { Location, SetupData } from './setup-data'
import { describeChunks, inFileOrder } from './streams'

/** See native/archive/zlib_parts.h. */
const ROW_SIZE = 32

/** A file's content, which several entries may have. */
interface Content {
  file: GalaxyFile
  parts: Part[]
  entries: Entry[]
}

interface Stream {
  parts: Part[]
  members: Member[]
  size: number
}

/** Whether a decoder that has given one location can go on to the other. */
const leadsTo = (earlier: Location, later: Location): boolean =>
  earlier.firstSlice === later.firstSlice &&
  earlier.chunkOffset === later.chunkOffset &&
  earlier.offsetInChunk + earlier.size <= later.offsetInChunk

async function gatherContents(entries: Entry[], fileOf: Listing['fileOf'], pacer: Pacer, origin: Origin) {
  const contents = new Map<string, Content>()
  await pacer.each(entries, (entry) => {
    const file = fileOf.get(entry)?.galaxy
    if (!file) return
    if (file.fault) {
      const message = `The GOG installer's file ${quoted(entry.path)} cannot be put together: ${file.fault}`
      throw failure(origin, 'ERR_CORRUPT_DATA', message, entry.path)
    }
    const parts = file.parts.filter(({ location }) => location.size > 0)
    const places = parts.map(({ location: at, size }) => [at.firstSlice, at.chunkOffset, at.offsetInChunk, size])
    const key = `${file.md5} ${places.join()}`
    if (!contents.has(key)) contents.set(key, { file, parts, entries: [] })
    contents.get(key)!.entries.push(entry)
  })
  return [...contents.values()]
}

/** Files that follow each other in a solid chunk share a stream, so that the chunk is decoded once. */
async function gatherStreams(contents: Content[], pacer: Pacer): Promise<Stream[]> {
  const filled = contents.filter(({ parts }) => parts.length > 0)
  filled.sort((a, b) => inFileOrder(a.parts[0]!.location, b.parts[0]!.location))
  const streams: Stream[] = []
  let open: Stream | undefined
  await pacer.each([...filled, ...contents.filter(({ parts }) => parts.length === 0)], ({ file, parts, entries }) => {
    const isOneRun =
      parts.length > 0 &&
      parts.every(({ location }, index) => index === 0 || leadsTo(parts[index - 1]!.location, location))
    const goesOn = isOneRun && open && leadsTo(open.parts.at(-1)!.location, parts[0]!.location)
    const stream = goesOn ? open! : { parts: [], members: [], size: 0 }
    if (!goesOn) streams.push(stream)
    if (isOneRun) open = stream
    const checksum = { algorithm: 'md5', digest: Buffer.from(file.md5, 'hex') } as const
    stream.members.push({ offset: stream.size, size: file.size, checksum, entries })
    stream.size += file.size
    for (const part of parts) stream.parts.push(part)
  })
  return streams
}

export async function describeGalaxyStreams(
  data: SetupData,
  entries: Entry[],
  fileOf: Listing['fileOf'],
  context: ReadContext,
  origin: Origin,
): Promise<StreamPlan[]> {
  const pacer = new Pacer(context.signal)
  const streams = await gatherStreams(await gatherContents(entries, fileOf, pacer, origin), pacer)
  if (streams.length === 0) return []
  const memberOf = new Map<Location, Member>()
  await pacer.each(
    streams.flatMap(({ parts }) => parts),
    ({ location }) => void memberOf.set(location, { offset: location.offsetInChunk, size: location.size, entries: [] }),
  )
  const chunkOf = new Map<Member, Coder>()
  await pacer.each(await describeChunks(data, memberOf, context, origin), ({ coder, members }) => {
    for (const member of members) chunkOf.set(member, coder)
  })

  let passedOver = 0
  const plans: StreamPlan[] = []
  await pacer.each(streams, async ({ parts, members, size }) => {
    const inputs: Coder[] = []
    const table = Buffer.alloc(ROW_SIZE * parts.length)
    await pacer.repeat(parts.length, (index) => {
      const { location, size: inflated } = parts[index]!
      const previous = parts[index - 1]?.location
      const goesOn = previous && leadsTo(previous, location)
      if (!goesOn) inputs.push(chunkOf.get(memberOf.get(location)!)!)
      passedOver += location.offsetInChunk - (goesOn ? previous.offsetInChunk + previous.size : 0)
      for (const [column, value] of [inputs.length - 1, location.offsetInChunk, location.size, inflated].entries()) {
        table.writeBigUInt64LE(BigInt(value), ROW_SIZE * index + 8 * column)
      }
    })
    plans.push({ coder: { kind: 'zlib-parts', inputs, properties: table, size }, members })
  })
  // The pipeline counts only what a stream gives.
  if (passedOver > context.maxOutputSize) {
    const message = `Reaching the files' parts means decoding ${passedOver} bytes, and the option "maxOutputSize" is ${context.maxOutputSize}`
    throw overLimit(origin, 'maxOutputSize', message)
  }
  return plans
}
