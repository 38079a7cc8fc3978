const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const { once } = require('node:events')
const { createReadStream, readdirSync, writeFileSync } = require('node:fs')
const { createServer } = require('node:http')
const { Readable } = require('node:stream')
const { pathToFileURL } = require('node:url')
const { extract, openArchive } = require('../..')
const { inPieces, toLzma, toXz } = require('../support/compress')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { isWine, skip } = require('../support/tools')
const { describeTree } = require('../support/tree')

describe('the source of an archive', () => {
  const scratch = useScratch()
  const content = mixedBytes(600_000)
  const expected = { 'a.bin': content.toString('latin1') }
  let packed,
    count = 0
  before(() => (packed = toTarXz([{ path: 'a.bin', content }])))

  async function extracted(source, options) {
    const destination = scratch(`out${count++}`)
    await extract(source, destination, options)
    return describeTree(destination)
  }

  it('is a path whatever its name, a URL, bytes or any stream', async () => {
    const path = scratch('misnamed ü.zip')
    writeFileSync(path, packed)
    async function* reusingOneBuffer() {
      const reused = new Uint8Array(7001)
      for (const piece of inPieces(packed, [3, 0, 7001])) {
        reused.set(piece)
        yield reused.subarray(0, piece.length)
      }
    }
    for (const source of [
      () => path,
      () => pathToFileURL(path),
      () => new Uint8Array(packed),
      () => createReadStream(path),
      () => new Blob([packed]).stream(),
      reusingOneBuffer,
    ]) {
      assert.deepEqual(await extracted(source()), expected)
      const archive = await openArchive(source())
      assert.ok((await archive.read('a.bin')).equals(content))
      await archive.close()
    }
  })

  it('is a fetch body, which is hung up on after a failure', async function () {
    if (isWine) skip(this, 'Node cannot connect a socket under Wine 8')
    const server = createServer((request, response) => {
      if (request.url === '/whole') return response.end(packed)
      response.on('close', () => server.emit('hung-up')).write(packed.subarray(0, 50_000))
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const body = async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).body
    try {
      assert.deepEqual(await extracted(await body('/whole')), expected)
      const hungUp = once(server, 'hung-up')
      await assert.rejects(extracted(await body('/endless'), { maxOutputSize: 10 }), { code: 'ERR_LIMIT_EXCEEDED' })
      await hungUp
    } finally {
      server.close().closeAllConnections()
    }
  })

  it('may lie inside a larger file, whose sha256 counts as a whole', async () => {
    const whole = Buffer.concat([mixedBytes(1001), packed, Buffer.from('trailer')])
    writeFileSync(scratch('setup.exe'), whole)
    const options = { offset: 1001, length: packed.length, sha256: createHash('sha256').update(whole).digest('hex') }
    for (const source of [() => scratch('setup.exe'), () => whole, () => Readable.from(inPieces(whole, [999]))]) {
      assert.deepEqual(await extracted(source(), options), expected)
      assert.deepEqual(await extracted(source(), { ...options, sha256: undefined }), expected)
      await assert.rejects(extracted(source(), { offset: whole.length + 1 }), { code: 'ERR_TRUNCATED' })
    }
  })

  it('extracts a plain file to one file, and never over the source', async () => {
    for (const [name, result, bytes] of [
      ['a.bin.xz', 'a.bin', toXz(content)],
      ['B.LZMA', 'B', toLzma(content, { sizeKnown: false })],
      ['download', 'download.out', toXz(content)],
    ]) {
      writeFileSync(scratch(name), bytes)
      assert.deepEqual(await extracted(scratch(name)), { [result]: expected['a.bin'] })
      const archive = await openArchive(scratch(name))
      assert.equal(archive.format, name === 'B.LZMA' ? 'lzma' : 'xz')
      assert.deepEqual(await archive.entries(), [{ path: result, type: 'file', size: content.length }])
      assert.ok((await archive.read(result)).equals(content))
    }
    assert.deepEqual(await extracted(toXz(Buffer.alloc(5000))), { data: '\0'.repeat(5000) })
  })

  it('is named when it is something else', async () => {
    for (const [bytes, message] of [
      [Buffer.from('Rar!\x1a\x07 and so on'), /is a RAR archive, not a zip, 7z, tar/],
      [Buffer.from('d0cf11e0a1b11ae100000000000000000000', 'hex'), /MSI/],
      [Buffer.from('\n<!doctype html><title>404</title>'), /HTML/],
      ...[1000, 4096, 20480].map((size) => [Buffer.alloc(size), /is not a zip/]),
    ]) {
      await assert.rejects(extracted(bytes), { code: 'ERR_UNKNOWN_FORMAT', message })
      await assert.rejects(extracted(Readable.from([bytes])), { code: 'ERR_UNKNOWN_FORMAT', message })
    }
    assert.deepEqual(readdirSync(scratch()), [])
  })

  it('fails in our shape when it is missing, a folder, or no source at all', async () => {
    const missing = { name: 'InnoNativeError', code: 'ENOENT', operation: 'extract', path: scratch('absent') }
    await assert.rejects(extracted(scratch('absent')), missing)
    await assert.rejects(extracted(createReadStream(scratch('absent'))), missing)
    await assert.rejects(openArchive(scratch()), { code: 'EISDIR', operation: 'openArchive' })
    for (const source of [42, null, Readable.from(['text'])])
      await assert.rejects(extracted(source), { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(extract(packed, ''), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(extracted(packed, { sha256: 'short' }), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(extracted(packed, { strip: -1 }), { name: 'RangeError' })
  })
})
