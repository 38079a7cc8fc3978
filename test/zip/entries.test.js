const assert = require('node:assert/strict')
const fs = require('node:fs')
const fc = require('fast-check')
const { encode } = require('iconv-lite')
const { extract } = require('../..')
const { crc32 } = require('../../dist/hash/crc32')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { describeTree } = require('../support/tree')
const { contentsOf, entriesOf, pathsOf } = require('./support')
const { buildZip, DOS_TIME, extraField, numbers } = require('./writer')

const UTF8 = 1 << 11
const listed = async (entry, options) => (await entriesOf(buildZip([{ name: 'a', ...entry }]), options))[0]
const pathOf = async (entry, options) => (await listed(entry, options)).path

describe('zip: entries', () => {
  const at = useScratch()

  it("takes PowerShell's backslashes for separators", async () => {
    const zip = buildZip([{ name: 'app\\bin\\a.txt', content: 'a' }, { name: 'app\\empty\\' }])
    await extract(zip, at('out'))
    assert.deepEqual(describeTree(at('out')), { app: null, 'app/bin': null, 'app/bin/a.txt': 'a', 'app/empty': null })
    assert.equal(await pathOf({ name: 'a\\b', mode: 0o100644 }), 'a\\b')
  })

  it('tidies names, and leaves percent signs as they are', async () => {
    const names = ['./', '/a//b', './c/./d/', 'e%20f', '.g/..h', '']
    const paths = await pathsOf(buildZip(names.map((name) => ({ name }))))
    assert.deepEqual(paths, ['.', 'a/b', 'c/d', 'e%20f', '.g/..h', 'data'])
  })

  it('holds names and links to the path rules', async () => {
    const link = { name: 'link', mode: 0o120777, content: '../out' }
    for (const entry of [{ name: '../a' }, { name: 'a\\..\\..\\b' }, { name: 'C:\\a' }, { name: 'a\0b' }, link]) {
      await assert.rejects(extract(buildZip([{ name: 'fine' }, entry]), at('out')), { code: 'ERR_UNSAFE_PATH' })
      assert.deepEqual(fs.readdirSync(at()), [])
    }
  })

  it('reads UTF-8 with and without the flag', async () => {
    for (const how of [{ flags: UTF8 }, { mode: 0o100644 }, {}])
      assert.equal(await pathOf({ name: 'größe', ...how }), 'größe')
    assert.equal(await pathOf({ name: 'größe', flags: UTF8 }, { codePage: 866 }), 'größe')
  })

  it('reads other names in a code page', async () => {
    // This byte is the same letter in the OEM code pages of the West.
    for (const flags of [0, UTF8]) assert.equal(await pathOf({ name: Buffer.of(0x81), flags }), 'ü')
    // The second byte of 表 is a backslash.
    for (const [codePage, name] of [
      [866, 'Привет'],
      [1251, 'Привет'],
      [932, '表示'],
      [936, '一'],
    ]) {
      assert.equal(await pathOf({ name: encode(name, `cp${codePage}`) }, { codePage }), name)
    }
    await assert.rejects(listed({}, { codePage: 7 }), { code: 'ERR_INVALID_ARG_VALUE', message: /codePage/ })
  })

  it('does not take one name from Windows for UTF-8 when another cannot be', async () => {
    const other = { name: Buffer.of(0x81) }
    assert.notEqual((await pathsOf(buildZip([{ name: 'é' }, other])))[0], 'é')
    assert.equal((await pathsOf(buildZip([{ name: 'é', mode: 0o100644 }, other])))[0], 'é')
  })

  it('takes the Unicode path field only if it belongs to the name', async () => {
    const extra = [extraField(0x7075, numbers('14', 1, crc32(Buffer.from('??'))), '日本')]
    assert.equal(await pathOf({ name: '??', extra }), '日本')
    assert.equal(await pathOf({ name: 'renamed', extra }), 'renamed')
  })

  it('takes the most exact time', async () => {
    const unix = (seconds) => extraField(0x5455, numbers('14', 3, seconds))
    const windows = (ticks) => extraField(0x000a, numbers('422888', 0, 1, 24, ticks, 0, 0))
    const cases = [
      [{}, new Date(2021, 2, 4, 5, 6, 8)],
      [{ time: 0 }, undefined],
      [{ extra: [unix(1e9 + 1)] }, new Date(1e12 + 1000)],
      [{ extra: [unix(-5)] }, new Date(-5000)],
      [{ extra: [unix(3e9)], time: DOS_TIME + 44 * 2 ** 25 }, new Date(3e12)],
      [{ extra: [extraField(0x5855, numbers('44', 1, 7))] }, new Date(7000)],
      [{ extra: [unix(1), windows(116_444_736_001_234_567n)] }, new Date(123)],
      [{ extra: [windows(0), unix(1), '\0\0\0'] }, new Date(1000)],
    ]
    for (const [entry, mtime] of cases) assert.deepEqual((await listed(entry)).mtime, mtime)
  })

  it('tells types, modes and attributes', async () => {
    const cases = [
      [{ mode: 0o104755 }, ['file', 0o4755, undefined]],
      [{ mode: 0o100000 }, ['file', undefined, undefined]],
      [{ mode: 0o040700 }, ['directory', 0o700, undefined]],
      [{ mode: 0o100644, name: 'a/' }, ['directory', undefined, undefined]],
      [{ mode: 0o120777, content: 'b' }, ['symlink', 0o777, undefined]],
      [{ mode: 0o010644 }, ['special', 0o644, undefined]],
      [{ mode: 0o020644 }, ['special', 0o644, undefined]],
      [{ mode: 0o010600, content: 'piped' }, ['file', 0o600, undefined]],
      [{ attributes: 0x23 }, ['file', undefined, 0x23]],
      [{ attributes: 0x10 }, ['directory', undefined, 0x10]],
      [{ attributes: 0o100755 * 0x10000 + 0x8020 }, ['file', 0o755, 0x20]],
      [{ attributes: 0o120777 * 0x10000 + 0x20, content: 'b' }, ['file', undefined, 0x20]],
    ]
    for (const [entry, expected] of cases) {
      const { type, mode, attributes } = await listed(entry)
      assert.deepEqual([type, mode, attributes], expected)
    }
  })

  it('reads an empty file and a folder whatever method they claim', async () => {
    const zip = buildZip([
      { name: 'a', method: 8, packed: Buffer.alloc(0) },
      { name: 'b', method: 8 },
      { name: 'c/', method: 8 },
    ])
    await extract(zip, at('out'))
    assert.deepEqual(describeTree(at('out')), { a: '', b: '', c: null })
  })

  it('extracts a large entry among many small ones, on any number of threads', async () => {
    const entries = Array.from({ length: 60 }, (_, index) => ({
      name: `f${index}`,
      content: mixedBytes(50 * index, index),
    }))
    entries.splice(30, 0, { name: 'large', content: Buffer.alloc(3 << 20, mixedBytes(9000)), method: 8 })
    const expected = Object.fromEntries(entries.map(({ name, content }) => [name, content.toString('latin1')]))
    fs.writeFileSync(at('a.zip'), buildZip(entries))
    for (const threads of [1, 4]) {
      await extract(at('a.zip'), at(`out${threads}`), { threads })
      assert.deepEqual(describeTree(at(`out${threads}`)), expected)
    }
  })

  it('reads back any mix of shapes', async () => {
    const entry = fc.record({
      content: fc.uint8Array({ maxLength: 200 }),
      method: fc.constantFrom(0, 8),
      descriptor: fc.constantFrom(undefined, 'signed', 'bare', 'wide'),
      wide: fc.subarray(['size', 'packedSize', 'offset']),
      password: fc.constantFrom(undefined, undefined, 'secret'),
    })
    const end = fc.record({ zip64: fc.boolean(), comment: fc.uint8Array(), prefix: fc.constantFrom('', '#!/bin/sh\n') })
    const property = fc.asyncProperty(
      fc.array(entry, { minLength: 1, maxLength: 4 }),
      end,
      async (entries, options) => {
        const zip = buildZip(
          entries.map((each, index) => ({ ...each, name: `f${index}` })),
          options,
        )
        const expected = entries.map(({ content }) => Buffer.from(content).toString('latin1'))
        assert.deepEqual(Object.values(await contentsOf(zip, { password: 'secret' })), expected)
      },
    )
    await fc.assert(property, { seed: 15, numRuns: 40 })
  })
})
