// Requests through undici, which knows proxies and leaves a compressed body as it is. Its agents are not handed to the
// global `fetch`, because each version of Node has another undici inside, which expects another interface of them.
import type * as Undici from 'undici'
import type { Client, Proxies } from './client'
import { networkSetback, Setback, statusCanPass } from './setbacks'

/** `install` calls it early, if the process may be about to act as a user. */
export const loadUndici = (): typeof Undici => require('undici')

/** undici gives a refused tunnel's status only in a message, and reconnects without end if the proxy hangs up. */
function tunnellingPool(origin: URL, options: object): Undici.Dispatcher {
  const pool = new (loadUndici().Pool)(origin, options)
  const connect = pool.connect.bind(pool)
  async function openTunnel(request: Undici.Dispatcher.ConnectOptions): Promise<Undici.Dispatcher.ConnectData> {
    const tunnel = await connect(request).catch((error) => {
      const { message, details } = networkSetback(error)
      throw new Setback(`at the proxy, ${message}`, details)
    })
    const status = tunnel.statusCode
    if (status === 200) return tunnel
    tunnel.socket.on('error', () => {}).destroy()
    throw new Setback(`the proxy answered with the status ${status}`, { status, canPass: statusCanPass(status) })
  }
  return Object.assign(pool, { connect: openTunnel })
}

function proxyAgent(proxies: Proxies): Undici.Dispatcher {
  const { EnvHttpProxyAgent } = loadUndici()
  // Many proxies open tunnels to port 443 only, so plain http is asked for without one.
  const options = { ...proxies, proxyTunnel: false, clientFactory: tunnellingPool }
  // The last undici for all of Node 20 warns that the class is experimental, which is nothing to an installer's user.
  const { emitWarning } = process
  process.emitWarning = () => {}
  try {
    return new EnvHttpProxyAgent(options)
  } catch {
    throw new Setback("a proxy's user name or password has a wrong escape. Write % as %25")
  } finally {
    process.emitWarning = emitWarning
  }
}

/** Without proxies it connects as the global `fetch` does. */
export function undiciClient(proxies: Proxies | undefined): Client {
  const dispatcher = proxies && proxyAgent(proxies)
  return {
    isRaw: true,
    async get({ url, headers }, signal) {
      const reply = await loadUndici().request(url, {
        ...{ dispatcher, signal, headersTimeout: 0, bodyTimeout: 0 },
        headers: { accept: '*/*', 'user-agent': 'node', ...headers },
      })
      const body = reply.body.on('error', () => {})
      const get = (name: string): string | null => [reply.headers[name] ?? []].flat().join(', ') || null
      return { status: reply.statusCode, fields: { get }, body, drop: () => void body.destroy() }
    },
    close: async () => dispatcher?.destroy(),
  }
}
