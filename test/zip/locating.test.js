// What is a zip, and where in the input it lies.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { Readable } = require('node:stream')
const { extract, pack } = require('../..')
const { buildSetup } = require('../support/inno-writer')
const { buildPe } = require('../support/pe')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { describeTree, writeTree } = require('../support/tree')
const { contentsOf, entriesOf, formatOf, verify, withArchive } = require('./support')
const { buildCrowdedZip, buildZip, join, numbers } = require('./writer')

const ENTRIES = [
  { name: 'a.txt', content: 'first' },
  { name: 'b.txt', content: 'second'.repeat(20), method: 8 },
]
const CONTENTS = { 'a.txt': 'first', 'b.txt': 'second'.repeat(20) }

const programWith = (resource) => buildPe({ type: 10, id: 1, byLanguage: { 0: Buffer.from(resource) } })
const program = programWith('code')
const inner = buildZip([{ name: 'inner.txt', content: 'inner' }])

const assertReads = async (bytes, options) => assert.deepEqual(await contentsOf(bytes, options), CONTENTS)

async function assertNotZip(bytes) {
  const outcome = await formatOf(bytes).catch((error) => error.code)
  assert.notEqual(outcome, 'zip')
  return outcome
}

describe('zip: finding the archive', () => {
  const at = useScratch()

  it('opens an empty archive', async () => {
    for (const zip64 of [false, true]) assert.deepEqual(await entriesOf(buildZip([], { zip64 })), [])
    assert.deepEqual(await extract(buildZip([]), at('out')), { files: 0, bytes: 0, skipped: [] })
  })

  it('is not misled by a comment', async () => {
    const plain = buildZip(ENTRIES)
    const comments = ['text', 'x'.repeat(0xffff), 'PK\x05\x06'.repeat(16_000), buildZip([]), plain.subarray(-22), inner]
    for (const comment of comments) {
      await assertReads(buildZip(ENTRIES, { comment }))
      await assertReads(join('@echo off\r\n', buildZip(ENTRIES, { comment })))
    }
  })

  it('ignores what follows the end', async () => {
    for (const rest of [Buffer.alloc(1), Buffer.alloc(200_000), randomBytes(500)]) {
      await assertReads(join(buildZip(ENTRIES), rest))
    }
  })

  it('reads behind a program or a script, with and without adjusted offsets', async () => {
    const prefixes = [program, join(program, 'settings'), '#!/bin/sh\nexit\n', 'JM\x01\0', 'PK00', 'PK\x07\x08']
    for (const prefix of prefixes) {
      for (const zip64 of [false, true]) {
        await assertReads(buildZip(ENTRIES, { prefix, zip64 }))
        await assertReads(join(prefix, buildZip(ENTRIES, { zip64 }), Buffer.alloc(100)))
      }
    }
  })

  it('reads a signed self-extractor', async () => {
    const signature = join(Buffer.alloc(3), numbers('422', 1008, 0x200, 2), randomBytes(1000))
    for (const settings of ['', 'settings']) await assertReads(join(program, settings, buildZip(ENTRIES), signature))
  })

  it('reads at an offset, whether or not the offsets count what is in front', async () => {
    await assertReads(buildZip(ENTRIES, { prefix: 'prefix' }), { offset: 6 })
    await assertReads(join(inner, buildZip(ENTRIES)), { offset: inner.length })
  })

  it('spools a stream', async () => {
    await extract(Readable.from([...buildZip(ENTRIES)].map((byte) => Buffer.of(byte))), at('out'))
    assert.deepEqual(describeTree(at('out')), CONTENTS)
  })

  it('does not take a file for the zip that it carries', async () => {
    writeTree(at('in'), { 'last.zip': inner })
    await pack(at('in'), at('a.7z'), { level: 0 })
    await pack(at('in'), at('a.tar'))
    const sevenZip = fs.readFileSync(at('a.7z'))
    assert.ok(sevenZip.includes(inner))
    for (const prefix of ['', program, join(program, ';!@Install@!UTF-8!\n'), '#!/bin/sh\n']) {
      assert.equal(await formatOf(join(prefix, sevenZip)), '7z')
    }
    const files = [{ destination: '{app}\\a.zip', data: inner }]
    const { exe } = buildSetup({ version: '6.1.0', compression: 'none', files })
    assert.ok(exe.includes(inner))
    assert.equal(await formatOf(exe), 'inno')

    await assertNotZip(fs.readFileSync(at('a.tar')))
    await assertNotZip(join(program, numbers('44', 0, 0xdeadbeef), 'NullsoftInst', Buffer.alloc(12), inner))
    await assertNotZip(join('MSCF', Buffer.alloc(40), inner))
    assert.equal(await assertNotZip(programWith(inner)), 'ERR_UNKNOWN_FORMAT')
    assert.equal(await assertNotZip(join('\x7fELF', Buffer.alloc(60), inner, 'section headers')), 'ERR_UNKNOWN_FORMAT')
  })

  it('does not take a self-extractor for the 7z archive that it stores', async () => {
    writeTree(at('in'), { a: 'a' })
    await pack(at('in'), at('a.7z'))
    const zip = buildZip([{ name: 'a.7z', content: fs.readFileSync(at('a.7z')) }])
    for (const prefix of [program, join(program, 'settings')]) assert.equal(await formatOf(join(prefix, zip)), 'zip')
  })

  it('reports a cut at any byte, though a whole zip lies before the cut', async () => {
    const zip = buildZip([{ name: 'inner.zip', content: inner }], { comment: 'end' })
    for (let size = 2; size < zip.length; size++) {
      await assert.rejects(verify(zip.subarray(0, size)), { code: 'ERR_TRUNCATED' }, `at ${size}`)
    }
    for (const prefix of [program, '#!/bin/sh\n']) {
      const cut = zip.subarray(0, zip.indexOf(inner) + inner.length)
      await assert.rejects(verify(join(prefix, cut)), { code: 'ERR_TRUNCATED' })
    }
    await assert.rejects(verify(buildZip(ENTRIES).subarray(10)), { code: 'ERR_TRUNCATED' })
  })

  it('lists more than 65,535 entries, with and without zip64', async () => {
    for (const end of [{ zip64: true }, {}]) {
      const entries = await entriesOf(buildCrowdedZip(65_540, end))
      assert.deepEqual([entries.length, entries.at(-1).path], [65_540, '065539'])
    }
    await assert.rejects(entriesOf(buildCrowdedZip(65_540), { maxEntries: 10 }), { limit: 'maxEntries' })
  })

  it('reads descriptors, zip64 fields and a directory in another order', async () => {
    const wides = [['size'], ['offset'], ['packedSize', 'offset'], ['size', 'packedSize', 'offset']]
    const shapes = [
      ...['signed', 'bare', 'wide'].map((descriptor) => ({ descriptor })),
      ...wides.map((wide) => ({ wide })),
    ]
    for (const shape of shapes) {
      const entries = ENTRIES.map((entry) => ({ ...entry, ...shape, comment: 'note' }))
      await assertReads(buildZip(entries, { reorder: (records) => records.toReversed() }))
    }
  })

  it('streams one entry', async () => {
    const read = (archive) => archive.createReadStream('b.txt').toArray()
    assert.equal(String(Buffer.concat(await withArchive(buildZip(ENTRIES), {}, read))), CONTENTS['b.txt'])
  })
})
