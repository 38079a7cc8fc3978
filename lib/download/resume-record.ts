// What a later process has to know about a partial file. URLs are in it only as digests, since they may be signed.
import { hash } from '../hash/hash'
import { isValidator, type Validator } from './http-fields'
import type { Order } from './options'

/** One version of a file on a server. */
export interface Version {
  /** See `placeOf`. */
  place: string
  validator: Validator
  total: number | undefined
}

export interface ResumeRecord extends Version {
  /** See `subjectOf`. */
  subject: string
  /** How much has been written, and its digest. After a power cut the file may hold something else, which this shows. */
  bytes: number
  sha256: string
}

/** Each record has this size, so that it overwrites the last one whole. */
export const RECORD_SIZE = 1024
const FORMAT = 1

/** What was asked for. With a digest, the query may differ, as that of a URL which was signed anew does. */
export const subjectOf = ({ address: { url }, sha256 }: Order): string =>
  hash('sha256', sha256 ? `${url.origin}${url.pathname} ${sha256}` : url.href)

/** Where the redirects have led. A validator says nothing about a file elsewhere, but a digest settles that. */
export const placeOf = (url: URL, { sha256 }: Order): string => hash('sha256', sha256 ?? url.href)

export function formatRecord({ subject, place, validator, total, bytes, sha256 }: ResumeRecord): Buffer {
  const record = Buffer.alloc(RECORD_SIZE, ' ')
  record.write(JSON.stringify({ format: FORMAT, subject, place, ...validator, total, bytes, sha256 }))
  return record
}

const isDigest = (value: unknown): boolean => typeof value === 'string' && /^[\da-f]{64}$/.test(value)
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) > 0

/** `undefined` for anything but a sound record, and the download then starts over. */
export function parseRecord(record: Buffer): ResumeRecord | undefined {
  let members
  try {
    members = Object(JSON.parse(record.toString()))
  } catch {
    return undefined
  }
  const { format, subject, place, field, value, total, bytes, sha256 } = members
  const validator = { field, value }
  const isSound =
    format === FORMAT &&
    [subject, place, sha256].every(isDigest) &&
    isValidator(validator) &&
    isCount(bytes) &&
    (total === undefined || (isCount(total) && bytes <= total))
  return isSound ? { subject, place, validator, total, bytes, sha256 } : undefined
}
