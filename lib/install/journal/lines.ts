// Records to lines and back.
import { isAbsolute, normalize, sep } from 'node:path'
import { onWindows } from '../../core'
import { below, pathKey } from '../../files'
import { hash } from '../../hash/hash'
import type { JournalRecord, Vocabulary } from './records'
import { expect, Malformed } from './shapes'

const CHECKSUM_LENGTH = 16
const LINE_FEED = 10
/** It cannot occur inside a record, where JSON would escape the quotes. */
const BODY_START = ' {"type":"'

export const JOURNAL_VERSION = 2
export const headerOf = (version: number): string => `inno-native journal ${version}\n`

const checksumOf = (body: Uint8Array): string => hash('sha256', body).slice(0, CHECKSUM_LENGTH)

export function encodeRecord(value: JournalRecord, root: string, { record }: Vocabulary): Buffer {
  const prefix = pathKey(below(root, ''))
  const convert = (absolute: string): string => {
    if (pathKey(absolute) === pathKey(root)) return '.'
    if (pathKey(absolute.slice(0, prefix.length)) !== prefix) return absolute
    return onWindows ? absolute.slice(prefix.length).replaceAll(sep, '/') : absolute.slice(prefix.length)
  }
  const body = Buffer.from(JSON.stringify(record(value, { convert, reading: false })))
  return Buffer.concat([Buffer.from(`${checksumOf(body)} `), body, Buffer.from('\n')])
}

export const encodeJournal = (records: readonly JournalRecord[], root: string, vocabulary: Vocabulary): Buffer =>
  Buffer.concat([
    Buffer.from(headerOf(JOURNAL_VERSION)),
    ...records.map((each) => encodeRecord(each, root, vocabulary)),
  ])

/** Each without its line feed. Two lines are told apart even if the line feed between them is damaged. */
export function* linesIn(bytes: Buffer): Generator<Buffer> {
  for (let start = 0, end: number; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(LINE_FEED, start)
    if (end < 0) end = bytes.length
    let line = bytes.subarray(start, end)
    for (let next: number; (next = line.indexOf(BODY_START, CHECKSUM_LENGTH + 1) - CHECKSUM_LENGTH) > 0;) {
      yield line.subarray(0, next - 1)
      line = line.subarray(next)
    }
    yield line
  }
}

/** Whether a line, without its line feed, was written whole. */
export const isIntact = (line: Buffer): boolean =>
  line.length > CHECKSUM_LENGTH + 1 &&
  line.toString('latin1', 0, CHECKSUM_LENGTH + 1) === `${checksumOf(line.subarray(CHECKSUM_LENGTH + 1))} `

const UNCLEAN_PART = onWindows ? /(^|\/)\.{0,2}(\/|$)|[\\:]/ : /(^|\/)\.{0,2}(\/|$)/

/** For a line that is intact. Throws {@link Malformed}. */
export const decodeRecord = (line: Buffer, root: string, vocabulary: Vocabulary): JournalRecord =>
  decodeBody(line.toString('utf8', CHECKSUM_LENGTH + 1), root, vocabulary)

export function decodeBody(json: string, root: string, { record }: Vocabulary): JournalRecord {
  const convert = (stored: string): string => {
    if (stored === '.') return root
    if (isAbsolute(stored)) return normalize(stored)
    expect(!UNCLEAN_PART.test(stored))
    return below(root, stored)
  }
  let parsed: unknown
  try {
    parsed = JSON.parse(json)
  } catch {
    throw new Malformed()
  }
  return record(parsed, { convert, reading: true })
}
