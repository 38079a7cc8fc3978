const assert = require('node:assert/strict')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const fc = require('fast-check')
const { createDecompressStream, decompress, decompressSync, InnoNativeError } = require('../..')
const { restrictKernels } = require('../../dist/core/kernels')
const {
  assertSame,
  inPieces,
  runXz,
  toLzma,
  toRawLzma,
  toRawLzma2,
  toXz,
  withBitFlipped,
} = require('../support/compress')
const { mixedBytes, randomBytes } = require('../support/random')
const { isWine, needXz } = require('../support/tools')

const damageCodes = /^ERR_(CORRUPT_DATA|TRUNCATED|CHECKSUM_MISMATCH|UNSUPPORTED|UNKNOWN_FORMAT|LIMIT_EXCEEDED)$/
const streamed = (packed, sizes, options) =>
  buffer(Readable.from(inPieces(packed, sizes)).pipe(createDecompressStream(options)))

for (const [kernel, features] of [
  ['tuned', undefined],
  ['portable', []],
]) {
  describe(`decompress, on the ${kernel} kernel`, () => {
    before(() => restrictKernels(features))
    after(() => restrictKernels())
    const data = mixedBytes(300_000)

    it('decodes .xz and .lzma by every route', async () => {
      for (const packed of [
        toXz(data),
        toLzma(data),
        toLzma(data, { sizeKnown: false }),
        toLzma(data, { endMarker: true }),
      ]) {
        assertSame(decompressSync(packed), data)
        assertSame(await decompress(packed), data)
        assertSame(await decompress(new Uint8Array(packed), { threads: 1 }), data)
        assertSame(await streamed(packed, [4096]), data)
      }
    })

    it('decodes with any lc, lp and pb', () => {
      const sample = data.subarray(0, 20_000)
      const corners = [
        [0, 0, 0],
        [8, 4, 4],
        [8, 0, 0],
        [0, 4, 0],
        [0, 0, 4],
      ].map((corner) => [corner])
      const triple = fc.tuple(fc.nat(8), fc.nat(4), fc.nat(4))
      const property = fc.property(triple, ([lc, lp, pb]) =>
        assertSame(decompressSync(toLzma(sample, { lc, lp, pb })), sample),
      )
      fc.assert(property, { seed: 1, numRuns: isWine ? 8 : 40, examples: corners })
    })

    it('wraps round a small dictionary, through runs and stored chunks', () => {
      const varied = Buffer.concat([
        data,
        Buffer.alloc(100_000, 7),
        randomBytes(150_000),
        Buffer.alloc(70_000, 'abc'),
        data,
      ])
      assertSame(decompressSync(toLzma(varied, { dictionary: 4096, lp: 2, pb: 4 })), varied)
      assertSame(decompressSync(toXz(varied, '-m0=LZMA2:d4k:lc1:lp3')), varied)
    })

    it('copies matches of every short distance and length', () => {
      const parts = []
      for (let period = 1; period <= 70; period++) {
        for (const extra of [2, 15, 16, 17, 31, 32, 33, 64, 273, 300]) {
          parts.push(Buffer.alloc(period + extra, randomBytes(period, `${period} ${extra}`)))
        }
      }
      const periodic = Buffer.concat(parts)
      assertSame(decompressSync(toLzma(periodic, { dictionary: 4096 })), periodic)
    })

    it('takes its input split at any byte', async () => {
      const sample = data.subarray(0, 6000)
      const inputs = [toXz(sample), toLzma(sample), toLzma(sample, { sizeKnown: false })]
      const sizes = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1, maxLength: 6 })
      const property = fc.asyncProperty(fc.constantFrom(...inputs), sizes, async (packed, split) =>
        assertSame(await streamed(packed, split), sample),
      )
      await fc.assert(property, { seed: 2, numRuns: 18, examples: inputs.map((packed) => [packed, [1]]) })
    })

    it('never returns wrong bytes for a damaged .xz file', () => {
      const sample = data.subarray(0, 3000)
      const packed = toXz(sample)
      for (let position = 0; position < packed.length; position++) {
        assert.throws(() => decompressSync(withBitFlipped(packed, position, position % 8)), { code: damageCodes })
      }
    })

    it('calls a block that runs into the index damaged, not cut', () => {
      const withLongestBlockHeader = toXz(data.subarray(0, 600)).with(12, 255)
      assert.throws(() => decompressSync(withLongestBlockHeader), { code: 'ERR_CORRUPT_DATA', message: /index/ })
    })

    it('calls every cut file truncated', () => {
      const sample = data.subarray(0, 600)
      for (const packed of [toXz(sample), toLzma(sample), toLzma(sample, { sizeKnown: false })]) {
        for (let length = 0; length < packed.length; length++) {
          assert.throws(() => decompressSync(packed.subarray(0, length)), { code: 'ERR_TRUNCATED' }, `at ${length}`)
        }
      }
    })
  })
}

describe('decompress', () => {
  const data = mixedBytes(100_000, 2)

  it('decodes raw LZMA and LZMA2', async () => {
    const sized = toRawLzma(data)
    const marked = toRawLzma(data, { endMarker: true })
    const chunked = toRawLzma2(data)
    for (const [{ packed, properties }, options] of [
      [sized, { format: 'raw-lzma', size: data.length }],
      [marked, { format: 'raw-lzma' }],
      [marked, { format: 'raw-lzma', size: data.length }],
      [chunked, { format: 'raw-lzma2' }],
      [chunked, { format: 'raw-lzma2', size: data.length }],
    ]) {
      assertSame(decompressSync(packed, { properties, ...options }), data)
      assertSame(await decompress(packed, { properties, ...options }), data)
      assertSame(await streamed(packed, [1, 999], { properties, ...options }), data)
    }
  })

  it('refuses a raw stream of another size than the one given', () => {
    for (const [format, { packed, properties }] of [
      ['raw-lzma', toRawLzma(data, { endMarker: true })],
      ['raw-lzma2', toRawLzma2(data)],
    ]) {
      for (const size of [0, data.length - 1, data.length + 1]) {
        assert.throws(() => decompressSync(packed, { format, properties, size }), { code: 'ERR_CORRUPT_DATA' })
      }
    }
  })

  it('decodes nothing to an empty Buffer', async function () {
    const xz = needXz(this)
    for (const packed of [runXz(xz, ''), runXz(xz, '', '--format=lzma')]) {
      assert.deepEqual(
        [decompressSync(packed), await decompress(packed), await streamed(packed, [1])],
        Array(3).fill(Buffer.alloc(0)),
      )
    }
  })

  it('verifies each kind of check', () => {
    for (const size of [0, 4, 8, 32]) {
      const packed = toXz(data, `-mcrc=${size}`)
      assertSame(decompressSync(packed), data)
      const indexStart = -12 - 4 * (packed.readUInt32LE(packed.length - 8) + 1)
      if (size > 0)
        assert.throws(() => decompressSync(withBitFlipped(packed, indexStart - 1)), { code: 'ERR_CHECKSUM_MISMATCH' })
    }
  })

  it('joins concatenated streams, with any padding', async () => {
    const parts = [toXz(data), Buffer.alloc(8), toXz('two', '-mcrc=32'), toXz(data, '-mcrc=0')]
    const expected = Buffer.concat([data, Buffer.from('two'), data])
    for (const padding of [0, 4, 100_000]) {
      const packed = Buffer.concat([...parts, Buffer.alloc(padding)])
      assertSame(await decompress(packed), expected)
      assertSame(await streamed(packed, [777]), expected)
    }
  })

  it('refuses other data after the end', () => {
    for (const packed of [toXz(data), toLzma(data), toLzma(data, { sizeKnown: false })]) {
      assert.throws(() => decompressSync(Buffer.concat([packed, Buffer.from('junk')])), { code: 'ERR_CORRUPT_DATA' })
    }
  })

  it('decodes many blocks in order on any number of threads', async () => {
    const large = mixedBytes(5_000_000, 3)
    const packed = toXz(large, '-mx=1', '-ms=300k')
    for (const threads of [1, 2, 7]) assertSame(await decompress(packed, { threads }), large)
    assertSame(await decompress(packed, { threads: 7, memoryLimit: 1 << 20 }), large)
    await assert.rejects(decompress(withBitFlipped(packed, packed.length >> 1), { threads: 3 }), { code: damageCodes })
  })

  it('decodes what xz writes, at each preset and with blocks that declare no size', async function () {
    const xz = needXz(this)
    for (const args of [
      ['-0'],
      ['-9e'],
      ['--block-size=5000'],
      ['--format=lzma'],
      ['--lzma2=lc=0,lp=4,pb=0,dict=4096'],
    ]) {
      assertSame(await decompress(runXz(xz, data, ...args)), data)
    }
  })

  it('checks the dictionary against memoryLimit, but allocates no more than the output needs', async () => {
    const huge = (packed) => Buffer.concat([packed.subarray(0, 1), Buffer.of(0, 0, 0, 0x80), packed.subarray(5)])
    const options = { memoryLimit: 1 << 20 }
    assertSame(await decompress(huge(toLzma(data)), options), data)
    await assert.rejects(decompress(huge(toLzma(data, { sizeKnown: false })), options), {
      code: 'ERR_LIMIT_EXCEEDED',
      message: /memoryLimit/,
    })
  })

  it('stops at maxOutputSize, whether or not a header gives the size', async () => {
    for (const packed of [toXz(data), toLzma(data), toLzma(data, { sizeKnown: false })]) {
      const refusal = { code: 'ERR_LIMIT_EXCEEDED', message: /maxOutputSize/ }
      const options = { maxOutputSize: data.length - 1 }
      assert.throws(() => decompressSync(packed, options), refusal)
      await assert.rejects(decompress(packed, options), refusal)
      await assert.rejects(streamed(packed, [5000], options), refusal)
      assertSame(decompressSync(packed, { maxOutputSize: data.length }), data)
    }
  })

  it('refuses a declared size over the default limit at once', () => {
    const packed = toLzma(data)
    packed.writeBigInt64LE(2n ** 40n, 5)
    assert.throws(() => decompressSync(packed), { code: 'ERR_LIMIT_EXCEEDED' })
  })

  it('names what it was given instead', async () => {
    const error = await decompress(require('node:zlib').gzipSync(data)).catch((thrown) => thrown)
    assert.ok(error instanceof InnoNativeError)
    assert.deepEqual([error.code, error.operation], ['ERR_UNKNOWN_FORMAT', 'decompress'])
    assert.match(error.message, /gzip/)
    assert.throws(() => decompressSync(toLzma(data), { format: 'xz' }), { code: 'ERR_UNKNOWN_FORMAT' })
  })

  it('refuses wrong arguments', async () => {
    const packed = toXz('x')
    await assert.rejects(decompress('text'), { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' })
    assert.throws(() => decompressSync(packed, { format: 'zip' }), { code: 'ERR_INVALID_ARG_VALUE', message: /'zip'/ })
    assert.throws(() => decompressSync(packed, { format: 'raw-lzma' }), { code: 'ERR_INVALID_ARG_TYPE' })
    assert.throws(() => createDecompressStream({ format: 'raw-lzma2', properties: packed }), {
      code: 'ERR_INVALID_ARG_VALUE',
    })
    assert.throws(() => decompressSync(packed, { memoryLimit: -1 }), { name: 'RangeError', code: 'ERR_OUT_OF_RANGE' })
  })

  it('reports progress, and aborts', async () => {
    const packed = toXz(data)
    const reports = []
    await decompress(packed, { onProgress: (progress) => reports.push(progress) })
    assert.deepEqual(reports.at(-1), { bytes: data.length, totalBytes: data.length, path: undefined })
    const controller = new AbortController()
    const running = decompress(packed, { signal: controller.signal })
    controller.abort('why')
    await assert.rejects(running, { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' })
  })
})
