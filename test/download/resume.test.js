const assert = require('node:assert/strict')
const fs = require('node:fs')
const { gzipSync } = require('node:zlib')
const fc = require('fast-check')
const { download } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { answering, contentOf, serving, sha256, skipUnderWine, useServers } = require('./support')

const SIZE = 10_000
const HALF = 4000
const [content, changed] = [contentOf(SIZE), contentOf(SIZE, 'b')]
const etag = `"${sha256(content).slice(0, 8)}"`
const stalling = (options) => serving(content, { cutAfter: HALF, stalls: true, ...options })

describe('resuming a download', () => {
  const scratch = useScratch()
  const { serve } = useServers()
  const sideFile = (role) => scratch(fs.readdirSync(scratch()).find((name) => name.endsWith(`.${role}`)))

  /** Aborts once the server has stalled. */
  async function interrupt(url, options) {
    const controller = new AbortController()
    const onProgress = ({ bytes }) => bytes === HALF && controller.abort()
    const call = download(url, scratch('out'), { ...options, signal: controller.signal, onProgress })
    await assert.rejects(call, { code: 'ABORT_ERR' })
    assert.ok(!fs.existsSync(scratch('out')))
  }

  async function assertGets(url, expected, options, others = []) {
    const result = await download(url, scratch('out'), { retries: 0, ...options })
    assert.equal(result.sha256, sha256(expected))
    assert.ok(fs.readFileSync(scratch('out')).equals(expected))
    assert.deepEqual(fs.readdirSync(scratch()).sort(), [...others, 'out'].sort())
  }

  const rangesOf = ({ requests }) => requests.map(({ range }) => range && Number(/\d+/.exec(range)[0]))

  it('goes on within a call', async () => {
    const server = await serve(serving(content, { cutAfter: HALF }))
    await assertGets(server.url, content, { retries: 20, retryDelay: 0 })
    assert.equal(server.requests.at(-1)['if-range'], etag)
    assert.ok(rangesOf(server).at(-1) >= SIZE - HALF)
  })

  it('goes on in a later call, even after a refusal, but drops what is left of a file that is gone', async () => {
    const server = await serve([stalling(), answering(403), serving(content), stalling(), answering(404)])
    await interrupt(server.url)
    await assert.rejects(download(server.url, scratch('out')), { status: 403 })
    await assertGets(server.url, content)
    assert.deepEqual(rangesOf(server), [undefined, HALF, HALF])
    fs.rmSync(scratch('out'))
    await interrupt(server.url)
    await assert.rejects(download(server.url, scratch('out')), { status: 404 })
    assert.deepEqual(fs.readdirSync(scratch()), [])
  })

  const past = 'Wed, 01 May 2024 12:00:00 GMT'
  for (const [title, headers, resumes] of [
    ['a time that is past', { etag: undefined, 'last-modified': past }, true],
    ['no length', { 'content-length': undefined }, true],
    ['a time that is the present', { etag: undefined, 'last-modified': past, date: past }, false],
    ['a weak ETag', { etag: 'W/"a"', 'last-modified': past }, false],
    ['no validator', { etag: undefined }, false],
  ]) {
    it(`${resumes ? 'goes on' : 'starts over'} after a reply with ${title}`, async function () {
      skipUnderWine(this)
      const server = await serve([stalling({ headers }), serving(content, { headers })])
      await interrupt(server.url)
      await assertGets(server.url, content)
      assert.deepEqual(rangesOf(server), [undefined, resumes ? HALF : undefined])
    })
  }

  /** A 206 that claims to be of the first version. */
  const part = (range, bytes, headers) => (_, response) =>
    response
      .writeHead(206, { etag, 'content-range': `bytes ${range}`, 'content-length': bytes.length, ...headers })
      .end(bytes)
  const rest = changed.subarray(HALF)

  for (const [title, reply] of [
    ['ignores Range', serving(changed, { ignoresRange: true, headers: { etag } })],
    ['has a new version', serving(changed)],
    ['has a new version and ignores If-Range', serving(changed, { ignoresIfRange: true })],
    ['does so without naming it', serving(changed, { ignoresIfRange: true, headers: { etag: undefined } })],
    ['sends the rest as if it were all', serving(rest, { ignoresRange: true, headers: { etag } })],
    ['answers 416', answering(416)],
    ['refuses Range', answering(400)],
    ['answers with another range', part('4001-9999/10000', rest.subarray(1))],
    ['answers with another total', part('4000-9998/9999', rest.subarray(1))],
    ['answers with no total', part('4000-9999/*', rest)],
    ['sends all as if it were the rest', part('4000-9999/10000', changed)],
    ['compresses the rest', part('4000-9999/10000', gzipSync(rest).subarray(0, 6000), { 'content-encoding': 'gzip' })],
  ]) {
    it(`joins nothing if the server ${title}`, async function () {
      skipUnderWine(this)
      const { url } = await serve([stalling(), reply, serving(changed)])
      await interrupt(url)
      await assertGets(url, changed)
    })
  }

  for (const [title, headers, options] of [
    ['the time', { etag: undefined, 'last-modified': past }, {}],
    ['the ETag, if there is a digest', {}, { sha256: sha256(content) }],
  ]) {
    it(`goes on with a 206 that leaves out ${title}`, async function () {
      skipUnderWine(this)
      const bare = serving(content, { ignoresIfRange: true, headers: { etag: undefined } })
      const server = await serve([stalling({ headers }), bare])
      await interrupt(server.url, options)
      await assertGets(server.url, content, options)
      assert.deepEqual(rangesOf(server), [undefined, HALF])
    })
  }

  it('notices a cut reply that names no length, by its chunks or by the length that came before', async function () {
    skipUnderWine(this)
    const chunked = { 'content-length': undefined, connection: 'close' }
    const unframed = ({ socket }) => socket.end(`HTTP/1.1 200 OK\r\nETag: ${etag}\r\nConnection: close\r\n\r\npart`)
    for (const handlers of [
      serving(content, { cutAfter: HALF, ignoresRange: true, headers: chunked }),
      [serving(content, { cutAfter: HALF }), unframed],
    ]) {
      const call = download((await serve(handlers)).url, scratch('cut'), { retries: 1, retryDelay: 0 })
      await assert.rejects(call, { code: 'ERR_DOWNLOAD_FAILED' })
    }
    const { url } = await serve(serving(content, { headers: chunked }))
    assert.equal((await download(url, scratch('whole'))).sha256, sha256(content))
  })

  it('refuses a `fetch` that gives no body', async () => {
    const fetch = async () => ({ status: 200, headers: new Headers() })
    await assert.rejects(download('http://127.0.0.1/', scratch('out'), { fetch }), {
      code: 'ERR_DOWNLOAD_FAILED',
      message: /`body`/,
    })
  })

  it('takes the rest in pieces', async () => {
    const server = await serve([stalling(), part('4000-4999/10000', content.subarray(HALF, 5000)), serving(content)])
    await interrupt(server.url)
    await assertGets(server.url, content)
    assert.deepEqual(rangesOf(server), [undefined, HALF, 5000])
  })

  it('refuses a part that it has not asked for', async () => {
    const { url } = await serve(part('0-3999/10000', content.subarray(0, HALF)))
    await assert.rejects(download(url, scratch('out'), { retries: 0 }), { code: 'ERR_DOWNLOAD_FAILED', status: 206 })
  })

  it('starts over if the digest shows that the file has changed under its ETag', async () => {
    const { url } = await serve([stalling(), serving(changed, { headers: { etag } })])
    await interrupt(url, { sha256: sha256(changed) })
    await assertGets(url, changed, { sha256: sha256(changed) })
  })

  it('joins nothing from another URL with the same ETag, asked for or redirected to', async () => {
    const other = serving(changed, { headers: { etag } })
    const { url } = await serve([stalling(), other])
    await interrupt(`${url}?id=1`)
    await assertGets(`${url}?id=2`, changed)
    fs.rmSync(scratch('out'))
    const latest = await serve([stalling(), answering(302, { location: '/v2' }), other])
    await interrupt(latest.url)
    await assertGets(latest.url, changed)
    fs.rmSync(scratch('out'))
    const to = (id) => answering(302, { location: `/get?id=${id}` })
    const byQuery = await serve([to(0), stalling(), to(1), other, to(1), other])
    await interrupt(byQuery.url)
    await assertGets(byQuery.url, changed)
  })

  it('goes on from a URL that was signed anew if it has a digest, and keeps no credential', async () => {
    const server = await serve([stalling(), serving(content)])
    const options = { sha256: sha256(content), headers: { cookie: 'SECRET' } }
    await interrupt(`${server.url.replace('//', '//user:SECRET@')}?signature=SECRET`, options)
    for (const name of fs.readdirSync(scratch())) assert.doesNotMatch(name + fs.readFileSync(scratch(name)), /SECRET/)
    await assertGets(`${server.url}?signature=new`, content, options)
    assert.deepEqual(rangesOf(server), [undefined, HALF])
  })

  it('keeps two downloads to one destination apart', async () => {
    let finish
    const waiting = new Promise((started) => (finish = started))
    const slow = await serve((request, response) => {
      stalling()(request, response)
      finish(() => response.end(content.subarray(HALF)))
    })
    const first = download(slow.url, scratch('out'))
    const goOn = await waiting
    await download((await serve(serving(changed))).url, scratch('out'))
    assert.ok(fs.readFileSync(scratch('out')).equals(changed))
    goOn()
    await first
    assert.ok(fs.readFileSync(scratch('out')).equals(content))
    const { url } = await serve(serving(changed))
    await Promise.all([1, 2, 3, 4].map(() => download(url, scratch('new'))))
    assert.deepEqual(fs.readdirSync(scratch()).sort(), ['new', 'out'])
  })

  describe('from files that are not as it left them', () => {
    const linkAt = (role) => () => {
      const path = sideFile('part').replace(/part$/, role)
      fs.rmSync(path, { force: true })
      fs.symlinkSync(scratch('other'), path)
    }
    for (const [title, spoil, needs] of [
      ['a hole, as after a power cut', () => fs.writeFileSync(sideFile('part'), Buffer.alloc(HALF))],
      ['a shorter file', () => fs.truncateSync(sideFile('part'), 10)],
      ['a torn record', () => fs.truncateSync(sideFile('resume'), 100)],
      ['a second name', () => (fs.rmSync(scratch('other')), fs.linkSync(sideFile('part'), scratch('other')))],
      ...['part', 'resume', 'lock'].map((role) => [`a link as ${role} file`, linkAt(role), 'links']),
      ["another user's file", () => fs.chownSync(sideFile('part'), 65534, 65534), 'root'],
    ]) {
      it(`starts over, and changes no other file: ${title}`, async function () {
        if (needs && isWindows) skip(this, 'needs Unix links and owners')
        if (needs === 'root' && process.geteuid() !== 0) skip(this, 'only root can give a file away')
        const server = await serve([stalling(), serving(content)])
        await interrupt(server.url)
        fs.writeFileSync(scratch('other'), content.subarray(0, HALF))
        spoil()
        await download(server.url, scratch('out'))
        assert.ok(fs.readFileSync(scratch('out')).equals(content))
        assert.ok(fs.readFileSync(scratch('other')).equals(content.subarray(0, HALF)))
        assert.deepEqual(rangesOf(server), [undefined, undefined])
      })
    }

    it("leaves a folder alone that has the partial file's name", async () => {
      const { url } = await serve([stalling(), serving(content)])
      await interrupt(url)
      const path = sideFile('part')
      fs.rmSync(path)
      fs.mkdirSync(`${path}/theirs`, { recursive: true })
      await assertGets(url, content, {}, [path.slice(scratch().length + 1)])
      assert.deepEqual(fs.readdirSync(path), ['theirs'])
    })

    it('replaces a link at the destination, and follows one to the folder that was named', async function () {
      if (isWindows) skip(this, 'needs Unix links')
      fs.writeFileSync(scratch('other'), 'other')
      fs.symlinkSync(scratch('other'), scratch('out'))
      fs.symlinkSync(scratch(), scratch('folder'))
      if (process.geteuid() === 0) fs.lchownSync(scratch('folder'), 65534, 65534)
      await download((await serve(serving(content))).url, scratch('folder/out'))
      assert.equal(fs.lstatSync(scratch('out')).size, SIZE)
      assert.equal(fs.readFileSync(scratch('other'), 'utf8'), 'other')
    })

    it("as root, does not follow a user's link that takes the folder's place meanwhile", async function () {
      if (isWindows || process.geteuid() !== 0) skip(this, 'needs root')
      fs.mkdirSync(scratch('folder'))
      const { url } = await serve((request, response) => {
        fs.renameSync(scratch('folder'), scratch('moved'))
        fs.symlinkSync(scratch('moved'), scratch('folder'))
        fs.lchownSync(scratch('folder'), 65534, 65534)
        serving(content)(request, response)
      })
      await assert.rejects(download(url, scratch('folder/out')), { code: 'ERR_UNSAFE_PATH', path: scratch('folder') })
      assert.ok(!fs.existsSync(scratch('moved/out')))
    })
  })

  it('gives one whole version or a coded error, whatever a server does from one request to the next', async function () {
    skipUnderWine(this)
    const versions = [contentOf(40, 'a'), contentOf(40, 'b'), contentOf(25, 'c')]
    const behaviour = fc.record({
      version: fc.constantFrom(0, 0, 0, 1, 2),
      ignoresRange: fc.constantFrom(false, false, true),
      ignoresIfRange: fc.boolean(),
      tag: fc.constantFrom('"#"', '"#"', '"#"', 'W/"same"', undefined),
      shift: fc.constantFrom(0, 0, 0, -1, 1),
      length: fc.integer({ min: 1, max: 60 }),
      cutAfter: fc.integer({ min: 0, max: 45 }),
    })
    function replyTo(asked, { version, ignoresRange, ignoresIfRange, tag, shift, length, cutAfter }) {
      const file = versions[version]
      const headers = tag ? { etag: tag.replace('#', version) } : {}
      const isPart = asked.range && !ignoresRange && (ignoresIfRange || asked['if-range'] === headers.etag)
      const start = isPart ? Number(/\d+/.exec(asked.range)[0]) + shift : 0
      if (start >= file.length) return new Response(null, { status: 416 })
      const body = isPart ? file.subarray(start, start + length) : file
      if (isPart) headers['content-range'] = `bytes ${start}-${start + body.length - 1}/${file.length}`
      headers['content-length'] = body.length
      return new Response(body.subarray(0, cutAfter), { status: isPart ? 206 : 200, headers })
    }
    let whole = 0
    const property = fc.asyncProperty(fc.array(behaviour, { minLength: 3, maxLength: 8 }), async (behaviours) => {
      let count = 0
      const fetch = async (_, { headers }) => replyTo(headers, behaviours[count++ % behaviours.length])
      const call = download('http://127.0.0.1/', scratch('out'), { fetch, retries: 3, retryDelay: 0 })
      const result = await call.catch((error) => assert.equal(error.code, 'ERR_DOWNLOAD_FAILED', error))
      if (!result) return
      whole++
      const file = fs.readFileSync(scratch('out'))
      assert.ok(versions.some((each) => each.equals(file)) && result.sha256 === sha256(file))
    })
    await fc.assert(property, { seed: 1, numRuns: 50 })
    assert.ok(whole > 10)
  })
})
