// How an entry's data is stored, and the coders that read it.
import { failure } from '../../core/errors'
import type { ByteSource } from '../shared/byte-source'
import type { Coder, CoderKind } from '../shared/container'
import type { CentralRecord } from './central-record'
import { corrupt, splitArchive, type Origin } from './errors'
import { extraIds, flags, FULL_16, LOCAL_HEADER_SIZE } from './format'

const STORED = 0
/** In place of a method, which an extra field then has. */
const AES = 99

const decoders = new Map<number, CoderKind>([
  [8, 'deflate'],
  [9, 'deflate64'],
  [12, 'bzip2'],
  [14, 'zip-lzma'],
  [95, 'xz-stream'],
])

const otherMethods = new Map([
  [1, 'Shrink'],
  ...[2, 3, 4, 5].map((number) => [number, 'Reduce'] as const),
  [6, 'Implode'],
  [10, 'DCL Implode'],
  [16, 'CMPSC'],
  [18, 'TERSE'],
  [19, 'IBM LZ77'],
  [20, 'Zstandard'],
  [93, 'Zstandard'],
  [94, 'MP3'],
  [96, 'JPEG'],
  [97, 'WavPack'],
  [98, 'PPMd'],
])

export interface Cipher {
  kind: 'zip-crypto' | 'zip-aes'
  /** The coder's properties, but for the password. */
  settings: Uint8Array
  /** The bytes that it adds to the data. */
  overhead: number
}

export interface Storage {
  record: CentralRecord
  decoder: CoderKind | undefined
  cipher: Cipher | undefined
  hasCrc: boolean
}

const subjectOf = (path: string): string => `The entry ${JSON.stringify(path)}`

function unsupported(origin: Origin, path: string, feature: string): Error {
  return failure(origin, 'ERR_UNSUPPORTED', `${subjectOf(path)} uses ${feature}, which is not supported`, path)
}

function decoderOf(method: number, path: string, origin: Origin): CoderKind | undefined {
  const decoder = decoders.get(method)
  if (decoder || method === STORED) return decoder
  throw unsupported(origin, path, `the method ${otherMethods.get(method) ?? method}`)
}

/** WinZip's field has a version, "AE", the strength of the key and the real method. */
function aesStorageOf(record: CentralRecord, path: string, origin: Origin): Storage {
  const field = record.extra(extraIds.aes, 7)
  if (!field) throw corrupt(origin, `the entry ${JSON.stringify(path)} lacks its AES settings`)
  const [version, strength] = [field.readUInt16LE(0), field[4]!]
  if (version < 1 || version > 2 || strength < 1 || strength > 3)
    throw unsupported(origin, path, 'an unknown kind of AES')
  const keySize = 8 + 8 * strength
  // The salt, the password's verifier and the authentication code.
  const cipher = { kind: 'zip-aes', settings: Uint8Array.of(keySize), overhead: keySize / 2 + 2 + 10 } as const
  return { record, decoder: decoderOf(field.readUInt16LE(5), path, origin), cipher, hasCrc: version === 1 }
}

/** The header ends in the high byte of the CRC, or of the time if the writer did not know the CRC yet. */
function zipCryptoOf(record: CentralRecord): Cipher {
  return { kind: 'zip-crypto', settings: Uint8Array.of(record.crc()[3]!, record.dosTime >>> 8), overhead: 12 }
}

/** Throws if the entry cannot be read, whatever the password. */
export function storageOf(record: CentralRecord, path: string, origin: Origin): Storage {
  if (record.isElsewhere) throw splitArchive(origin, subjectOf(path))
  // Some writers give an empty file the method of the others, and no data at all.
  if (record.packedSize === 0) return { record, decoder: undefined, cipher: undefined, hasCrc: true }
  if (!(record.flags & flags.encrypted)) {
    return { record, decoder: decoderOf(record.method, path, origin), cipher: undefined, hasCrc: true }
  }
  if (record.flags & flags.strongEncryption) throw unsupported(origin, path, "PKWARE's strong encryption")
  const storage =
    record.method === AES
      ? aesStorageOf(record, path, origin)
      : { record, decoder: decoderOf(record.method, path, origin), cipher: zipCryptoOf(record), hasCrc: true }
  if (record.packedSize >= storage.cipher!.overhead) return storage
  throw corrupt(origin, `the entry ${JSON.stringify(path)} is too short to be encrypted`)
}

export const isPlainDeflate = (record: CentralRecord): boolean =>
  decoders.get(record.method) === 'deflate' && !(record.flags & flags.encrypted) && !record.isElsewhere

/** The entry's data, decrypted but still compressed. */
export function packedDataOf(source: ByteSource, { record, cipher }: Storage, password?: Uint8Array): Coder {
  const { offset, room, packedSize } = record
  const length = Math.min(room, LOCAL_HEADER_SIZE + 2 * FULL_16 + packedSize)
  const inputs: Coder[] = [{ kind: 'ranges', ranges: [{ source, offset, length }] }]
  const data: Coder = { kind: 'zip-data', inputs, properties: record.head(), size: packedSize }
  if (!cipher) return data
  const properties = Buffer.concat([cipher.settings, password!])
  return { kind: cipher.kind, inputs: [data], properties, size: packedSize - cipher.overhead }
}

export function contentOf(source: ByteSource, storage: Storage, password?: Uint8Array): Coder {
  const { decoder, record } = storage
  const data = packedDataOf(source, storage, password)
  if (!decoder) return data
  // The others mark their own end, and a size would hide data that goes on past it.
  return { kind: decoder, inputs: [data], size: decoder === 'zip-lzma' ? record.size : undefined }
}
