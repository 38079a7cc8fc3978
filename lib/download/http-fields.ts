// Reading the headers of a reply, by RFC 9110.

export interface Fields {
  get(name: string): string | null
}

/** Tells one version of a file from every other, so that two parts of it may be joined. */
export interface Validator {
  field: 'etag' | 'last-modified'
  value: string
}

/** `end` is the place after the last byte. */
export interface ByteRange {
  start: number
  end: number
  total: number
}

const STRONG_ETAG = /^"[!#-~\x80-\xff]{0,256}"$/
const HTTP_DATE = /^[A-Z][a-z]{2,8},? [\w :-]{16,30}$/

function parseCount(text: string | null | undefined): number | undefined {
  return text && /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined
}

/** In milliseconds. The oldest of the three forms names no zone, and means GMT too. */
function parseDate(text: string | null): number | undefined {
  const time = text && HTTP_DATE.test(text) ? Date.parse(text.endsWith('GMT') ? text : `${text} GMT`) : NaN
  return Number.isNaN(time) ? undefined : time
}

export const contentLengthOf = (fields: Fields): number | undefined => parseCount(fields.get('content-length'))

/** `undefined` unless it is one sound range of a file whose size is known. */
export function contentRangeOf(fields: Fields): ByteRange | undefined {
  const [, ...numbers] = /^bytes[ =](\d+)-(\d+)\/(\d+)$/i.exec(fields.get('content-range') ?? '') ?? []
  const [start, last, total] = numbers.map(parseCount)
  if (start === undefined || last === undefined || total === undefined) return undefined
  return start <= last && last < total ? { start, end: last + 1, total } : undefined
}

/** The content codings in the order in which they were applied. */
export const codingsOf = (fields: Fields): string[] =>
  (fields.get('content-encoding') ?? '')
    .split(',')
    .map((coding) => coding.trim().toLowerCase().replace(/^x-/, ''))
    .filter((coding) => coding !== '' && coding !== 'identity')

/** Milliseconds to wait. A date is taken by the server's own clock, since ours may be wrong. */
export function retryAfterOf(fields: Fields, now = Date.now()): number | undefined {
  const text = fields.get('retry-after')
  if (text && /^\d+$/.test(text)) return Math.min(Number(text) * 1000, Number.MAX_SAFE_INTEGER)
  const time = parseDate(text)
  return time === undefined ? undefined : Math.max(0, time - (parseDate(fields.get('date')) ?? now))
}

export const isValidator = ({ field, value }: Record<keyof Validator, unknown>): boolean =>
  typeof value === 'string' &&
  (field === 'etag' ? STRONG_ETAG.test(value) : field === 'last-modified' && parseDate(value) !== undefined)

/** A time counts only without an ETag, and only if it is past: the file could change again within that second. */
export function strongValidatorOf(fields: Fields): Validator | undefined {
  const etag = fields.get('etag')
  if (etag !== null) return STRONG_ETAG.test(etag) ? { field: 'etag', value: etag } : undefined
  const value = fields.get('last-modified')
  const age = (parseDate(fields.get('date')) ?? NaN) - (parseDate(value) ?? NaN)
  return age >= 1000 ? { field: 'last-modified', value: value! } : undefined
}
