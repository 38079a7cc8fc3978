const assert = require('node:assert/strict')
const { existsSync } = require('node:fs')
const { Readable } = require('node:stream')
const fc = require('fast-check')
const { extract, InnoNativeError } = require('../..')
const { entriesOf, filesIn, withArchive } = require('../support/inno')
const { buildSetup } = require('../support/inno-writer')
const { buildVersionedPe } = require('../support/pe')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')

const file = (name, data, more) => ({ destination: `{app}\\${name}`, data, ...more })
const verify = (source, options) => withArchive(source, options, (archive) => archive.verify())

function flipped(bytes, at) {
  const copy = Buffer.from(bytes)
  copy[at] ^= 1
  return copy
}

describe('Inno Setup: damage and limits', () => {
  const scratch = useScratch()
  const files = [file('a', 'the first file'), file('b', 'the second file')]

  it("checks every file's digest, and writes nothing if one is wrong", async () => {
    for (const plan of [{ version: '5.1.13', codePage: 1252 }, { version: '6.1.0' }, { version: '7.0.0.3' }]) {
      const { exe } = buildSetup({ ...plan, files })
      await assert.rejects(extract(flipped(exe, exe.indexOf('second')), scratch('out')), {
        code: 'ERR_CHECKSUM_MISMATCH',
        path: /app.b$/,
      })
      assert.equal(existsSync(scratch('out')), false)
    }
  })

  it('lets a dontverifychecksum file differ, as Setup does', async () => {
    const { exe } = buildSetup({ files: [file('tag', 'tag 0', { flags: ['dontverifychecksum'] })] })
    await extract(flipped(exe, exe.indexOf('tag 0') + 4), scratch())
    assert.deepEqual(filesIn(scratch(), 'utf8'), { 'app/tag': 'tag 1' })
  })

  it('lists without reading any data, and decodes no further than the file asked for', async () => {
    const later = randomBytes(200_000)
    const { exe } = buildSetup({ solid: true, compression: 'lzma2', files: [files[0], file('later', later)] })
    // From inside the first LZMA2 chunk on, so that the second chunk's header is invalid.
    exe.fill(0x7f, exe.indexOf(later.subarray(0, 16)), exe.indexOf('Inno Setup Setup Data'))
    assert.equal(String(await withArchive(exe, {}, (archive) => archive.read('app/a'))), 'the first file')
    await assert.rejects(verify(exe), { code: 'ERR_CORRUPT_DATA' })
    exe.fill(0, exe.indexOf('zlb\x1a'), exe.indexOf('Inno Setup Setup Data'))
    assert.equal((await entriesOf(exe)).length, 2)
    await assert.rejects(verify(exe), { code: 'ERR_CORRUPT_DATA', message: /chunk/ })
  })

  it('notices a changed bit anywhere after the loader', async () => {
    const { exe } = buildSetup({ files })
    for (let at = exe.indexOf('zlb\x1a'); at < exe.length; at += 7) {
      // The padding after the version's name means nothing.
      if (at - exe.indexOf('(7.0.0.3)') > 9 && at - exe.indexOf('Inno Setup Setup Data') < 64) continue
      await assert.rejects(verify(flipped(exe, at)), InnoNativeError, `byte ${at}`)
    }
    await assert.rejects(verify(flipped(exe, exe.indexOf('rDlPtS') + 20)), {
      code: 'ERR_CORRUPT_DATA',
      message: /offset table/,
    })
  })

  it('tells a cut download by either loader', async () => {
    for (const plan of [{ version: '5.0.4', codePage: 1252 }, {}]) {
      const { exe } = buildSetup({ ...plan, files })
      for (const size of [0x400, exe.length - 200, exe.length - 1]) {
        await assert.rejects(verify(exe.subarray(0, size)), { code: 'ERR_TRUNCATED' })
      }
    }
  })

  it('leaves other executables to the other readers', async () => {
    await assert.rejects(verify(buildVersionedPe({ fileVersion: '1.0.0.0' })), { code: 'ERR_UNKNOWN_FORMAT' })
  })

  it('checks counts, sizes and indexes against the file', async () => {
    const withLocation = (stored) => ({ files: [file('a', 'data', { stored })] })
    const plans = [
      [{ header: { fileCount: 0xffff_ffff } }, 'ERR_CORRUPT_DATA'],
      [{ files, header: { locationCount: 1 } }, 'ERR_CORRUPT_DATA'],
      [{ files: [file('a', 'data', { location: 7 })] }, 'ERR_CORRUPT_DATA'],
      [{ files: [file('a'.repeat(2 ** 19), 'data')] }, 'ERR_CORRUPT_DATA'],
      [{ files: [file('a', 'data', { permission: 7 })] }, 'ERR_CORRUPT_DATA'],
      [{ solid: true, files: [files[0], file('b', 'data', { stored: { offsetInChunk: 3 } })] }, 'ERR_CORRUPT_DATA'],
      [withLocation({ size: 2n ** 62n }), 'ERR_CORRUPT_DATA'],
      [withLocation({ chunkSize: 2n ** 62n }), 'ERR_TRUNCATED'],
      [withLocation({ chunkOffset: -1 }), 'ERR_TRUNCATED'],
      [{ ...withLocation({ size: 2n ** 62n }), compression: 'lzma2' }, 'ERR_CORRUPT_DATA'],
      [{ ...withLocation({ size: 2 ** 41 }), compression: 'lzma2' }, 'ERR_LIMIT_EXCEEDED'],
    ]
    for (const [index, [plan, code]] of plans.entries())
      await assert.rejects(verify(buildSetup(plan).exe), { code }, `plan ${index}`)
  })

  it('keeps to the limits', async () => {
    const { exe } = buildSetup({ files })
    for (const option of [{ maxEntries: 1 }, { memoryLimit: 100 }, { maxOutputSize: 20 }]) {
      await assert.rejects(verify(exe, option), {
        code: 'ERR_LIMIT_EXCEEDED',
        message: new RegExp(Object.keys(option)[0]),
      })
    }
    const deep = buildSetup({ dirs: [{ name: 'a\\'.repeat(100_010) }] }).exe
    await assert.rejects(entriesOf(deep, { maxEntries: 5 }), { code: 'ERR_LIMIT_EXCEEDED', message: /folders/ })
    await verify(exe, { maxEntries: 2, maxOutputSize: 29 })
  })

  it('gives only coded errors for headers that were changed under their CRCs', async () => {
    const edits = fc.array(fc.tuple(fc.nat(1), fc.nat(2000), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff)), {
      minLength: 1,
      maxLength: 3,
    })
    const property = fc.asyncProperty(fc.constantFrom('5.5.7', '7.0.0.3'), edits, async (version, changes) => {
      const editBlock = (bytes, block) => {
        for (const [which, at, value] of changes) if (which === block) bytes[at % bytes.length] = value
        return bytes
      }
      const { exe } = buildSetup({
        version,
        files,
        compression: 'lzma2',
        solid: true,
        registry: [{ root: 1 }],
        editBlock,
      })
      await verify(exe).catch((error) => assert.ok(error instanceof InnoNativeError, error.stack))
    })
    await fc.assert(property, { seed: 1, numRuns: 150 })
  })

  it('reads a stream, and an installer inside a larger file', async () => {
    const { exe } = buildSetup({ files })
    assert.equal((await extract(Readable.from([exe.subarray(0, 10), exe.subarray(10)]), scratch('a'))).files, 2)
    const inside = { offset: 100, length: exe.length }
    assert.equal((await extract(Buffer.concat([randomBytes(100), exe, randomBytes(9)]), scratch('b'), inside)).files, 2)
  })
})

describe('Inno Setup: passwords', () => {
  const scratch = useScratch()
  const password = 'pä€s 🔑'

  it('needs one only for the files that are encrypted', async () => {
    const { exe } = buildSetup({ password, files: [file('open', 'open', { isPlain: true }), file('locked', 'locked')] })
    await withArchive(exe, {}, async (archive) => {
      assert.deepEqual(
        (await archive.entries()).map(({ encrypted }) => encrypted),
        [undefined, true],
      )
      assert.equal(String(await archive.read('app/open')), 'open')
      await assert.rejects(archive.read('app/locked'), { code: 'ERR_PASSWORD_REQUIRED' })
      await archive.verify({ password })
      await assert.rejects(archive.verify({ password: '' }), { code: 'ERR_WRONG_PASSWORD' })
    })
  })

  it('decrypts a chunk for each of many files, with either cipher', async () => {
    const files = Array.from({ length: 600 }, (_, index) => file(index, randomBytes(index % 130, index)))
    for (const version of ['6.1.0', '7.0.0.3']) {
      const { exe } = buildSetup({ version, password, compression: 'lzma2', files })
      await verify(exe, { password })
      await assert.rejects(verify(exe, { password: 'other' }), { code: 'ERR_WRONG_PASSWORD' })
    }
  })

  it('decrypts headers, with the standard key derivation too', async () => {
    for (const version of ['6.5.0', '7.0.0.1', '7.0.0.3']) {
      await extract(
        buildSetup({ version, password, encryptHeaders: true, files: [file(version, 'x')] }).exe,
        scratch(),
        { password },
      )
    }
    assert.equal(Object.keys(filesIn(scratch())).length, 3)
  })

  it('limits the rounds of key derivation', async () => {
    const asking = (iterations) => buildSetup({ password, encryptHeaders: true, lock: { iterations } }).exe
    const overLimit = { code: 'ERR_LIMIT_EXCEEDED', message: /maxKeyIterations/ }
    await assert.rejects(verify(asking(2 ** 31 - 1), { password }), overLimit)
    await assert.rejects(verify(asking(3), { password, maxKeyIterations: 2 }), overLimit)
    await assert.rejects(verify(asking(0), { password }), { code: 'ERR_CORRUPT_DATA' })
  })

  it('derives the key off the event loop, and can be aborted meanwhile', async () => {
    const { exe } = buildSetup({ password, encryptHeaders: true, lock: { iterations: 1_000_000 } })
    // Were the loop blocked, the wrong key would be found before the timer fired.
    await assert.rejects(verify(exe, { password, signal: AbortSignal.timeout(20) }), { code: 'ABORT_ERR' })
  })
})
