// Parses unins000.dat, the uninstall log of Inno Setup: a header, then records in blocks that each have a checksum.
import { failure, Pacer, quoted, type Call, type ErrorCode } from '../../core'
import { crc32 } from '../../hash/crc32'
import type { Bitness } from '../../system/os-info'
import type { TextEncoding } from '../../text/encodings'

// prettier-ignore
export const recordTypes = {
  userDefined: 0x01, startInstall: 0x10, endInstall: 0x11, code: 0x20, run: 0x80, deleteTree: 0x81, deleteFile: 0x82,
  programManagerItem: 0x83, iniEntry: 0x84, iniSection: 0x85, deleteKey: 0x86, clearValue: 0x87, deleteKeyIfEmpty: 0x88,
  deleteValue: 0x89, sharedCount: 0x8a, refreshAssociations: 0x8b, mutex: 0x8c,
} as const

export interface LogHeader {
  appId: string
  appName: string
  /** That of the install mode, not of Setup itself. */
  bitness: Bitness
  version: number
  flags: number
  recordCount: number
  /** What lies past this offset is left from a write that was cut off. */
  end: number
}

export interface LogRecord {
  type: number
  /** Their meaning depends on the type. */
  bits: number
  /** The first field of a `code` record is binary, and has one character for each byte. */
  fields: string[]
}

export interface SetupLog extends LogHeader {
  /** Oldest first. Each run of Setup appends its own. */
  records: LogRecord[]
}

export interface Reading extends Call {
  path: string
  /** The code page in which Setups without Unicode wrote. */
  ansi: TextEncoding
}

export const HEADER_SIZE = 448
export const LARGEST_LOG = 256 << 20
const MOST_RECORDS = 1 << 20
/** Each is looked up on the disk. A real log has one, or a few spellings of one. */
const MOST_APP_FOLDERS = 16
/** That of Inno Setup 7.1. */
const LATEST_VERSION = 1055
const BLOCK_HEADER_SIZE = 12
const LARGEST_BLOCK = 4096
const RECORD_HEADER_SIZE = 10
/** No known record has more. */
const MOST_FIELDS = 7
const [LENGTH_IN_2_BYTES, LENGTH_IN_4_BYTES, END_OF_FIELDS] = [0xfd, 0xfe, 0xff]
const UTF8_MARK = 1

const signatures = new Map<string, Bitness>([
  ['Inno Setup Uninstall Log (b)', 32],
  ['Inno Setup Uninstall Log (b) 64-bit', 64],
])

const refusal = (reading: Reading, code: ErrorCode, complaint: string): Error =>
  failure(reading, code, `The uninstall log ${quoted(reading.path)} ${complaint}`)

const damaged = (reading: Reading): Error => refusal(reading, 'ERR_CORRUPT_DATA', 'is damaged')

export function checkLogSize(size: number, reading: Reading): void {
  if (size <= LARGEST_LOG) return
  throw refusal(reading, 'ERR_LIMIT_EXCEEDED', `is over the fixed limit of ${LARGEST_LOG >> 20} MiB`)
}

function paddedText(field: Buffer, ansi: TextEncoding): string {
  const text = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field
  return text[0] === UTF8_MARK ? text.toString('utf8', 1) : ansi.decode(text)
}

/** It takes any version, so that a log which is too new can still be told to be a program's. */
export function parseHeader(bytes: Buffer, reading: Reading): LogHeader {
  const checksumAt = HEADER_SIZE - 4
  const isIntact =
    bytes.length >= HEADER_SIZE && crc32(bytes.subarray(0, checksumAt)) === bytes.readUInt32LE(checksumAt)
  const bitness = isIntact && signatures.get(paddedText(bytes.subarray(0, 64), reading.ansi))
  if (!bitness) throw damaged(reading)
  return {
    appId: paddedText(bytes.subarray(64, 192), reading.ansi),
    appName: paddedText(bytes.subarray(192, 320), reading.ansi),
    bitness,
    version: bytes.readUInt32LE(320),
    recordCount: bytes.readUInt32LE(324),
    end: bytes.readUInt32LE(328),
    flags: bytes.readUInt32LE(332),
  }
}

/** A record may start in one block and end in another. */
async function joinBlocks(blocks: Buffer, reading: Reading, pacer: Pacer): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(blocks.length)
  let [at, length] = [0, 0]
  const takeBlock = (): void => {
    if (at === blocks.length) return
    const start = at + BLOCK_HEADER_SIZE
    if (start > blocks.length) throw damaged(reading)
    const size = blocks.readUInt32LE(at)
    const block = blocks.subarray(start, start + size)
    const fits = size <= LARGEST_BLOCK && block.length === size && blocks.readInt32LE(at + 4) === ~size
    if (!fits || crc32(block) !== blocks.readUInt32LE(at + 8)) throw damaged(reading)
    length += block.copy(joined, length)
    at = start + size
  }
  while (at < blocks.length) await pacer.repeat(Math.ceil((blocks.length - at) / LARGEST_BLOCK), takeBlock)
  return joined.subarray(0, length)
}

/** Each field follows its length in bytes, which is negative for UTF-16. */
function fieldsOf(data: Buffer, type: number, reading: Reading): string[] {
  const fields: string[] = []
  for (let at = 0; data[at] !== END_OF_FIELDS && fields.length < MOST_FIELDS;) {
    const lengthSize = data[at] === LENGTH_IN_4_BYTES ? 4 : data[at] === LENGTH_IN_2_BYTES ? 2 : 0
    const start = at + 1 + lengthSize
    if (start > data.length) throw damaged(reading)
    const length = lengthSize === 4 ? data.readInt32LE(at + 1) : lengthSize ? data.readUInt16LE(at + 1) : data[at]!
    at = start + Math.abs(length)
    if (at > data.length) throw damaged(reading)
    if (type === recordTypes.code && fields.length === 0) fields.push(data.toString('latin1', start, at))
    else fields.push(length < 0 ? data.toString('utf16le', start, at) : reading.ansi.decode(data.subarray(start, at)))
  }
  return fields
}

/** Rejects with `ERR_CORRUPT_DATA`, `ERR_UNSUPPORTED` or `ERR_LIMIT_EXCEEDED`. */
export async function parseLog(bytes: Buffer, reading: Reading): Promise<SetupLog> {
  checkLogSize(bytes.length, reading)
  const header = parseHeader(bytes, reading)
  if (header.version > LATEST_VERSION) {
    const complaint = `has version ${header.version}; this release reads up to ${LATEST_VERSION}`
    throw refusal(reading, 'ERR_UNSUPPORTED', complaint)
  }
  if (header.end < HEADER_SIZE || header.end > bytes.length) throw damaged(reading)
  if (header.recordCount > MOST_RECORDS) {
    throw refusal(reading, 'ERR_LIMIT_EXCEEDED', `is over the fixed limit of ${MOST_RECORDS} records`)
  }
  const pacer = new Pacer(reading.signal)
  const body = await joinBlocks(bytes.subarray(HEADER_SIZE, header.end), reading, pacer)
  const records: LogRecord[] = []
  let at = 0
  await pacer.repeat(header.recordCount, () => {
    const start = at + RECORD_HEADER_SIZE
    if (start > body.length) throw damaged(reading)
    const [type, bits] = [body.readUInt16LE(at), body.readUInt32LE(at + 2)]
    at = start + body.readUInt32LE(at + 6)
    if (at > body.length) throw damaged(reading)
    records.push({ type, bits, fields: fieldsOf(body.subarray(start, at), type, reading) })
  })
  return { ...header, records }
}

/** The `{app}` of the latest runs of Setup, as it was spelt then. */
export function appFoldersOf({ records }: SetupLog): string[] {
  const starts = records.filter(({ type }) => type === recordTypes.startInstall)
  return [...new Set(starts.map(({ fields }) => fields[2] ?? '').toReversed())].slice(0, MOST_APP_FOLDERS)
}
