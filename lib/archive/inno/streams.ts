// Describes chunks to the pipeline. A chunk is a magic, perhaps a salt, and then one compressed stream of files.
import { Pacer } from '../../core/pace'
import type { ByteRange, Coder, CoderKind, Member, ReadContext, StreamPlan } from '../shared/container'
import type { Entry } from '../shared/types'
import { LZMA_PROPERTIES_SIZE } from './blocks'
import { cutRanges, decodeHeads, readHeads } from './chunk-heads'
import type { Cipher } from './encryption'
import { corrupt, type Origin } from './errors'
import { digestAlgorithm } from './header-record'
import type { Listing } from './listing'
import type { Location, SetupData, Storage } from './setup-data'
import { Slices } from './slices'
import { since, type DataVersion } from './version'

/** `zlb\x1a` */
const MAGIC = 0x1a626c7a
const MAGIC_SIZE = 4

/** LZMA2's one property is the dictionary's size, and the pipeline cuts this largest one down to the output's. */
const ANY_DICTIONARY = Buffer.of(40)
const SMALL_CHUNK = 1 << 20
const MANY_CHUNKS = 100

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
  properties: Buffer | undefined
}

const callFilterOf = (version: DataVersion): CoderKind =>
  since('5.3.9')(version) ? 'inno-calls-5.3.9' : since('5.2.0')(version) ? 'inno-calls-5.2.0' : 'inno-calls-5.0.0'

export const inFileOrder = (a: Location, b: Location): number =>
  a.firstSlice - b.firstSlice || a.chunkOffset - b.chunkOffset || a.offsetInChunk - b.offsetInChunk || a.size - b.size

/** A member for each location that the entries name. */
async function gatherMembers(data: SetupData, entries: Entry[], fileOf: Listing['fileOf'], pacer: Pacer) {
  const algorithm = digestAlgorithm(data.version)
  const filter = callFilterOf(data.version)
  const members = new Map<Location, Member>()
  await pacer.repeat(entries.length, (index) => {
    const entry = entries[index]!
    const file = fileOf.get(entry)
    if (!file?.location || file.galaxy) return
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
  data: Storage,
  members: Map<Location, Member>,
  pacer: Pacer,
  context: ReadContext,
  origin: Origin,
): Promise<Chunk[]> {
  const locations = [...members.keys()].sort(inFileOrder)
  const locked = locations.some(({ flags }) => flags.includes('encrypted'))
  const key = locked ? await data.keyring.unlock(context, origin) : undefined
  const slices = new Slices(data, origin)
  await slices.openFor(locations)

  function startChunk(location: Location, member: Member): Chunk {
    const method = METHODS[location.flags.includes('compressed') ? data.header.compression : 'none']
    const cipher = location.flags.includes('encrypted') ? key : undefined
    if (location.chunkSize < method.propertiesSize) throw corrupt(origin, 'a compressed chunk is empty')
    const ranges = slices.rangesOf(location, dataStart(cipher) + location.chunkSize)
    return { location, members: [member], method, cipher, ranges, properties: undefined }
  }

  const chunks: Chunk[] = []
  await pacer.repeat(locations.length, (index) => {
    const location = locations[index]!
    const member = members.get(location)!
    let chunk = chunks.at(-1)
    if (chunk?.location.firstSlice === location.firstSlice && chunk.location.chunkOffset === location.chunkOffset) {
      if (member.offset < endOf(chunk)) throw corrupt(origin, 'the data of two files overlaps')
      chunk.members.push(member)
    } else {
      chunks.push((chunk = startChunk(location, member)))
    }
    const room = chunk.method.kind === 'copy' ? chunk.location.chunkSize : Number.MAX_SAFE_INTEGER
    if (endOf(chunk) > room) throw corrupt(origin, 'a file runs past its chunk')
  })
  return chunks
}

/** Decoding goes no further than this. */
const endOf = ({ members }: Chunk): number => members.at(-1)!.offset + members.at(-1)!.size

const dataStart = (cipher: Cipher | undefined): number => MAGIC_SIZE + (cipher?.saltSize ?? 0)

const decrypted = ({ ranges, location }: Chunk, cipher: Cipher, end?: number): Coder =>
  cipher.decrypt(
    { kind: 'ranges', ranges: cutRanges(ranges, MAGIC_SIZE, end) },
    location.firstSlice,
    location.chunkOffset,
  )

async function readProperties(chunks: Chunk[], pacer: Pacer, context: ReadContext, origin: Origin): Promise<void> {
  const headEnd = (chunk: Chunk): number => dataStart(chunk.cipher) + chunk.method.propertiesSize
  const ranges: ByteRange[] = []
  await pacer.repeat(chunks.length, (index) =>
    ranges.push(...cutRanges(chunks[index]!.ranges, 0, headEnd(chunks[index]!))),
  )
  const heads = await readHeads(ranges, context.signal)

  const hidden: Chunk[] = []
  let end = 0
  let usual: Buffer | undefined
  await pacer.repeat(chunks.length, (index) => {
    const chunk = chunks[index]!
    if (heads.readUInt32LE(end) !== MAGIC) throw corrupt(origin, 'a chunk is not where its header says')
    const start = end + MAGIC_SIZE
    end += headEnd(chunk)
    if (chunk.method.propertiesSize === 0) return
    if (chunk.cipher) return void hidden.push(chunk)
    // Thousands of chunks have the same, and can share one buffer.
    if (!usual?.every((byte, at) => byte === heads[start + at])) usual = heads.subarray(start, end)
    chunk.properties = usual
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

/** The largest chunk bounds the whole extraction, and a header of thousands of files takes a tenth as long again. */
export async function startLargestChunk(data: Storage, context: ReadContext, origin: Origin): Promise<void> {
  if (!context.startEarly || !data.parts.data) return
  let last: Location | undefined
  for (const location of data.locations) {
    if (!last || (location.chunkSize - last.chunkSize || inFileOrder(location, last)) > 0) last = location
  }
  if (!last || last.offsetInChunk + last.size <= SMALL_CHUNK || last.flags.includes('encrypted')) return
  const members = new Map([[last, { offset: last.offsetInChunk, size: last.size, entries: [] }]])
  const pacer = new Pacer(context.signal)
  const chunks = await findChunks(data, members, pacer, context, origin)
  await readProperties(chunks, pacer, context, origin)
  context.startEarly(planOf(chunks[0]!).coder)
}

export async function describeStreams(
  data: SetupData,
  entries: Entry[],
  fileOf: Listing['fileOf'],
  context: ReadContext,
  origin: Origin,
): Promise<StreamPlan[]> {
  return describeChunks(data, await gatherMembers(data, entries, fileOf, new Pacer(context.signal)), context, origin)
}

/** A stream for each chunk that holds any of these locations. */
export async function describeChunks(
  data: SetupData,
  members: Map<Location, Member>,
  context: ReadContext,
  origin: Origin,
): Promise<StreamPlan[]> {
  const pacer = new Pacer(context.signal)
  const chunks = await findChunks(data, members, pacer, context, origin)
  // Fetching the heads of thousands of small chunks would hold up the large ones. Their checksums vouch for them.
  for (const chunk of chunks.length > MANY_CHUNKS ? chunks : []) {
    if (chunk.method.kind === 'lzma2' && endOf(chunk) <= SMALL_CHUNK) chunk.properties = ANY_DICTIONARY
  }
  await readProperties(
    chunks.filter(({ properties }) => !properties),
    pacer,
    context,
    origin,
  )
  return pacer.map(chunks, planOf)
}
