// Servers and proxies on the loopback address, for the tests of downloads.
const { createHash, generateKeyPairSync, sign } = require('node:crypto')
const { once } = require('node:events')
const http = require('node:http')
const https = require('node:https')
const net = require('node:net')
const { startCli } = require('../support/cli')
const { isWine, skip } = require('../support/tools')

const LOOPBACK = '127.0.0.1'
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex')

/** Bytes that do not compress, and differ at every place for another `seed`. */
const contentOf = (size, seed = 'a') => createHash('shake128', { outputLength: size }).update(seed).digest()

/** A self-signed certificate for the loopback address, as `{ key, cert }`. */
function makeCertificate() {
  function der(tag, ...parts) {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)))
    const { length } = body
    const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff]
    return Buffer.concat([Buffer.from([tag, ...size]), body])
  }
  const sequence = (...parts) => der(0x30, ...parts)
  const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'))
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const ecdsaWithSha256 = sequence(oid('2a8648ce3d040302'))
  const name = sequence(der(0x31, sequence(oid('550403'), der(0x0c, 'test'))))
  const alternativeName = sequence(oid('551d11'), der(0x04, sequence(der(0x87, [127, 0, 0, 1]))))
  const signed = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1]),
    ecdsaWithSha256,
    name,
    sequence(der(0x17, '200101000000Z'), der(0x18, '99991231235959Z')),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(alternativeName)),
  )
  const certificate = sequence(signed, ecdsaWithSha256, der(0x03, [0], sign('sha256', signed, privateKey)))
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: `-----BEGIN CERTIFICATE-----\n${certificate.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`,
  }
}

/**
 * A handler that serves `content` as a sound server does. It stops after `cutAfter` bytes of the body, and then hangs
 * up, or with `stalls` stays silent. A header that is `undefined` is left out.
 */
const serving =
  (content, { cutAfter, stalls, ignoresRange, ignoresIfRange, headers: given } = {}) =>
  ({ headers: asked }, response) => {
    const headers = { etag: `"${sha256(content).slice(0, 8)}"`, ...given }
    const isCurrent = ignoresIfRange || [headers.etag, headers['last-modified']].includes(asked['if-range'])
    const start = asked.range && isCurrent && !ignoresRange ? Number(/\d+/.exec(asked.range)[0]) : undefined
    if (start >= content.length) return response.writeHead(416, { 'content-range': `bytes */${content.length}` }).end()
    const body = content.subarray(start)
    const range = start === undefined ? undefined : `bytes ${start}-${content.length - 1}/${content.length}`
    const all = Object.entries({ 'content-length': body.length, 'content-range': range, ...headers })
    response.writeHead(range ? 206 : 200, Object.fromEntries(all.filter(([, value]) => value !== undefined)))
    if (cutAfter === undefined || cutAfter >= body.length) return response.end(body)
    response.flushHeaders()
    // A stream drops what it has not handed out when it fails, so the client gets a moment to read.
    return response.write(body.subarray(0, cutAfter), () => stalls || setTimeout(() => response.destroy(), 15))
  }

const answering = (status, headers) => (_, response) => response.writeHead(status, headers).end()

const WINE_SHIM = require.resolve('./without-keep-alive')

/** Starts the command `download`, with `variables` added to the environment. */
function startDownload(args, variables) {
  const shim = isWine && { NODE_OPTIONS: `--require ${JSON.stringify(WINE_SHIM)}` }
  return startCli(['download', ...args], { env: { ...process.env, ...shim, ...variables } })
}

/** For tests of HTTP alone, which would double the time under Wine. INNO_NATIVE_ALL_DOWNLOAD_TESTS=1 runs them there. */
function skipUnderWine(context) {
  if (isWine && !process.env.INNO_NATIVE_ALL_DOWNLOAD_TESTS) skip(context, 'HTTP is the same on every platform')
}

const isProxyVariable = (name) => /^((https?|all|no)_proxy|node_use_env_proxy)$/i.test(name)

/** Call inside `describe`. No test sees the machine's proxy variables, and what it starts is closed after it. */
function useServers() {
  const servers = []
  const sockets = new Set()
  let saved
  function clearVariables() {
    const found = Object.entries(process.env).filter(([name]) => isProxyVariable(name))
    for (const [name] of found) delete process.env[name]
    return Object.fromEntries(found)
  }
  if (isWine) require(WINE_SHIM)
  beforeEach(() => void (saved = clearVariables()))
  afterEach(() => {
    clearVariables()
    Object.assign(process.env, saved)
    for (const socket of sockets) socket.destroy()
    sockets.clear()
    for (const server of servers.splice(0)) server.close()
  })

  async function listen(server, scheme) {
    servers.push(server.on('connection', (socket) => sockets.add(socket.on('error', () => {}))))
    await once(server.listen(0, LOOPBACK), 'listening')
    const { port } = server.address()
    return { port, origin: `${scheme}://${LOOPBACK}:${port}` }
  }

  /** Each request goes to the next of `handlers`, and the last takes all the rest. */
  async function serve(handlers, certificate) {
    const all = [handlers].flat()
    const requests = []
    function handle(request, response) {
      requests.push({ url: request.url, ...request.headers })
      all[Math.min(requests.length, all.length) - 1](request, response)
    }
    const server = certificate ? https.createServer(certificate, handle) : http.createServer(handle)
    const { port, origin } = await listen(server, certificate ? 'https' : 'http')
    return { port, origin, url: `${origin}/file.bin`, requests }
  }

  /** It reaches only the loopback address. `onConnect(socket)` takes the place of opening a tunnel. */
  async function proxy(onConnect) {
    const requests = []
    const note = ({ method, url, headers }) => requests.push({ method, url, ...headers })
    const server = http.createServer((request, response) => {
      note(request)
      const { port, pathname, search } = new URL(request.url)
      const options = { host: LOOPBACK, port, path: pathname + search, headers: request.headers, agent: false }
      http
        .get(options, (reply) =>
          reply.on('error', () => response.destroy()).pipe(response.writeHead(reply.statusCode, reply.headers)),
        )
        .on('error', () => response.destroy())
    })
    server.on('connect', (request, socket) => {
      note(request)
      if (onConnect) return onConnect(socket)
      const onward = net.connect(Number(request.url.split(':').at(-1)), LOOPBACK, () => {
        socket.write('HTTP/1.1 200 OK\r\n\r\n')
        socket.pipe(onward).pipe(socket)
      })
      return sockets.add(onward.on('error', () => socket.destroy()))
    })
    return { ...(await listen(server, 'http')), requests }
  }

  return { serve, proxy }
}

module.exports = { answering, contentOf, makeCertificate, serving, sha256, skipUnderWine, startDownload, useServers }
