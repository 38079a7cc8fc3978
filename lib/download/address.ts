// Where a request goes, and with which credentials. Nothing here puts a URL or a header's value into an error.
import { unescape } from 'node:querystring'

/** A URL without user info or fragment, and the headers that go to it, by their names in lower case. */
export interface Address {
  url: URL
  headers: Record<string, string>
}

/** Any other header of the caller's may be a secret. */
const PUBLIC_HEADERS = ['accept', 'accept-encoding', 'accept-language', 'user-agent']
const RESERVED_HEADERS = ['range', 'if-range']

/** Like `invalidValue` and `invalidType`, but without the value. */
export const invalidSecret = (name: string, expected: string, code = 'ERR_INVALID_ARG_VALUE'): TypeError =>
  Object.assign(new TypeError(`"${name}" must be ${expected}`), { code })

/** `undefined` unless it is an http or https URL. */
export function parseUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined
}

export function checkUrl(value: unknown, name: string): URL {
  if (typeof value !== 'string' && !(value instanceof URL))
    throw invalidSecret(name, 'a string or a URL', 'ERR_INVALID_ARG_TYPE')
  const url = parseUrl(String(value))
  if (!url) throw invalidSecret(name, 'an http or https URL')
  return url
}

export function checkHeaders(value: unknown, name: string): Record<string, string> {
  if (typeof value !== 'object' || value === null) throw invalidSecret(name, 'an object', 'ERR_INVALID_ARG_TYPE')
  const pairs = Symbol.iterator in value ? Array.from(value as Iterable<unknown>) : Object.entries(value)
  const headers = new Map<string, string>()
  for (const pair of pairs) {
    const [field, text]: unknown[] = Array.isArray(pair) ? pair : []
    if (typeof field !== 'string' || !/^[\w!#$%&'*+.^`|~-]+$/.test(field))
      throw invalidSecret(name, 'headers with names such as Authorization')
    if (typeof text !== 'string' || /[^\t -~\x80-\xff]/.test(text.trim()))
      throw invalidSecret(`${name}.${field}`, 'one line of Latin-1 text')
    const key = field.toLowerCase()
    if (RESERVED_HEADERS.includes(key)) throw invalidSecret(`${name}.${field}`, 'left out, since resuming needs it')
    const earlier = headers.has(key) ? headers.get(key) + (key === 'cookie' ? '; ' : ', ') : ''
    headers.set(key, earlier + text.trim())
  }
  return Object.fromEntries(headers)
}

export const basicAuthorization = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`

/** User info becomes an `Authorization` header, unless there is one. */
export function addressOf(given: URL, headers: Record<string, string>): Address {
  const url = Object.assign(new URL(given), { username: '', password: '', hash: '' })
  if (!given.username && !given.password) return { url, headers }
  const authorization = basicAuthorization(unescape(given.username), unescape(given.password))
  return { url, headers: { authorization, ...headers } }
}

/** What one redirect has dropped, a later one does not bring back. */
export function redirectTo(url: URL, from: Address): Address {
  if (url.origin === from.url.origin) return addressOf(url, from.headers)
  return addressOf(
    url,
    Object.fromEntries(Object.entries(from.headers).filter(([key]) => PUBLIC_HEADERS.includes(key))),
  )
}

/** Without what follows a `;`, where some servers keep a session's id. */
const plainPathOf = (url: URL): string => url.pathname.replace(/;[^/]*/g, '')

/** For messages: without user info and query, which may be credentials. */
export const shownUrl = (url: URL): string => url.origin + plainPathOf(url)

/** The last part of the path, decoded. It may be empty, or be no name that a file can have. */
export const fileNameIn = (url: URL): string => unescape(plainPathOf(url).split('/').at(-1)!)
