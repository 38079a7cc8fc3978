// Describes chunks to the pipeline. A chunk is a magic, perhaps a salt, and then one compressed stream of files.
import type { ByteRange, Coder, CoderKind, Member, ReadContext, StreamPlan } from '../container'
import type { Entry } from '../types'
import { LZMA_PROPERTIES_SIZE } from './blocks'
import { cutRanges, decodeHeads, readHeads } from './chunk-heads'
import type { Cipher } from './encryption'
import { corrupt, type Origin } from './errors'
import { digestAlgorithm } from './header-record'
import type { Listing } from './listing'
import { Pacer } from './pace'
import type { Location, SetupData } from './setup-data'
import { Slices } from './slices'
import { since, type DataVersion } from './version'

/** `zlb\x1a` */
const MAGIC = 0x1a626c7a
const MAGIC_SIZE = 4

interface Method {
  kind: CoderKind
  propertiesSize: number
}

const METHODS: Record<SetupData['header']['compression'], Method> = {
  none: { kind: 'copy', propertiesSize: 0 },
  zip: { kind: 'zlib', propertiesSize: 0 },
  bzip: { kind: 'bzip2', propertiesSize: 0 },
  lzma: { kind: 'lzma', propertiesSize: LZMA_PROPERTIES_SIZE },
  lzma2: { kind: 'lzma2', propertiesSize: 1 },
}

interface Chunk {
  /** That of its first member. Each says the same of the chunk. */
  location: Location
  members: Member[]
  method: Method
  cipher: Cipher | undefined
  /** From its magic on. */
  ranges: ByteRange[]
  properties?: Buffer
}

const callFilterOf = (version: DataVersion): CoderKind =>
  since('5.3.9')(version) ? 'inno-calls-5.3.9' : since('5.2.0')(version) ? 'inno-calls-5.2.0' : 'inno-calls-5.0.0'

const inFileOrder = (a: Location, b: Location): number =>
  a.firstSlice - b.firstSlice || a.chunkOffset - b.chunkOffset || a.offsetInChunk - b.offsetInChunk || a.size - b.size

/** A member for each location that the entries name. */
async function gatherMembers(data: SetupData, entries: Entry[], fileOf: Listing['fileOf'], pacer: Pacer) {
  const algorithm = digestAlgorithm(data.version)
  const filter = callFilterOf(data.version)
  const members = new Map<Location, Member>()
  await pacer.repeat(entries.length, (index) => {
    const entry = entries[index]!
    const file = fileOf.get(entry)
    if (!file?.location) return
    const { location, record } = file
    let member = members.get(location)
    if (!member) {
      members.set(location, (member = { offset: location.offsetInChunk, size: location.size, entries: [] }))
      if (location.flags.includes('callsFiltered')) member.filter = filter
    }
    member.entries.push(entry)
    // The purpose of this flag is that the bytes are changed after compiling.
    if (!record.flags.includes('dontverifychecksum')) member.checksum = { algorithm, digest: location.digest }
  })
  return members
}

async function findChunks(
  data: SetupData,
  members: Map<Location, Member>,
  context: ReadContext,
  origin: Origin,
): Promise<Chunk[]> {
  const chunks: Chunk[] = []
  const locations = [...members.keys()].sort(inFileOrder)
  const locked = locations.some(({ flags }) => flags.includes('encrypted'))
  const cipher = locked ? await data.keyring.unlock(context, origin) : undefined
  await new Pacer(context.signal).repeat(locations.length, (index) => {
    const location = locations[index]!
    const member = members.get(location)!
    if (!Number.isSafeInteger(member.offset + member.size)) throw corrupt(origin, 'a file has an impossible size')
    const chunk = chunks.at(-1)
    if (chunk?.location.firstSlice === location.firstSlice && chunk.location.chunkOffset === location.chunkOffset) {
      if (member.offset < endOf(chunk)) throw corrupt(origin, 'the data of two files overlaps')
      chunk.members.push(member)
      return
    }
    chunks.push({
      location,
      members: [member],
      method: METHODS[location.flags.includes('compressed') ? data.header.compression : 'none'],
      cipher: location.flags.includes('encrypted') ? cipher : undefined,
      ranges: [],
    })
  })
  const slices = new Slices(data, origin)
  for (const chunk of chunks) {
    const { chunkSize } = chunk.location
    if (chunkSize < chunk.method.propertiesSize) throw corrupt(origin, 'a compressed chunk is empty')
    if (chunk.method.kind === 'copy' && chunkSize < endOf(chunk)) throw corrupt(origin, 'a file runs past its chunk')
    chunk.ranges = await slices.rangesOf(chunk.location, dataStart(chunk) + chunkSize)
  }
  return chunks
}

/** Decoding goes no further than this. */
const endOf = ({ members }: Chunk): number => members.at(-1)!.offset + members.at(-1)!.size

const dataStart = ({ cipher }: Chunk): number => MAGIC_SIZE + (cipher?.saltSize ?? 0)

const decrypted = ({ ranges, location }: Chunk, cipher: Cipher, end?: number): Coder =>
  cipher.decrypt(
    { kind: 'ranges', ranges: cutRanges(ranges, MAGIC_SIZE, end) },
    location.firstSlice,
    location.chunkOffset,
  )

async function readProperties(chunks: Chunk[], context: ReadContext, origin: Origin): Promise<void> {
  const pacer = new Pacer(context.signal)
  const headEnd = (chunk: Chunk): number => dataStart(chunk) + chunk.method.propertiesSize
  const heads = await readHeads(
    await pacer.map(chunks, (chunk) => cutRanges(chunk.ranges, 0, headEnd(chunk))),
    context.signal,
  )
  const hidden: Chunk[] = []
  await pacer.repeat(chunks.length, (index) => {
    const chunk = chunks[index]!
    if (heads[index]!.readUInt32LE(0) !== MAGIC) throw corrupt(origin, 'a chunk is not where its header says')
    if (chunk.method.propertiesSize === 0) return
    if (chunk.cipher) hidden.push(chunk)
    else chunk.properties = heads[index]!.subarray(MAGIC_SIZE)
  })
  const coders = await pacer.map(hidden, (chunk) => decrypted(chunk, chunk.cipher!, headEnd(chunk)))
  const revealed = await decodeHeads(coders, hidden[0]?.method.propertiesSize ?? 0, context)
  hidden.forEach((chunk, index) => (chunk.properties = revealed[index]!))
}

function planOf(chunk: Chunk): StreamPlan {
  const { cipher, method, properties, members } = chunk
  const input: Coder = cipher
    ? { kind: 'skip', inputs: [decrypted(chunk, cipher)], properties: Uint8Array.of(method.propertiesSize) }
    : { kind: 'ranges', ranges: cutRanges(chunk.ranges, MAGIC_SIZE + method.propertiesSize) }
  return { coder: { kind: method.kind, inputs: [input], properties, size: endOf(chunk) }, members }
}

export async function describeStreams(
  data: SetupData,
  entries: Entry[],
  fileOf: Listing['fileOf'],
  context: ReadContext,
  origin: Origin,
): Promise<StreamPlan[]> {
  const pacer = new Pacer(context.signal)
  const chunks = await findChunks(data, await gatherMembers(data, entries, fileOf, pacer), context, origin)
  await readProperties(chunks, context, origin)
  return pacer.map(chunks, planOf)
}
