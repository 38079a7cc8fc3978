// Why a try has failed, and whether another could succeed.
import { failure, InnoNativeError, quoted } from '../core'
import { shownUrl } from './address'
import type { Order } from './options'

interface Details {
  /** Another try could succeed. */
  canPass?: boolean
  status?: number | undefined
  /** Milliseconds that the server has asked us to wait. */
  retryAfter?: number | undefined
  /** The code of the network's own error. */
  networkCode?: string | undefined
}

/** A failed try. Its message continues "Cannot download URL: ", and holds nothing that the network has worded. */
export class Setback extends Error {
  constructor(
    message: string,
    readonly details: Details = {},
  ) {
    super(message)
  }
}

/** Not implemented, a wrong HTTP version, and a network that wants a log-in. */
const LASTING_SERVER_ERRORS = [501, 505, 511]
const CERTIFICATE_ERROR =
  /CERT|CRL|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$|^PATH_LENGTH_EXCEEDED$|^HOSTNAME_MISMATCH$|^UND_ERR_PRX_TLS$/
const LASTING_ERROR = /^(ERR_(TLS|SSL|OSSL|INVALID)_|UND_ERR_(INVALID_ARG|NOT_SUPPORTED|HEADERS_OVERFLOW)$)/

const meanings: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ENOTFOUND: "the host's name was not found",
  EAI_AGAIN: "the host's name could not be looked up",
}

export const statusCanPass = (status: number): boolean =>
  [408, 425, 429].includes(status) || (status >= 500 && status < 600 && !LASTING_SERVER_ERRORS.includes(status))

/** `fetch` wraps the error that says what happened. */
function chainOf(error: unknown): { code?: unknown }[] {
  const chain: object[] = []
  for (let link = error; typeof link === 'object' && link && chain.length < 8; link = (link as Error).cause)
    chain.push(link)
  return chain
}

/** Only the code of the error is kept: its message and members may hold the URL and the headers. */
export function networkSetback(error: unknown, status?: number): Setback {
  const chain = chainOf(error)
  const ours = chain.find((link) => link instanceof Setback)
  if (ours) return ours
  const codes = chain.flatMap(({ code }) => (typeof code === 'string' && /^[A-Z][A-Z\d_]+$/.test(code) ? code : []))
  const networkCode = codes.at(-1)
  const say = (problem: string, canPass: boolean): Setback =>
    new Setback(networkCode ? `${problem} (${networkCode})` : problem, { canPass, status, networkCode })
  if (status !== undefined) return say('the connection broke before the end of the file', true)
  if (codes.some((code) => CERTIFICATE_ERROR.test(code))) return say('the certificate is not trusted', false)
  return say(meanings[networkCode ?? ''] ?? 'the connection failed', !LASTING_ERROR.test(networkCode ?? ''))
}

export function downloadError({ message, details }: Setback, order: Order, tries: number): InnoNativeError {
  const { status, networkCode: code } = details
  const count = tries > 1 ? `, after ${tries} tries` : ''
  const error = new InnoNativeError(
    'ERR_DOWNLOAD_FAILED',
    `Cannot download ${quoted(shownUrl(order.address.url))}${count}: ${message}`,
    { operation: order.operation, path: order.destination, cause: code && Object.assign(new Error(code), { code }) },
  )
  return status === undefined ? error : Object.assign(error, { status })
}

function mismatch(order: Order, difference: string): InnoNativeError {
  const message = `${quoted(shownUrl(order.address.url))} is not the expected file: ${difference}`
  return failure(order, 'ERR_CHECKSUM_MISMATCH', message, order.destination)
}

export const tooLarge = (order: Order): InnoNativeError => mismatch(order, `it has more than ${order.size} bytes`)

export function checkSize(bytes: number, order: Order): void {
  if (order.size !== undefined && bytes !== order.size)
    throw mismatch(order, `it has ${bytes} bytes, not ${order.size}`)
}

export function checkDigest(sha256: string, order: Order): void {
  if (order.sha256 && sha256 !== order.sha256) throw mismatch(order, `its SHA-256 is ${sha256}, not ${order.sha256}`)
}
