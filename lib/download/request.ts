// One request, through its redirects.
import { parseUrl, redirectTo, type Address } from './address'
import type { Client, Reply } from './client'
import { retryAfterOf } from './http-fields'
import { networkSetback, Setback, statusCanPass } from './setbacks'
import type { Watchdog } from './watchdog'

export interface Answer extends Reply {
  /** Where the redirects have led. */
  url: URL
}

const REDIRECTS = [301, 302, 303, 307, 308]
const MOST_REDIRECTS = 20

function nextUrl(location: string | null, from: URL, status: number): URL {
  // A header is read as Latin-1, and servers that do not escape a name send it as UTF-8.
  const escaped = location?.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
  const url = escaped ? parseUrl(escaped, from) : undefined
  if (!url) throw new Setback('it redirects to something that is no http or https URL', { status })
  if (from.protocol === 'https:' && url.protocol === 'http:')
    throw new Setback(`it redirects from https to ${url.origin}, which is not secure`, { status })
  return url
}

export async function request(start: Address, client: Client, watchdog: Watchdog): Promise<Answer> {
  for (let address = start, redirects = 0; ; redirects++) {
    const reply = await watchdog.wait(() => client.get(address, watchdog.signal), networkSetback)
    const { status, fields, redirectedTo } = reply
    const url = redirectedTo ? nextUrl(redirectedTo, address.url, status) : address.url
    if (!REDIRECTS.includes(status)) return { ...reply, url }
    reply.drop()
    if (redirects === MOST_REDIRECTS) throw new Setback(`it redirects more than ${MOST_REDIRECTS} times`, { status })
    address = redirectTo(nextUrl(fields.get('location'), url, status), address)
  }
}

/** Another server is named by its origin alone, since the path that it was asked for may be signed too. */
export function refusalIn({ status, fields, url }: Answer, asked: URL): Setback {
  const server = url.origin === asked.origin ? 'the server' : `${url.origin}, to which it redirects,`
  const details = { status, canPass: statusCanPass(status), retryAfter: retryAfterOf(fields) }
  return new Setback(`${server} answered with the status ${status}`, details)
}
