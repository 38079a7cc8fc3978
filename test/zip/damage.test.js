const assert = require('node:assert/strict')
const fs = require('node:fs')
const { deflateRawSync } = require('node:zlib')
const { compressSync, extract, InnoNativeError } = require('../..')
const { crc32 } = require('../../dist/hash/crc32')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { contentsOf, entriesOf, pathsOf, verify } = require('./support')
const { buildZip, extraField, join, numbers } = require('./writer')

const content = mixedBytes(3000)
const CORRUPT = 'ERR_CORRUPT_DATA'

function zipLzma(bytes) {
  const file = compressSync(bytes, { format: 'lzma', level: 1 })
  return join(numbers('22', 0, 5), file.subarray(0, 5), file.subarray(13))
}

/** By method. */
const packers = {
  0: (bytes) => bytes,
  8: deflateRawSync,
  14: zipLzma,
  95: (bytes) => compressSync(bytes, { level: 1 }),
}
const packedWith = (method, bytes) => ({
  name: 'a',
  content: bytes,
  method: Number(method),
  packed: packers[method](bytes),
})

describe('zip: damage and limits', () => {
  const at = useScratch()

  async function assertRefused(zip, expected, options) {
    await assert.rejects(extract(zip, at('out'), options), expected)
    assert.deepEqual(fs.readdirSync(at()), [])
  }

  it('refuses data of another length than is stated, though the CRC fits the stated part', async () => {
    for (const method of Object.keys(packers)) {
      const entry = packedWith(method, content)
      await verify(buildZip([entry]))
      for (const size of [0, 2999, 3001]) {
        const crc = crc32(content.subarray(0, size))
        await assertRefused(buildZip([{ ...entry, size, crc }]), { code: CORRUPT, path: 'a', message: /"a"|'a'/ })
      }
    }
  })

  it('refuses a large entry that is too long, though it was started early', async () => {
    const large = Buffer.alloc(2 << 20)
    const entry = { ...packedWith(8, large), size: large.length - 1, crc: crc32(large.subarray(1)) }
    await assertRefused(buildZip([entry, { name: 'b' }]), { code: CORRUPT, path: 'a' }, { threads: 2 })
  })

  it('refuses a wrong CRC', () =>
    assertRefused(buildZip([{ name: 'a', content, crc: 1 }]), { code: 'ERR_CHECKSUM_MISMATCH', path: 'a' }))

  it('refuses entries that overlap', async () => {
    const a = { name: 'a', content: 'first' }
    const zips = [
      buildZip([a, { ...a, offset: 0 }]),
      buildZip([a, { ...a, offset: 31 }], { reorder: (records) => records.toReversed() }),
      buildZip([{ ...a, packedSize: 6 }, a]),
      buildZip([{ ...a, packedSize: 6 }]),
    ]
    for (const zip of zips) await assert.rejects(entriesOf(zip), { code: CORRUPT, message: /overlaps/ })
    await assert.rejects(entriesOf(buildZip([{ ...a, offset: 40 }])), { code: CORRUPT })

    // Only the local header shows this one: its extra field pushes the data into the next entry.
    const pushed = buildZip([a, { ...a, name: 'b' }])
    pushed.writeUInt16LE(1, 28)
    await assertRefused(pushed, { code: CORRUPT, message: /overlaps/ })
  })

  it('refuses a local header that disagrees with the directory', async () => {
    const cases = [
      [{ name: 'b' }, /name/],
      [{ name: 'ab' }, /name/],
      [{ method: 8 }, /method/],
      [{ flags: 1 }, /method/],
      [{ packedSize: 9 }, /size/],
    ]
    for (const [local, message] of cases) {
      await assertRefused(buildZip([{ name: 'a', content, local }]), { code: CORRUPT, path: 'a', message })
    }
    await assertRefused(buildZip([{ name: 'a', content, offset: 1, packedSize: 5 }]), {
      code: CORRUPT,
      message: /missing/,
    })
  })

  it('lets the two names differ where 7-Zip does', async () => {
    const slashes = { name: 'a\\b', local: { name: 'a/b', extra: [extraField(0xcafe, 'padding')] }, content: 'x' }
    const pkzip = { name: Buffer.of(0x81), local: { name: Buffer.of(0xfc) }, version: 25, content: 'y' }
    assert.deepEqual(await contentsOf(buildZip([slashes, pkzip])), { 'a/b': 'x', ü: 'y' })
    await assertRefused(buildZip([{ ...pkzip, version: 20 }]), { code: CORRUPT })
  })

  it('reads the first of two joined archives, and says where the second is', async () => {
    const [first, second] = ['a', 'b'].map((name) => buildZip([{ name, content: name }]))
    const { skipped } = await extract(join(first, second), at('first'))
    assert.deepEqual([fs.readdirSync(at('first')), skipped[0].path], [['a'], `archive at offset ${first.length}`])
    assert.deepEqual((await extract(join(first, second), at('second'), { offset: first.length })).skipped, [])
    assert.deepEqual(fs.readdirSync(at('second')), ['b'])
  })

  it('refuses a directory that breaks the rules', async () => {
    const a = { name: 'a' }
    const zips = [
      buildZip([a], { count: 2 }),
      buildZip([a, a], { count: 1, zip64: true }),
      buildZip([a], { reorder: ([record]) => [record.subarray(0, -1)] }),
      buildZip([a], { reorder: ([record]) => [record.subarray(1)] }),
      buildZip([{ ...a, size: 0xffffffff, extra: [extraField(1, 'short')] }]),
      buildZip([{ ...a, size: 2n ** 60n, wide: ['size'] }]),
      buildZip([{ name: 'folder/', content }]),
    ]
    for (const zip of zips) await assertRefused(zip, { code: CORRUPT })
  })

  it('names what is not supported, before it asks for a password', async () => {
    const cases = [
      [{ method: 93 }, /Zstandard/],
      [{ method: 6 }, /Implode/],
      [{ method: 77 }, /77/],
      [{ flags: 0x41 }, /strong/],
    ]
    for (const [fields, message] of cases) {
      const zip = buildZip([
        { name: 'locked', password: 'x' },
        { name: 'a', content, ...fields },
      ])
      assert.deepEqual(await pathsOf(zip), ['locked', 'a'])
      await assertRefused(zip, { code: 'ERR_UNSUPPORTED', message })
    }
    const hidden = buildZip([{ name: 'a' }], { zip64: true, version: 62, reorder: () => [content] })
    await assertRefused(hidden, { code: 'ERR_UNSUPPORTED', message: /strong/ })
    await assertRefused(buildZip([{ name: 'a' }], { prefix: 'x', disk: 2, directoryDisk: 1 }), {
      code: 'ERR_UNSUPPORTED',
      message: /split/,
    })
  })

  it('holds to the limits', async () => {
    const past = (limit) => ({ code: 'ERR_LIMIT_EXCEEDED', limit })
    const two = buildZip([
      { name: 'a', content },
      { name: 'b', content },
    ])
    await verify(two, { maxEntries: 2, maxOutputSize: 6000 })
    await assertRefused(two, past('maxEntries'), { maxEntries: 1 })
    await assertRefused(two, past('maxOutputSize'), { maxOutputSize: 5999 })
    await assertRefused(two, past('memoryLimit'), { memoryLimit: 50 })
    await assertRefused(buildZip([{ name: 'a' }], { zip64: true, count: 2 ** 40 }), past('maxEntries'))
    await assertRefused(buildZip([{ name: 'a', content, size: 2 ** 50, wide: ['size'] }]), past('maxOutputSize'))
    for (const method of [14, 95]) {
      const entry = packedWith(method, Buffer.alloc(600_000))
      const zip = buildZip([entry, { ...entry, name: 'b' }, { name: 'c', content: mixedBytes(100_000) }])
      await verify(zip, { memoryLimit: 2 << 20, threads: 4 })
      await assertRefused(zip, past('memoryLimit'), { memoryLimit: 200_000 })
    }
  })

  it('never gives other content after a change to any one byte', async () => {
    const entries = [
      { name: 'a', content: 'stored' },
      { name: 'b', content: 'deflated'.repeat(4), method: 8 },
    ]
    const zip = buildZip(entries, { zip64: true })
    const expected = await contentsOf(zip)
    for (let index = 0; index < zip.length; index++) {
      const changed = Buffer.from(zip)
      changed[index] ^= 1 << (index % 8)
      const found = await contentsOf(changed).catch((error) => error)
      if (!(found instanceof InnoNativeError)) assert.deepEqual(found, expected, `at ${index}`)
    }
  })
})
