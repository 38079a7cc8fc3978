// Redirects, credentials, certificates and proxies.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { inspect } = require('node:util')
const { download, getAddonPath } = require('../..')
const { proxiesIn } = require('../../dist/download/client')
const { useScratch } = require('../support/scratch')
const { isWine, skip } = require('../support/tools')
const {
  answering,
  contentOf,
  makeCertificate,
  serving,
  sha256,
  skipUnderWine,
  startDownload,
  useServers,
} = require('./support')

const content = contentOf(10_000)
const basic = (text) => `Basic ${Buffer.from(text).toString('base64')}`
const redirecting = (location, status = 302) => answering(status, { location })

describe("a download's route", () => {
  before(function () {
    skipUnderWine(this)
  })

  const scratch = useScratch()
  const { serve, proxy } = useServers()
  const get = (url, options) => download(url, scratch('out'), { retryDelay: 1, ...options })
  const assertGets = async (url, options) => assert.equal((await get(url, options)).sha256, sha256(content))

  it('follows redirects, and drops every header that may be a secret once the origin changes', async () => {
    const away = await serve((request, response) => redirecting(`${home.origin}/back`, 308)(request, response))
    const home = await serve([
      redirecting('next/gr\xc3\xb6\xc3\x9fe', 301),
      redirecting(away.url, 307),
      serving(content),
    ])
    const headers = new Headers({ Cookie: 'a=1', 'X-Api-Key': 'key', 'User-Agent': 'Setup', Accept: 'a/b' })
    await assertGets(home.url.replace('//', '//ann:p%40ss@'), { headers })
    const seen = (request) =>
      ['url', 'authorization', 'cookie', 'x-api-key', 'user-agent', 'accept'].map((key) => request[key])
    assert.deepEqual([...home.requests, ...away.requests].map(seen), [
      ['/file.bin', basic('ann:p@ss'), 'a=1', 'key', 'Setup', 'a/b'],
      ['/next/gr%C3%B6%C3%9Fe', basic('ann:p@ss'), 'a=1', 'key', 'Setup', 'a/b'],
      ['/back', undefined, undefined, undefined, 'Setup', 'a/b'],
      ['/file.bin', undefined, undefined, undefined, 'Setup', 'a/b'],
    ])
  })

  it('follows none without end, to another scheme or to nowhere', async () => {
    for (const [reply, count] of [
      [redirecting('/file.bin'), 21],
      [redirecting('file:///missing'), 1],
      [redirecting('data:,text'), 1],
      [answering(302), 1],
    ]) {
      const { url, requests } = await serve(reply)
      await assert.rejects(get(url), { code: 'ERR_DOWNLOAD_FAILED', status: 302 })
      assert.equal(requests.length, count)
    }
  })

  it('follows none from https to http, and takes nothing from a fetch that has', async () => {
    const { url, requests } = await serve(serving(content))
    for (const reply of [Response.redirect(url), { status: 200, headers: new Headers(), redirected: true, url }])
      await assert.rejects(get('https://127.0.0.1/', { fetch: async () => reply }), { message: /not secure/ })
    assert.deepEqual(requests, [])
  })

  it('shows no credential in an error', async () => {
    const away = await serve(answering(403))
    const home = await serve([
      redirecting(`${away.origin}/SECRET?a=SECRET`),
      ({ socket }) => socket.destroy(),
      serving(content),
    ])
    const url = `${home.url.replace('//', '//SECRET:SECRET@')};id=SECRET?token=SECRET#SECRET`
    const talkative = async (...args) => assert.fail(Object.assign(new Error(inspect(args)), { code: 'EPIPE', args }))
    for (const options of [{}, {}, { size: 1 }, { fetch: talkative }]) {
      const error = await get(url, { ...options, retries: 0, headers: { cookie: 'SECRET' } }).catch((each) => each)
      assert.ok(error.message.includes(`'${home.url}'`), error.message)
      assert.doesNotMatch(inspect(error, { depth: null, showHidden: true }), /SECRET/)
    }
  })

  it('ends at a certificate that is not trusted, without trying again', async () => {
    const { url } = await serve(serving(content), makeCertificate())
    const isFinal = (error) =>
      /': the certificate is not trusted/.test(error.message) && /SELF_SIGNED/.test(error.cause.code)
    await assert.rejects(get(url), isFinal)
    process.env.HTTPS_PROXY = (await proxy()).origin
    await assert.rejects(get(url), isFinal)
  })

  it('goes through the proxy that either spelling names, unless NO_PROXY or a fetch is in the way', async () => {
    const [{ url, port }, through] = [await serve(serving(content)), await proxy()]
    for (const [variables, options, isProxied] of [
      [{ HTTP_PROXY: through.origin.replace('//', '//ann:secret@') }, {}, true],
      [{ http_proxy: `127.0.0.1:${through.port}`, no_proxy: '127.0.0.1:1' }, {}, true],
      [{ HTTP_PROXY: through.origin, NO_PROXY: `localhost, 127.0.0.1:${port}` }, {}, false],
      [{ HTTP_PROXY: through.origin, no_proxy: 'localhost,*' }, {}, false],
      [{ HTTPS_PROXY: through.origin }, {}, false],
      [{ HTTP_PROXY: through.origin }, { fetch }, false],
    ]) {
      const before = through.requests.length
      Object.assign(process.env, variables)
      await assertGets(url, options)
      for (const name of Object.keys(variables)) delete process.env[name]
      assert.equal(through.requests.length - before, Number(isProxied), inspect(variables))
    }
    assert.equal(through.requests[0]['proxy-authorization'], basic('ann:secret'))
  })

  it('takes a name in NO_PROXY for its subdomains too', () => {
    const { noProxy } = proxiesIn({ HTTP_PROXY: 'localhost', NO_PROXY: 'a.localhost *.b.localhost,::1' })
    assert.equal(noProxy, 'a.localhost,.a.localhost,b.localhost,.b.localhost,[::1]')
  })

  it('resumes through a proxy', async () => {
    const { url, requests } = await serve(serving(content, { cutAfter: 6000 }))
    process.env.HTTP_PROXY = (await proxy()).origin
    await assertGets(url, { retries: 20, retryDelay: 0 })
    assert.ok(requests.at(-1).range)
  })

  it('says what is wrong with a proxy, without its password', async () => {
    const { url } = await serve(serving(content), makeCertificate())
    const refusing = await proxy((socket) => socket.end('HTTP/1.1 407 No\r\n\r\n'))
    const hangingUp = await proxy((socket) => socket.destroy())
    for (const [origin, message] of [
      [refusing.origin, /': the proxy answered with the status 407/],
      [hangingUp.origin, /after 2 tries: at the proxy/],
      ['socks5://127.0.0.1:1', /HTTPS_PROXY must name an http or https proxy/],
    ]) {
      process.env.HTTPS_PROXY = origin.replace('//', '//ann:SECRET%off@')
      const error = await get(url, { retries: 1 }).catch((each) => each)
      assert.equal(error.code, 'ERR_DOWNLOAD_FAILED')
      assert.match(error.message, message)
      assert.doesNotMatch(inspect(error), /SECRET/)
    }
    assert.equal(hangingUp.requests.length, 2)
  })

  it('tunnels https that the process trusts, which hides the headers from the proxy', async () => {
    const certificate = makeCertificate()
    fs.writeFileSync(scratch('ca.pem'), certificate.cert)
    const [{ url, requests }, through] = [await serve(serving(content), certificate), await proxy()]
    const env = { https_proxy: through.origin, NODE_EXTRA_CA_CERTS: scratch('ca.pem') }
    const running = startDownload([url, '-o', scratch('out'), '-H', 'Cookie: a, b', '--json'], env)
    assert.equal(await running.ended, 0, running.seen)
    // Both outputs are in it, so there was no warning.
    assert.deepEqual(JSON.parse(running.seen), { bytes: content.length, sha256: sha256(content) })
    assert.deepEqual([through.requests[0].method, through.requests[0].cookie], ['CONNECT', undefined])
    assert.equal(requests[0].cookie, 'a, b')
  })

  it('finds its library in a bundle', async function () {
    if (isWine) skip(this, 'esbuild is installed for the host')
    const [{ url }, through] = [await serve(serving(content)), await proxy()]
    const stdin = { contents: "module.exports = require('inno-native')", resolveDir: __dirname }
    const settings = { stdin, bundle: true, platform: 'node', outfile: scratch('bundle.js') }
    assert.deepEqual((await require('esbuild').build(settings)).warnings, [])
    const script = `const inno = require('./bundle.js'); inno.setAddonPath(process.argv[1]); inno.download('${url}', 'out')`
    const options = { cwd: scratch(), env: { ...process.env, HTTP_PROXY: through.origin } }
    const execFile = require('node:util').promisify(require('node:child_process').execFile)
    await execFile(process.execPath, ['-e', script, getAddonPath()], options)
    assert.ok(fs.readFileSync(scratch('out')).equals(content))
    assert.equal(through.requests.length, 1)
  })
})
