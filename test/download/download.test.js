const assert = require('node:assert/strict')
const { getEventListeners } = require('node:events')
const fs = require('node:fs')
const { inspect } = require('node:util')
const { brotliCompressSync, deflateSync, gzipSync } = require('node:zlib')
const { download } = require('../..')
const { useHolders } = require('../support/holding')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { onlyOnWindows } = require('../support/win32')
const { answering, contentOf, serving, sha256, skipUnderWine, useServers } = require('./support')

const content = contentOf(100_000)
const quick = { retryDelay: 1 }

describe('download', () => {
  const { hold } = useHolders()
  const scratch = useScratch()
  const { serve } = useServers()

  async function assertGets(url, options, expected = content, name = 'out') {
    const result = await download(url, scratch(name), { ...quick, ...options })
    assert.deepEqual(result, { bytes: expected.length, sha256: sha256(expected) })
    assert.ok(fs.readFileSync(scratch(name)).equals(expected))
    assert.deepEqual(fs.readdirSync(scratch()), [name])
    fs.rmSync(scratch(name))
  }

  /** The old file stays, and nothing is left beside it. */
  async function assertFails(url, options, expected, name = 'out') {
    fs.writeFileSync(scratch(name), 'old')
    await assert.rejects(download(url, scratch(name), { ...quick, ...options }), expected)
    assert.equal(fs.readFileSync(scratch(name), 'utf8'), 'old')
    assert.deepEqual(fs.readdirSync(scratch()), [name])
  }

  it('replaces the destination, and reports progress', async () => {
    const large = contentOf(5_000_000)
    const { url } = await serve(serving(large))
    fs.writeFileSync(scratch('out'), 'old')
    const reports = []
    const { signal } = new AbortController()
    const expected = { sha256: `sha256:${sha256(large).toUpperCase()}`, size: large.length }
    await assertGets(new URL(url), { ...expected, signal, onProgress: (each) => reports.push(each) }, large)
    assert.deepEqual(reports.at(-1), { bytes: large.length, totalBytes: large.length, path: scratch('out') })
    assert.deepEqual(getEventListeners(signal, 'abort'), [])
  })

  it('takes an empty file, and one without a length', async () => {
    await assertGets((await serve(serving(Buffer.alloc(0)))).url, { size: 0 }, Buffer.alloc(0))
    await assertGets((await serve(serving(content, { headers: { 'content-length': undefined } }))).url)
  })

  it('heeds the umask', async function () {
    if (isWindows) skip(this, 'Windows has no modes')
    const { url } = await serve(serving(content))
    const umask = process.umask(0o027)
    await download(url, scratch('out')).finally(() => process.umask(umask))
    assert.equal(fs.statSync(scratch('out')).mode & 0o777, 0o640)
  })

  it('makes the folder, and takes it away after a failure', async () => {
    const { url } = await serve([answering(404), serving(content)])
    await assert.rejects(download(url, scratch('a/b/out')), { status: 404, path: scratch('a/b/out') })
    assert.deepEqual(fs.readdirSync(scratch()), [])
    await download(url, scratch('a/b/out'))
    assert.deepEqual(fs.readdirSync(scratch('a/b')), ['out'])
  })

  it('refuses a folder as destination before it asks', async () => {
    const { url, requests } = await serve(serving(content))
    await assert.rejects(download(url, scratch()), { code: 'EISDIR', path: scratch() })
    assert.deepEqual(requests, [])
  })

  it('refuses wrong arguments without repeating them', async () => {
    const url = 'http://127.0.0.1/'
    for (const [given, options] of [
      ['ftp://user:SECRET@127.0.0.1/a'],
      ['http://user:SECRET@127.0.0.1:port/'],
      [{ href: 'SECRET' }],
      [url, { headers: { Authorization: 'SECRET\r\nHost: a' } }],
      [url, { headers: { 'Bearer SECRET': '' } }],
      [url, { headers: 'Cookie: SECRET' }],
      [url, { headers: { Range: 'bytes=1-' } }],
    ]) {
      const isSilent = (error) => error instanceof TypeError && !inspect(error).includes('SECRET')
      await assert.rejects(download(given, scratch('out'), options), isSilent)
    }
    await assert.rejects(download(url, scratch('out'), { size: -1 }), { code: 'ERR_OUT_OF_RANGE' })
  })

  it('refuses a wrong digest or size, and does not try again', async () => {
    const { url, requests } = await serve(serving(content))
    const mismatch = { code: 'ERR_CHECKSUM_MISMATCH', operation: 'download', path: scratch('out') }
    for (const options of [{ sha256: sha256('other') }, { size: 99_999 }, { size: 100_001 }])
      await assertFails(url, options, mismatch)
    assert.equal(requests.length, 3)
  })

  it('stops at once when a reply without end passes the size', async () => {
    const { url } = await serve((_, response) => response.write(content))
    await assertFails(url, { size: 1000 }, { code: 'ERR_CHECKSUM_MISMATCH', message: /more than 1000 bytes/ })
  })

  it('fails with what onProgress throws, and heeds an abort from its last call', async () => {
    const { url } = await serve(serving(content, { headers: { etag: undefined } }))
    const mine = new Error('mine')
    const onProgress = () => assert.fail(mine)
    await assertFails(url, { onProgress }, (error) => error === mine)
    const controller = new AbortController()
    const options = { signal: controller.signal, onProgress: () => controller.abort('why') }
    await assertFails(url, options, { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' })
  })

  describe('tries again', () => {
    before(function () {
      skipUnderWine(this)
    })

    it('after a status or a hang-up that can pass', async () => {
      const failures = [...[408, 429, 500, 503].map((status) => answering(status)), ({ socket }) => socket.destroy()]
      await assertGets((await serve([...failures, serving(content)])).url, { retries: 5 })
    })

    it('only as often as it may', async () => {
      const { url, requests } = await serve(answering(502))
      await assertFails(url, { retries: 2 }, { code: 'ERR_DOWNLOAD_FAILED', status: 502, message: /after 3 tries/ })
      assert.equal(requests.length, 3)
    })

    it('never after a status that is final', async () => {
      for (const status of [204, 304, 401, 403, 404, 416, 501]) {
        const { url, requests } = await serve(answering(status))
        await assertFails(url, {}, { code: 'ERR_DOWNLOAD_FAILED', status })
        assert.equal(requests.length, 1)
      }
    })

    it('no sooner than Retry-After says, and not at all if that is far off', async () => {
      const soon = await serve(answering(503, { 'retry-after': '100' }))
      await assertFails(soon.url, { signal: AbortSignal.timeout(200) }, { code: 'ABORT_ERR' })
      assert.ok(soon.requests.length <= 1)
      for (const wait of ['86400', new Date(Date.now() + 86_400_000).toUTCString()]) {
        const { url } = await serve(answering(429, { 'retry-after': wait }))
        await assertFails(url, {}, { status: 429, message: /left alone for 86\d+ seconds/ })
      }
    })

    it('after a silence, before or after the headers', async () => {
      const { url } = await serve([() => {}, serving(content, { cutAfter: 10, stalls: true }), serving(content)])
      await assertGets(url, { timeout: 100, retries: 50, retryDelay: 0 })
      const deaf = { timeout: 10, retries: 1, fetch: () => new Promise(() => {}) }
      await assertFails(url, deaf, { code: 'ERR_DOWNLOAD_FAILED', message: /nothing arrived for 10 ms/ })
    })

    it('if a reply that only its connection ends is shorter than the size', async () => {
      const short = ({ socket }) => socket.end('HTTP/1.0 200 OK\r\n\r\nshort')
      await assertGets((await serve([short, serving(content)])).url, { size: content.length })
    })
  })

  describe('with a Content-Encoding', () => {
    before(function () {
      skipUnderWine(this)
    })

    const packed = gzipSync(content)
    const encoded = (bytes, coding = 'gzip') => serving(bytes, { headers: { 'content-encoding': coding } })

    it('asks for none, and decodes one that comes all the same', async () => {
      for (const [coding, bytes] of [
        ['gzip', packed],
        ['deflate', deflateSync(content)],
        ['br, x-gzip', gzipSync(brotliCompressSync(content))],
        ['UTF-8', content],
      ]) {
        const { url, requests } = await serve(encoded(bytes, coding))
        await assertGets(url, { size: content.length })
        assert.equal(requests[0]['accept-encoding'], 'identity')
      }
    })

    it('leaves a .tar.gz packed, once, unless the digest says otherwise', async () => {
      const { origin, url } = await serve(encoded(packed))
      await assertGets(`${origin}/a.tar.gz`, { size: packed.length }, packed)
      await assertGets(url, {}, packed, 'out.tgz')
      await assertGets(url, { sha256: sha256(packed) }, packed)
      await assertGets(`${origin}/a.tar.gz`, { sha256: sha256(content) })
      await assertGets(`${(await serve(encoded(gzipSync(packed)))).origin}/a.tar.gz`, {}, packed)
    })

    it('refuses one that is cut short, too large or not read', async () => {
      const { origin, url } = await serve(encoded(packed.subarray(0, -100)))
      for (const each of [url, `${origin}/a.gz`])
        await assertFails(each, { retries: 0 }, { code: 'ERR_DOWNLOAD_FAILED', message: /damaged or incomplete/ })
      const bomb = await serve(encoded(gzipSync(Buffer.alloc(1 << 20))))
      await assertFails(bomb.url, { size: 1000 }, { code: 'ERR_CHECKSUM_MISMATCH', message: /more than 1000/ })
      await assertFails((await serve(encoded(content, 'compress'))).url, {}, { code: 'ERR_DOWNLOAD_FAILED' })
    })

    it("copes with a caller's fetch, whether that decodes or not", async () => {
      const { origin, url } = await serve(encoded(packed))
      await assertGets(url, { fetch, size: content.length })
      const headers = { 'content-encoding': 'gzip', 'content-length': packed.length }
      const leaving = async () => new Response(packed, { headers })
      await assertGets(url, { fetch: leaving })
      await assertGets(`${origin}/a.tar.gz`, { fetch: leaving }, packed)
      await assertFails(`${origin}/a.tar.gz`, { fetch }, { code: 'ERR_DOWNLOAD_FAILED', message: /has unpacked it/ })
    })
  })

  describe('on Windows', () => {
    onlyOnWindows()

    it('names a destination that stays in use, and then needs only the last byte again', async () => {
      const { url, requests } = await serve(serving(content))
      fs.writeFileSync(scratch('out'), 'old')
      const release = hold(scratch('out'))
      await assert.rejects(download(url, scratch('out'), quick), { code: 'ERR_FILE_IN_USE', path: scratch('out') })
      assert.equal(fs.readFileSync(scratch('out'), 'utf8'), 'old')
      release()
      await assertGets(url)
      assert.equal(requests[1].range, 'bytes=99999-')
    })
  })
})
