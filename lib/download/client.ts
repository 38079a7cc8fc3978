// The ways to make one request: a `fetch`, or undici where a `fetch` cannot do the job.
import type { Address } from './address'
import type { Fields } from './http-fields'
import { Setback } from './setbacks'
import type { DownloadFetch } from './types'

export interface Reply {
  status: number
  fields: Fields
  body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>
  /** Where it came from, if a caller's `fetch` has followed redirects by itself. */
  redirectedTo?: string | undefined
  /** Lets go of what has not been read. */
  drop(): void
}

export interface Client {
  /** Whether a body with a `Content-Encoding` arrives as it was sent. A `fetch` decodes the codings that it knows. */
  isRaw: boolean
  /** It follows no redirect. */
  get(address: Address, signal: AbortSignal): Promise<Reply>
  close?(): Promise<void>
}

export interface Proxies {
  httpProxy: string
  httpsProxy: string
  noProxy: string
}

/** With these, undici makes connections of its own, and does not share those of the global `fetch`. */
export const NO_PROXIES: Proxies = { httpProxy: '', httpsProxy: '', noProxy: '' }

/** Taken for an empty one, it would give an empty file. */
const MISSING_BODY: Iterable<Uint8Array> = {
  [Symbol.iterator]() {
    throw new Setback('the fetch that was given has answered without a `body`')
  },
}

export const fetchClient = (fetch: DownloadFetch): Client => ({
  isRaw: false,
  async get({ url, headers }, signal) {
    const response = await fetch(url.href, { headers, redirect: 'manual', signal })
    const body = response.body as (Reply['body'] & { cancel?(): Promise<void> }) | null
    return {
      status: response.status,
      fields: response.headers,
      body: body === undefined ? MISSING_BODY : (body ?? []),
      redirectedTo: response.redirected ? response.url : undefined,
      drop: () => void body?.cancel?.().catch(() => {}),
    }
  },
})

/** `undefined` if the environment names none. The values are brought from the forms that curl takes into undici's. */
export function proxiesIn(env: NodeJS.ProcessEnv): Proxies | undefined {
  const variable = (name: string): string => (env[name.toLowerCase()] || env[name] || '').trim()
  function proxy(name: string): string {
    // A password may hold a % that starts no escape.
    const text = variable(name).replace(/%(?![\da-f]{2})/gi, '%25')
    const url = text === '' || text.includes('://') ? text : `http://${text}`
    if (url === '' || (/^https?:/i.test(url) && URL.canParse(url))) return url
    throw new Setback(`${name} must name an http or https proxy, such as http://proxy:3128`)
  }
  const hosts = variable('NO_PROXY').split(/[,\s]+/)
  if (hosts.includes('*')) return undefined
  const noProxy = hosts
    .map((host) => host.replace(/^\*?\./, ''))
    .flatMap((host) => (/^[^[]*:.*:/.test(host) ? `[${host}]` : host ? [host, `.${host}`] : []))
    .join(',')
  const [httpProxy, httpsProxy] = [proxy('HTTP_PROXY'), proxy('HTTPS_PROXY')]
  return httpProxy || httpsProxy ? { httpProxy, httpsProxy, noProxy } : undefined
}

/** Loading undici takes as long as a small download, and most downloads do without it. */
export function rawClient(proxies?: Proxies): Client {
  return (require('./undici-client') as typeof import('./undici-client')).undiciClient(proxies)
}
