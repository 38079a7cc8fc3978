// The native codecs, below any container: only here can their input be cut into pieces of any size.
const assert = require('node:assert/strict')
const { createCipheriv } = require('node:crypto')
const { readFileSync, rmSync, writeFileSync } = require('node:fs')
const zlib = require('node:zlib')
const fc = require('fast-check')
const { ByteSource } = require('../../dist/archive/shared/byte-source')
const { decodeToBuffer } = require('../../dist/archive/shared/decode')
const { restrictKernels } = require('../../dist/core/kernels')
const { crc32 } = require('../../dist/hash/crc32')
const { mixedBytes, randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')

const LIMIT = 2 ** 26
const context = { operation: 'test', threads: 1, memoryLimit: LIMIT, maxOutputSize: LIMIT, maxEntries: 1 }
const damage = /^ERR_(CORRUPT_DATA|TRUNCATED|CHECKSUM_MISMATCH|UNSUPPORTED)$/

/** The first pieces of the input have the size `step`. */
function decode(kind, packed, { step = Infinity, properties } = {}) {
  const source = ByteSource.ofBytes(packed)
  const ranges = []
  for (let offset = 0; offset < packed.length; offset += ranges.at(-1).length) {
    ranges.push({ source, offset, length: Math.min(ranges.length < 1000 ? step : Infinity, packed.length - offset) })
  }
  return decodeToBuffer({ kind, properties, inputs: [{ kind: 'ranges', ranges }] }, context, LIMIT)
}

const steps = fc.constantFrom(1, 2, 7, 9, 17, 1000, Infinity)
const samples = fc
  .tuple(fc.constantFrom(mixedBytes, randomBytes, Buffer.alloc), fc.oneof(fc.nat(300), fc.nat(700_000)), fc.nat())
  .map(([make, size, seed]) => make(size, seed))

async function assertCutsFail(kind, packed) {
  for (let size = 0; size < packed.length; size++) {
    await assert.rejects(decode(kind, packed.subarray(0, size)), { code: damage }, `at ${size}`)
  }
}

/** Calls `check` with the stream after one bit has flipped, and with its decoding or `undefined`. */
async function forFlippedBits(kind, packed, check) {
  const property = fc.asyncProperty(fc.nat(packed.length * 8 - 1), async (bit) => {
    const damaged = Buffer.from(packed)
    damaged[bit >> 3] ^= 1 << (bit % 8)
    check(damaged, await decode(kind, damaged).catch((error) => assert.match(error.code, damage)))
  })
  await fc.assert(property, { seed: 1, numRuns: 300 })
}

describe('deflate and zlib', () => {
  it('decode what zlib writes, at every level and with every strategy', async () => {
    const settings = fc.record({ level: fc.nat(9), strategy: fc.nat(4), memLevel: fc.integer({ min: 1, max: 9 }) })
    const roundTrips = fc.asyncProperty(samples, settings, steps, async (data, options, step) => {
      assert.ok(data.equals(await decode('deflate', zlib.deflateRawSync(data, options), { step })))
      restrictKernels([])
      const decoded = await decode('zlib', zlib.deflateSync(data, options), { step }).finally(() => restrictKernels())
      assert.ok(data.equals(decoded))
    })
    await fc.assert(roundTrips, { seed: 1, numRuns: 40 })
  })

  it('decode the longest codes, and matches at every short distance', async () => {
    // Each byte is half as frequent as the one before.
    const draws = new Uint32Array(randomBytes(800_000).buffer)
    const skewed = Buffer.from(draws.map(Math.clz32))
    const patterns = Buffer.concat([...Array(40).keys()].map((size) => Buffer.alloc(700, randomBytes(size + 1, size))))
    for (const [data, strategy] of [[skewed, zlib.constants.Z_HUFFMAN_ONLY], [skewed], [patterns]]) {
      assert.ok(data.equals(await decode('deflate', zlib.deflateRawSync(data, { strategy, memLevel: 9 }))))
    }
  })

  it('go from stored to fixed to dynamic blocks and back', async () => {
    const data = mixedBytes(5000)
    const kinds = [{ level: 0 }, { strategy: zlib.constants.Z_FIXED }, {}]
    const finishFlush = zlib.constants.Z_FULL_FLUSH
    const blocks = [...kinds, ...kinds].map((options) => zlib.deflateRawSync(data, { ...options, finishFlush }))
    const packed = Buffer.concat([...blocks, zlib.deflateRawSync(Buffer.alloc(0))])
    assert.deepEqual(await decode('deflate', packed), Buffer.concat(blocks.map(() => data)))
  })

  it('fail when cut at any byte', () => assertCutsFail('zlib', zlib.deflateSync(mixedBytes(400))))

  it('accept no damage that zlib refuses', async () => {
    await forFlippedBits('zlib', zlib.deflateSync(mixedBytes(1000)), (damaged, decoded) => {
      if (decoded) assert.deepEqual(decoded, zlib.inflateSync(damaged))
    })
  })

  it('refuse a match before the start, and a preset dictionary', async () => {
    const dictionary = Buffer.from('some known words')
    await assert.rejects(decode('deflate', zlib.deflateRawSync(dictionary, { dictionary })), {
      code: 'ERR_CORRUPT_DATA',
    })
    await assert.rejects(decode('zlib', zlib.deflateSync(dictionary, { dictionary })), { code: 'ERR_UNSUPPORTED' })
  })
})

describe('gzip', () => {
  const data = mixedBytes(400)
  const member = zlib.gzipSync(data)

  function withEveryField() {
    const header = Buffer.from('\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x03\0a\0bname\0comment\0', 'latin1')
    const crc = crc32(header)
    return Buffer.concat([header, Buffer.of(crc, crc >> 8), member.subarray(10)])
  }

  it('joins members, with empty ones, optional fields and zeros among them', async () => {
    const large = mixedBytes(600_000)
    const parts = [
      member,
      zlib.gzipSync(''),
      zlib.gzipSync(large),
      Buffer.alloc(5),
      withEveryField(),
      Buffer.alloc(600),
    ]
    for (const step of [1, Infinity]) {
      assert.ok(Buffer.concat([data, large, data]).equals(await decode('gzip', Buffer.concat(parts), { step })))
    }
  })

  it('lets no match reach into the member before', async () => {
    const borrowing = zlib.deflateRawSync(data, { dictionary: data })
    const packed = Buffer.concat([member, member.subarray(0, 10), borrowing, member.subarray(-8)])
    await assert.rejects(decode('gzip', packed), { code: 'ERR_CORRUPT_DATA' })
  })

  it('refuses other bytes after a member, which may be a damaged one', async () => {
    const packed = Buffer.concat([member, Buffer.of(0x1e), member.subarray(1)])
    await assert.rejects(decode('gzip', packed), { code: 'ERR_CORRUPT_DATA', message: /followed by other bytes/ })
  })

  it('fails when cut at any byte', () => assertCutsFail('gzip', withEveryField()))

  it('accepts no damage that zlib refuses', async () => {
    await forFlippedBits('gzip', withEveryField(), (damaged, decoded) => {
      if (decoded) assert.deepEqual(decoded, zlib.gunzipSync(damaged))
    })
  })
})

describe('bzip2', () => {
  const scratch = useScratch()

  function compress(data, ...switches) {
    writeFileSync(scratch('data'), data)
    rmSync(scratch('data.bz2'), { force: true })
    runSevenZip(scratch(), ['a', ...switches, 'data.bz2', 'data'])
    return readFileSync(scratch('data.bz2'))
  }

  it('decodes concatenated streams: empty, of runs, periodic, of small blocks and of the largest', async () => {
    const runs = Buffer.concat(Array.from({ length: 1200 }, (_, length) => Buffer.alloc(length, length)))
    const parts = [
      [Buffer.alloc(0)],
      [runs],
      [Buffer.alloc(3003, 'abc')],
      [mixedBytes(250_000), '-md=100000b'],
      [mixedBytes(1_100_000), '-mx=1', '-md=900000b'],
    ]
    const packed = Buffer.concat(parts.map((part) => compress(...part)))
    const expected = Buffer.concat(parts.map(([data]) => data))
    for (const step of [1, 11, Infinity]) assert.ok(expected.equals(await decode('bzip2', packed, { step })))
  })

  it('allows only zeros after the last stream of a .bz2 file', async () => {
    const packed = compress(Buffer.from('one'))
    assert.equal(String(await decode('bzip2-file', Buffer.concat([packed, packed, Buffer.alloc(9)]))), 'oneone')
    await assert.rejects(decode('bzip2-file', Buffer.concat([packed, packed.subarray(1)])), {
      code: 'ERR_CORRUPT_DATA',
    })
  })

  it('fails when cut at any byte, and gives no wrong bytes after damage', async () => {
    const data = mixedBytes(400)
    const packed = compress(data)
    await assertCutsFail('bzip2', packed)
    await forFlippedBits('bzip2', packed, (_, decoded) => assert.deepEqual(decoded ?? data, data))
  })
})

describe('AES-256-CBC', () => {
  afterEach(() => restrictKernels())

  for (const [name, kernels] of [
    ['the best kernel', undefined],
    ['the portable kernel', []],
  ]) {
    it(`decrypts what node:crypto encrypts, with ${name}`, async () => {
      restrictKernels(kernels)
      const roundTrips = fc.asyncProperty(fc.oneof(fc.nat(20), fc.nat(10_000)), steps, async (blocks, step) => {
        const data = mixedBytes(16 * blocks)
        const properties = randomBytes(48, blocks)
        const cipher = createCipheriv('aes-256-cbc', properties.subarray(0, 32), properties.subarray(32))
        assert.ok(data.equals(await decode('aes', cipher.setAutoPadding(false).update(data), { step, properties })))
      })
      await fc.assert(roundTrips, { seed: 1, numRuns: 30 })
    })
  }

  it('refuses a partial block', async () => {
    await assert.rejects(decode('aes', randomBytes(40), { properties: randomBytes(48) }), { code: 'ERR_TRUNCATED' })
  })
})
