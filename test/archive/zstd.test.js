const assert = require('node:assert/strict')
const { execFileSync, spawnSync } = require('node:child_process')
const { once } = require('node:events')
const { readdirSync, writeFileSync } = require('node:fs')
const { dirname, join } = require('node:path')
const { PassThrough, Readable } = require('node:stream')
const { setTimeout: delay } = require('node:timers/promises')
const zlib = require('node:zlib')
const fc = require('fast-check')
const { extract, openArchive } = require('../..')
const { decodeZstd } = require('../../dist/codec/zstd')
const { assertSame, inPieces, withBitFlipped } = require('../support/compress')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { toTar } = require('../support/tar')
const { needNode22, needProgram } = require('../support/tools')
const { describeTree } = require('../support/tree')

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex')
const EMPTY_FRAME = hex('28b52ffd 20 00 010000')
const SKIPPABLE = hex('5a2a4d18 03000000 616263')

function withoutZstd() {
  const scratch = useScratch()

  it('is refused with the versions of Node that have it', async () => {
    const refusal = { code: 'ERR_UNSUPPORTED', message: /Zstandard.*Node 22\.15/ }
    for (const source of [EMPTY_FRAME, Readable.from([SKIPPABLE])]) {
      await assert.rejects(extract(source, scratch('out')), refusal)
    }
    await assert.rejects(openArchive(EMPTY_FRAME), refusal)
    assert.deepEqual(readdirSync(scratch()), [])
  })

  it('passes the tests below in Node 22', function () {
    const mocha = join(dirname(require.resolve('mocha/package.json')), require('mocha/package.json').bin.mocha)
    const { status, stdout, stderr } = spawnSync(needNode22(this), [mocha, __filename], { encoding: 'utf8' })
    assert.equal(status, 0, stdout + stderr)
    assert.match(stdout, /opens from a file/)
  })
}

function withZstd() {
  const scratch = useScratch()
  const compress = (bytes) => zlib.zstdCompressSync(bytes, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } })
  const content = Buffer.concat([mixedBytes(400_000), Buffer.alloc(400_000)])
  const tar = toTar([
    { path: 'a', content },
    { path: 'b', type: 'hardlink', target: 'a' },
  ])
  const text = content.toString('latin1')
  let count = 0

  async function extracted(source, options) {
    const destination = scratch(`out${count++}`)
    await extract(source, destination, options)
    return describeTree(destination)
  }

  it('opens from a file, bytes or a stream', async () => {
    const packed = compress(tar)
    writeFileSync(scratch('a.tzst'), packed)
    for (const source of [() => scratch('a.tzst'), () => packed, () => Readable.from(inPieces(packed, [1, 9000]))]) {
      assert.deepEqual(await extracted(source()), { a: text, b: text })
      assert.deepEqual(await extracted(source(), { filter: ({ path }) => path === 'b' }), { b: text })
    }
    const archive = await openArchive(packed)
    assert.equal(archive.format, 'tar.zst')
    assertSame(await archive.read('b'), content)
    writeFileSync(scratch('plain.txt.zst'), compress('plain'))
    assert.deepEqual(await extracted(scratch('plain.txt.zst')), { 'plain.txt': 'plain' })
    assert.equal((await openArchive(scratch('plain.txt.zst'))).format, 'zst')
  })

  it('reads what zstd and bsdtar write', async function () {
    const run = (name, ...args) => execFileSync(needProgram(this, name), args, { input: tar, stdio: 'pipe' })
    for (const packed of [
      run('zstd', '--long=28'),
      run('zstd', '--no-check', '-9'),
      run('bsdtar', '--zstd', '-cf', '-', '@-'),
    ]) {
      assert.deepEqual(await extracted(packed), { a: text, b: text })
    }
  })

  it('reads any series of frames, however it arrives', async () => {
    const part = fc.oneof(fc.string({ maxLength: 400, size: 'max' }), fc.constant(undefined))
    const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 })
    const property = fc.asyncProperty(
      fc.array(part, { minLength: 1 }),
      sizes,
      fc.nat(5),
      async (parts, cuts, zeros) => {
        const frames = parts.map((each) => (each === undefined ? SKIPPABLE : compress(each)))
        const packed = Buffer.concat([...frames, Buffer.alloc(zeros)])
        assert.deepEqual(await extracted(Readable.from(inPieces(packed, cuts))), { data: parts.join('') })
      },
    )
    await fc.assert(property, { seed: 1, numRuns: 30 })
  })

  it('notices a cut at any byte', async () => {
    const frames = [compress('first'), SKIPPABLE, compress('second '.repeat(50))]
    for (const [index, frame] of frames.entries()) {
      for (let end = index === 0 ? 4 : 1; end < frame.length; end++) {
        const cut = Buffer.concat([...frames.slice(0, index), frame.subarray(0, end)])
        await assert.rejects(extracted(cut), { code: 'ERR_TRUNCATED' })
      }
    }
    assert.deepEqual(readdirSync(scratch()), [])
  })

  it('gives coded errors, and keeps to the limits', async () => {
    const packed = compress(tar)
    for (const [expected, bytes, options] of [
      [{ code: 'ERR_CHECKSUM_MISMATCH' }, withBitFlipped(packed, -1)],
      [{ code: 'ERR_CHECKSUM_MISMATCH' }, packed, { sha256: '0'.repeat(64) }],
      [{ code: 'ERR_CORRUPT_DATA' }, hex('28b52ffd 20 00 070000')],
      [{ code: 'ERR_CORRUPT_DATA' }, hex('28b52ffd 20 05 090000 61')],
      [{ code: 'ERR_CORRUPT_DATA' }, Buffer.concat([packed, Buffer.from('trailing')])],
      [{ code: 'ERR_UNSUPPORTED', message: /dictionary/ }, hex('28b52ffd 21 07 00 010000')],
      [{ limit: 'memoryLimit' }, hex('28b52ffd 00 88 010000'), { memoryLimit: 2 ** 27 - 1 }],
      [{ code: 'ERR_LIMIT_EXCEEDED' }, hex('28b52ffd 00 f8 010000'), { memoryLimit: Infinity }],
      [{ limit: 'maxOutputSize' }, compress(content), { maxOutputSize: 1000 }],
    ]) {
      for (const source of [bytes, Readable.from([bytes])]) await assert.rejects(extracted(source, options), expected)
    }
    assert.deepEqual(readdirSync(scratch()), [])
  })

  it('decodes no further ahead than is read', async () => {
    // Each of these blocks gives 128 KiB: 4 GiB in all, from one piece of input.
    const pieces = [Buffer.concat([hex('28b52ffd 00 58'), Buffer.alloc(4 << 15, hex('020010 61'))])]
    const decoded = decodeZstd(async () => pieces.pop() ?? Buffer.alloc(0), { operation: 'test', memoryLimit: 2 ** 30 })
    const before = process.memoryUsage().arrayBuffers
    assert.ok((await decoded.next()).value.length > 0)
    await delay(100)
    assert.ok(process.memoryUsage().arrayBuffers - before < 4 << 20)
    await decoded.return()
  })

  it("ends on an abort or the source's failure, while the stream is stalled", async () => {
    const failure = new Error('The line is down')
    for (const aborts of [true, false]) {
      const [stream, stop] = [new PassThrough(), new AbortController()]
      stream.write(compress(tar).subarray(0, -20))
      const closed = once(stream, 'close').catch(() => {})
      const filter = () => void (aborts ? stop.abort() : stream.destroy(failure))
      await assert.rejects(
        extracted(stream, { filter, signal: stop.signal }),
        aborts ? { name: 'AbortError' } : failure,
      )
      await closed
    }
    assert.deepEqual(readdirSync(scratch()), [])
  })
}

describe('Zstandard', zlib.createZstdDecompress ? withZstd : withoutZstd)
