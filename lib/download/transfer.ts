// Getting a file's bytes into the partial file, from where that ends. Parts are joined only if the reply itself shows
// that they belong together, since a server may ignore Range, If-Range or both.
import { fetchClient, NO_PROXIES, proxiesIn, rawClient, type Client } from './client'
import { codingsOf, contentLengthOf, contentRangeOf, strongValidatorOf } from './http-fields'
import type { Order } from './options'
import type { PartialFile } from './partial-file'
import { refusalIn, request, type Answer } from './request'
import { placeOf, type Version } from './resume-record'
import { checkSize, networkSetback, Setback, tooLarge } from './setbacks'
import { Watchdog } from './watchdog'

/** How the bytes in the partial file came. */
export interface Arrival {
  url: URL
  status: number
  /** Those that the reply names. */
  codings: string[]
  contentType: string
  /** Its Content-Length. */
  sentBytes: number | undefined
  /** The codings are still on the bytes. Otherwise a caller's `fetch` has taken off those that it knows. */
  isRaw: boolean
  /** It was put together from several replies. */
  isJoined: boolean
}

const DEFAULT_TIMEOUT_MS = 30_000

/** A coding makes bytes that do not compress a little longer. */
const mostEncodedBytes = (size: number): number => 2 * size + 65_536

/** The same version with another length: the server has heeded the range, and does not say so. */
const isUnmarkedPart = ({ fields }: Answer, { validator, total }: Version): boolean =>
  fields.get(validator.field) === validator.value && total !== undefined && contentLengthOf(fields) !== total

/** A 206, or what a server answers that cannot give the range. Asking for the whole file may still work then. */
const ANSWERS_TO_RANGE = [206, 304, 400, 405, 406, 412, 416, 501]

/** RFC 9110 lets a 206 leave out the time. With a digest, nothing wrong can be joined unnoticed. */
function isOfVersion({ fields }: Answer, { validator, total }: Version, { sha256 }: Order): boolean {
  const value = fields.get(validator.field)
  if (value !== null) return value === validator.value
  return (
    sha256 !== undefined || (validator.field === 'last-modified' && total !== undefined && fields.get('etag') === null)
  )
}

/** Node 20's `fetch` takes the closing of such a connection for the end of the body, even without the last chunk. */
const mayEndUnnoticed = ({ fields }: Answer, { sha256, size }: Order): boolean =>
  sha256 === undefined &&
  size === undefined &&
  fields.get('transfer-encoding') !== null &&
  /close/i.test(fields.get('connection') ?? '')

export class Transfer {
  /** The file's size, once that is known. */
  total: number | undefined
  #client: Client | undefined

  constructor(
    private readonly partial: PartialFile,
    private readonly order: Order,
  ) {
    this.total = order.size ?? partial.version?.total
  }

  #chooseClient(): Client {
    const proxies = this.order.fetch ? undefined : proxiesIn(process.env)
    return proxies ? rawClient(proxies) : fetchClient(this.order.fetch ?? globalThis.fetch)
  }

  /** One try. It takes several requests if the server sends the rest in pieces, or if we have to start over. */
  async complete(): Promise<Arrival> {
    for (;;) {
      const watchdog = new Watchdog(this.order.timeout ?? DEFAULT_TIMEOUT_MS, this.order.signal)
      try {
        const arrival = await this.#ask(watchdog)
        if (arrival) return arrival
      } finally {
        watchdog.close()
        await this.partial.content.settle()
      }
    }
  }

  async close(): Promise<void> {
    await this.#client?.close?.()
  }

  /** `undefined` if another request has to follow. */
  async #ask(watchdog: Watchdog): Promise<Arrival | undefined> {
    const { partial, order } = this
    const { content, version, canResume } = partial
    const client = (this.#client ??= this.#chooseClient())
    const headers: Record<string, string> = { 'accept-encoding': 'identity', ...order.address.headers }
    // A whole file is left if the destination was in use. Asking for its last byte shows whether it is still current.
    if (canResume && content.bytes === version!.total) await content.continueAt(content.bytes - 1, order.signal)
    if (canResume) Object.assign(headers, { range: `bytes=${content.bytes}-`, 'if-range': version!.validator.value })

    const answer = await request({ url: order.address.url, headers }, client, watchdog)
    const { url, status, fields } = answer
    const codings = codingsOf(fields)
    const contentType = fields.get('content-type') ?? ''
    const arrival = { url, status, codings, contentType, sentBytes: contentLengthOf(fields), isRaw: client.isRaw }
    watchdog.status = status
    try {
      if (canResume && ANSWERS_TO_RANGE.includes(status))
        return (await this.#takeRest(answer, watchdog)) ? { ...arrival, isJoined: true } : undefined
      if (canResume && status === 200 && isUnmarkedPart(answer, version!))
        return void (await partial.startOver(version))
      if (![200, 203, 206].includes(status)) throw refusalIn(answer, order.address.url)
      if (codings.length > 0 && !client.isRaw && !order.fetch) {
        // The global fetch would decode it, even a .tar.gz, and would not notice if it were cut short.
        this.#client = rawClient()
        return undefined
      }
      if (!client.isRaw && !order.fetch && mayEndUnnoticed(answer, order)) {
        this.#client = rawClient(NO_PROXIES)
        return undefined
      }
      await this.#takeWhole(answer, codings.length > 0, watchdog)
      return { ...arrival, isJoined: false }
    } finally {
      answer.drop()
    }
  }

  async #takeWhole(answer: Answer, isEncoded: boolean, watchdog: Watchdog): Promise<void> {
    const { partial, order } = this
    const { url, status, fields } = answer
    const range = contentRangeOf(fields)
    if (range ? range.end - range.start < range.total : status === 206) {
      await partial.startOver()
      throw new Setback('the server sent only a part of the file', { status, canPass: true })
    }
    // Compressing the same file twice need not give the same bytes, so such a reply is never resumed.
    const validator = isEncoded ? undefined : strongValidatorOf(fields)
    const place = placeOf(url, order)
    const { version } = partial
    const knownTotal =
      version?.place === place && version.validator.value === validator?.value ? version.total : undefined
    const length =
      isEncoded && !this.#client!.isRaw ? undefined : (range?.total ?? contentLengthOf(fields) ?? knownTotal)
    await partial.startOver(validator && { validator, place, total: length })
    if (!isEncoded && length !== undefined) checkSize(length, order)
    this.total = length ?? order.size
    const limit = order.size === undefined ? Infinity : isEncoded ? mostEncodedBytes(order.size) : order.size
    await this.#receive(answer, length, limit, watchdog)
    // Such a reply ends when its connection does, for whatever reason.
    const isUnframed = length === undefined && !isEncoded && fields.get('transfer-encoding') === null
    if (isUnframed && partial.content.bytes < (order.size ?? 0)) throw endedEarly(status)
  }

  /** Tells whether the file is whole now. It starts over unless the reply continues the very version that we have. */
  async #takeRest(answer: Answer, watchdog: Watchdog): Promise<boolean> {
    const { partial, order } = this
    const { validator, place, total } = partial.version!
    const { url, status, fields } = answer
    const range = contentRangeOf(fields)
    const continues =
      status === 206 &&
      range?.start === partial.content.bytes &&
      range.total === (total ?? range.total) &&
      range.end - range.start === (contentLengthOf(fields) ?? range.end - range.start) &&
      isOfVersion(answer, partial.version!, order) &&
      placeOf(url, order) === place &&
      codingsOf(fields).length === 0
    if (!continues) {
      await partial.startOver()
      return false
    }
    checkSize(range.total, order)
    this.total = range.total
    partial.version = { validator, place, total: range.total }
    await this.#receive(answer, range.end, Infinity, watchdog)
    return range.end === range.total
  }

  /** `end` is where the reply says that its bytes end, and `limit` is what the option `size` allows. */
  async #receive({ body, status }: Answer, end: number | undefined, limit: number, watchdog: Watchdog): Promise<void> {
    const { content } = this.partial
    const chunks = Symbol.asyncIterator in body ? body[Symbol.asyncIterator]() : body[Symbol.iterator]()
    const next = async (): Promise<IteratorResult<Uint8Array>> => chunks.next()
    let received = content.bytes
    try {
      for (let chunk; !(chunk = await watchdog.wait(next, (error) => networkSetback(error, status))).done;) {
        received += chunk.value.length
        if (received > limit) throw tooLarge(this.order)
        if (received > (end ?? Infinity)) {
          this.partial.version = undefined
          throw new Setback('the server sent more bytes than it had announced', { status, canPass: true })
        }
        await content.add(chunk.value)
      }
    } finally {
      // Not waited for: a stream that has stalled ends only once its read does.
      void Promise.resolve(chunks.return?.()).catch(() => {})
    }
    await content.settle()
    if (received < (end ?? 0)) throw endedEarly(status)
  }
}

const endedEarly = (status: number): Setback =>
  new Setback('the connection ended before the end of the file', { status, canPass: true })
