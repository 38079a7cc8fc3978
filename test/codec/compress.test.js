const assert = require('node:assert/strict')
const { writeFileSync } = require('node:fs')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { execFileSync } = require('node:child_process')
const fc = require('fast-check')
const { compress, compressionProperties, compressSync, createCompressStream, decompressSync } = require('../..')
const { restrictKernels } = require('../../dist/core/kernels')
const { assertSame, inPieces, runXz } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const shapes = require('../support/shapes')
const { isWine, needXz, sanitizer, sevenZip } = require('../support/tools')

const [KiB, MiB] = [1 << 10, 1 << 20]
const FORMATS = ['xz', 'lzma', 'raw-lzma', 'raw-lzma2']
const LEVELS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

const streamed = (data, sizes, options) =>
  buffer(Readable.from(inPieces(data, sizes)).pipe(createCompressStream(options)))

function assertDecodes(packed, data, options = {}) {
  const { format = 'xz' } = options
  const properties = format.startsWith('raw') ? compressionProperties(options) : undefined
  assertSame(decompressSync(packed, { format, properties }), data)
}

/** Compresses in every way that must not change the bytes, and checks that those decode. */
async function assertReproducible(data, options, sizes) {
  const packed = compressSync(data, { ...options, threads: 1 })
  assertDecodes(packed, data, options)
  assertSame(await streamed(data, sizes, { ...options, threads: 2, size: data.length }), packed)
  try {
    restrictKernels([])
    assertSame(await compress(data, { ...options, threads: 5 }), packed)
  } finally {
    restrictKernels()
  }
}

describe('compress', function () {
  this.timeout(200_000)
  const scratch = useScratch()

  it('gives the same bytes for any split, threads and kernels, and they decode', async () => {
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(shapes)),
      fc.oneof(fc.nat(600), fc.nat(100_000)),
      fc.nat(1000),
      fc.record({
        format: fc.constantFrom(...FORMATS),
        level: fc.constantFrom(...LEVELS),
        dictionarySize: fc.option(fc.integer({ min: 4 * KiB, max: 70_000 }), { nil: undefined }),
      }),
      fc.array(fc.integer({ min: 20, max: 70_000 }), { minLength: 1, maxLength: 3 }),
      (shape, size, seed, options, sizes) => assertReproducible(shapes[shape](size, seed), options, [1, ...sizes]),
    )
    await fc.assert(property, { seed: 1, numRuns: isWine || sanitizer ? 25 : 60 })
  })

  for (const level of LEVELS) {
    it(`writes every format at level ${level}, with and without a known size`, async () => {
      for (const format of FORMATS) {
        const options = { format, level }
        for (const data of [Buffer.alloc(0), Buffer.of(7), shapes.mixed(40_000, level + 1)]) {
          await assertReproducible(data, options, [33_000])
          assertDecodes(await streamed(data, [1000], options), data, options)
        }
      }
    })
  }

  for (const [index, [name, make]] of Object.entries(shapes).entries()) {
    it(`slides a small dictionary over ${name}`, () => {
      const data = make(150_000, index + 1)
      for (const level of [0, 2, 5, 9]) {
        const options = { format: FORMATS[(index + level) % 4], level, dictionarySize: 4 * KiB }
        assertDecodes(compressSync(data, options), data, options)
      }
    })
  }

  // LZMA2's chunks hold at most 64 KiB of compressed or stored bytes, and 2 MiB of decoded ones.
  for (const edge of [64 * KiB, MiB, 2 * MiB]) {
    it(`handles lengths around ${edge} bytes`, () => {
      for (const shape of ['zeros', 'a long period', 'noise']) {
        const longest = shapes[shape](edge + 1)
        for (const length of [edge - 1, edge, edge + 1]) {
          const data = longest.subarray(0, length)
          for (const level of [1, 5]) assertDecodes(compressSync(data, { level }), data)
        }
      }
    })
  }

  /** Enough for several threads. Most of it is long matches, which are quick to encode. */
  function severalMiB() {
    const parts = Object.values(shapes).map((make, index) => Buffer.alloc(530_000, make(60_000, index + 1)))
    return Buffer.concat([...parts, shapes['noise and text'](700_000)])
  }

  for (const options of [
    { format: 'xz', level: 1 },
    { format: 'xz', level: 5 },
    { format: 'lzma', level: 3, dictionarySize: 256 * KiB },
    { format: 'raw-lzma', level: 6, dictionarySize: 100_000 },
    { format: 'raw-lzma2', level: 9, dictionarySize: 64 * KiB },
  ]) {
    it(`shares several MiB among threads: ${JSON.stringify(options)}`, () =>
      assertReproducible(severalMiB(), options, [100_001, 7, MiB]))
  }

  // A window over 16 MiB is used again, at the end of a run or as it slides, and old bytes then lie beyond the input.
  for (const format of ['raw-lzma2', 'lzma']) {
    it(`reuses a large window for ${format}`, () => {
      const data = Buffer.concat([Buffer.alloc(22 * MiB + 5, shapes.text(70_001)), shapes['noise and text'](200_000)])
      return assertReproducible(data, { format, level: 1, dictionarySize: 11 * MiB + 4099 }, [MiB + 1])
    })
  }

  it('gives the same bytes for any split and threads when the size is unknown', async () => {
    const data = severalMiB()
    const options = { level: 4, dictionarySize: 64 * KiB }
    const packed = await streamed(data, [data.length], { ...options, threads: 1 })
    assertDecodes(packed, data)
    assertSame(await streamed(data, [4097, 50_000], { ...options, threads: 3 }), packed)
  })

  it('finds a repeat as far back as the dictionary reaches, and no further', () => {
    const data = shapes['a far repeat'](MiB)
    for (const level of [1, 5, 9]) {
      assert.ok(compressSync(data, { level, dictionarySize: MiB }).length < 0.85 * MiB, `level ${level}`)
      assert.ok(compressSync(data, { level, dictionarySize: MiB / 2 }).length > MiB, `level ${level}`)
    }
  })

  it('makes text smaller at a higher level', () => {
    const data = shapes.text(200_000)
    const [fast, usual] = [1, 5].map((level) => compressSync(data, { level }).length)
    assert.ok(usual < fast && fast < data.length / 2, `${fast} and ${usual}`)
    assertSame(compressSync(data), compressSync(data, { format: 'xz', level: 5 }))
  })

  it('adds at most four bytes for each 64 KiB of noise, beside the framing', () => {
    const data = shapes.noise(3 * MiB)
    for (const level of [0, 1, 5, 9]) {
      for (const [format, framing] of Object.entries({ xz: 200, 'raw-lzma2': 4 })) {
        const growth = compressSync(data, { format, level }).length - data.length
        assert.ok(growth <= framing + (4 * data.length) / (64 * KiB), `${growth} bytes, ${format} at level ${level}`)
      }
    }
  })

  it('states the size in a .lzma header when it is known', async () => {
    const data = shapes.text(5000)
    assert.equal(compressSync(data, { format: 'lzma' }).readBigInt64LE(5), 5000n)
    assert.equal((await streamed(data, [5000], { format: 'lzma' })).readBigInt64LE(5), -1n)
  })

  it('reads only its own part of a larger buffer', async () => {
    const data = new Uint8Array(shapes.text(3000)).subarray(1001, 2002)
    for (const packed of [compressSync(data), await compress(data)]) assertDecodes(packed, Buffer.from(data))
  })

  describe('and the real decoders', () => {
    /** Each format with and without a size, odd dictionary sizes, and nothing at all. */
    async function* samples(formats) {
      const data = shapes['noise and text'](300_000)
      for (const format of formats) {
        yield [data, await compress(data, { format, dictionarySize: 70_001 }), { format, dictionarySize: 70_001 }]
        yield [data, await streamed(data, [data.length], { format, level: 1 }), { format, level: 1 }]
        yield [Buffer.alloc(0), await compress(Buffer.alloc(0), { format }), { format }]
      }
    }

    it('is read by 7-Zip', async () => {
      for await (const [data, packed, { format }] of samples(['xz', 'lzma'])) {
        writeFileSync(scratch(`a.${format}`), packed)
        assertSame(execFileSync(sevenZip, ['x', '-so', scratch(`a.${format}`)]), data)
      }
    })

    it('is read by xz, which tells .lzma by its header', async function () {
      const xz = needXz(this)
      for await (const [data, packed] of samples(['xz', 'lzma'])) assertSame(runXz(xz, packed, '-d'), data)
    })

    it('is read by xz as a raw stream, with the properties', async function () {
      const xz = needXz(this)
      for await (const [data, packed, options] of samples(['raw-lzma', 'raw-lzma2'])) {
        const properties = compressionProperties(options)
        const [byte] = properties
        const filter =
          options.format === 'raw-lzma2'
            ? `--lzma2=dict=${(2 | (byte & 1)) << ((byte >> 1) + 11)}`
            : `--lzma1=dict=${properties.readUInt32LE(1)},lc=${byte % 9},lp=${Math.floor(byte / 9) % 5},pb=${Math.floor(byte / 45)}`
        assertSame(runXz(xz, packed, '-d', '--format=raw', filter), data)
      }
    })

    it('cuts a long input into blocks, whose headers let xz decode them side by side', async function () {
      const xz = needXz(this)
      const data = Buffer.alloc(17 * MiB + 1, shapes.text(3000))
      const options = { level: 0, dictionarySize: 4 * KiB }
      for (const [packed, sizeFlags] of [
        [await compress(data, options), 'cu'],
        [await streamed(data, [MiB], options), '--'],
      ]) {
        writeFileSync(scratch('a.xz'), packed)
        const listing = execFileSync(xz, ['--robot', '-lvv', scratch('a.xz')], { encoding: 'utf8' })
        const blocks = listing.match(/^block\t.*/gm)
        assert.ok(blocks.length > 1, listing)
        for (const block of blocks) assert.match(block, new RegExp(`\tCRC64\t.*\t${sizeFlags}\t`))
        assertSame(runXz(xz, packed, '-d', '-T2'), data)
        assertDecodes(packed, data)
      }
    })
  })
})
