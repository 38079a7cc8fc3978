// Each entry is a stream of its own, so they decode in parallel.
import { Pacer } from '../../core/pace'
import type { ByteSource } from '../shared/byte-source'
import type { Coder, Member, ReadContext, StreamPlan } from '../shared/container'
import type { Entry } from '../shared/types'
import type { CentralRecord } from './central-record'
import { corrupt, type Origin } from './errors'
import { contentOf, isPlainDeflate, storageOf, type Storage } from './methods'
import { choosePassword } from './password'

/** A smaller one is decoded in less time than the list of files takes. */
const SMALLEST_EARLY_ENTRY = 1 << 20

/** Has the entry that takes longest decoded while the others are listed. See `ReadContext.startEarly`. */
export function startLargestEntry(
  source: ByteSource,
  records: CentralRecord[],
  context: ReadContext,
  origin: Origin,
): void {
  if (!context.startEarly || records.length < 2) return
  const largest = records.reduce((best, record) => (record.packedSize > best.packedSize ? record : best))
  // It starts before the memory is shared out, so it must be one that takes little of it.
  if (!isPlainDeflate(largest) || largest.size < SMALLEST_EARLY_ENTRY || largest.size > context.maxOutputSize) return
  context.startEarly(contentOf(source, storageOf(largest, '', origin)))
}

/** Its parts are made when they are asked for. Kept for every entry at once, they would fill the heap. */
class EntryStream implements StreamPlan {
  readonly isWhole = true

  constructor(
    private readonly source: ByteSource,
    private readonly entry: Entry,
    private readonly storage: Storage,
    private readonly password: Uint8Array | undefined,
  ) {}

  get coder(): Coder {
    return contentOf(this.source, this.storage, this.password)
  }

  get members(): Member[] {
    const { record, hasCrc } = this.storage
    const checksum = hasCrc ? { algorithm: 'crc32' as const, digest: record.crc() } : undefined
    return [{ offset: 0, size: record.size, checksum, entries: [this.entry] }]
  }

  get unverifiedPassword(): boolean {
    return this.storage.cipher?.kind === 'zip-crypto'
  }
}

export async function describeStreams(
  source: ByteSource,
  entries: Entry[],
  recordOf: Map<Entry, CentralRecord>,
  context: ReadContext,
  origin: Origin,
): Promise<StreamPlan[]> {
  const pacer = new Pacer(context.signal)
  const withContent: Entry[] = []
  const storages: Storage[] = []
  const encrypted: Storage[] = []
  await pacer.each(entries, (entry) => {
    const record = recordOf.get(entry)!
    if (entry.type === 'directory' && record.size > 0 && record.packedSize > 0) {
      throw corrupt(origin, `the entry ${JSON.stringify(entry.path)} is named as a folder, but has content`)
    }
    if (entry.type === 'directory' || entry.type === 'special') return
    const storage = storageOf(record, entry.path, origin)
    withContent.push(entry)
    storages.push(storage)
    if (storage.cipher) encrypted.push(storage)
  })
  const password = encrypted.length > 0 ? await choosePassword(source, encrypted, context, origin) : undefined
  return pacer.map(storages, (storage, index) => new EntryStream(source, withContent[index]!, storage, password))
}
