const assert = require('node:assert/strict')
const { readFileSync } = require('node:fs')
const fc = require('fast-check')
const { InnoNativeError, openArchive } = require('../..')
const { useScratch } = require('../support/scratch')
const { assertTree, sampleTree, sevenZipIn, writeTree } = require('./fixtures')
const { archiveOf, bytes, frame, method, sized, unframe, withEncodedHeader } = require('./writer')

const data = Buffer.from('content')
const HUGE = 2 ** 40
const onePacked = '06 00 01 09 07 00'
const oneFolder = '07 0b 01 00 010100 0c 07 00'
const withHeader = (...parts) => frame(data, bytes(parts))
const withFolder = (folder, sizes) => archiveOf([{ name: 'a', data, folder, sizes }])

async function verify(source, options) {
  const archive = await openArchive(source, options)
  await archive.verify().finally(() => archive.close())
}

describe('damaged 7z', () => {
  const scratch = useScratch()
  const { pack, assertRefused } = sevenZipIn(scratch)

  it('names the file whose CRC is wrong, and leaves the destination as it was', async () => {
    const source = readFileSync(pack(['-m0=Copy']))
    source[source.indexOf(sampleTree['mixed.dat']) + 200_000] ^= 1
    const before = { bin: null, 'bin/code.dat': data }
    writeTree(scratch('refused'), before)
    await assertRefused(source, { code: 'ERR_CHECKSUM_MISMATCH', message: /mixed\.dat/ })
    assertTree(scratch('refused'), before)
  })

  it('decodes a solid block only as far as the file that is read', async () => {
    const source = readFileSync(pack())
    const { data: packed } = unframe(source)
    packed.fill(0xff, packed.length - 3000, packed.length - 2000)
    const archive = await openArchive(source)
    assert.ok(sampleTree['bin/code.dat'].equals(await archive.read('bin/code.dat')))
    await assert.rejects(archive.verify(), { code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/ })
    await archive.close()
  })

  it('reports a cut at any byte', async () => {
    const source = archiveOf([{ name: 'a', data }])
    for (let size = 6; size < source.length; size++) {
      await assert.rejects(verify(source.subarray(0, size)), { code: 'ERR_TRUNCATED' }, `at ${size}`)
    }
  })

  it('notices a change to any byte after the version', async () => {
    const source = archiveOf([{ name: 'a', data }])
    for (let at = 8; at < source.length; at++) {
      await assert.rejects(verify(source.with(at, source[at] ^ 4)), { code: 'ERR_CHECKSUM_MISMATCH' }, `at ${at}`)
    }
  })

  it('reports an archive whose packer was killed, and a later version of the format', async () => {
    const source = archiveOf([{ name: 'a', data }])
    await assertRefused(source.with(6, 1), { code: 'ERR_UNSUPPORTED', message: /version 1\.4/ })
    await assertRefused(source.fill(0, 8, 32), { code: 'ERR_TRUNCATED', message: /unfinished/ })
  })

  for (const [what, make] of Object.entries({
    'more packed streams than bytes': () => withHeader('01 04 06 00', HUGE, '09'),
    'more folders than packed streams': () => withHeader('01 04', onePacked, '07 0b', HUGE, '00 010100 010100'),
    'more substreams than bytes': () => withHeader('01 04', onePacked, oneFolder, '08 0d', HUGE, '09'),
    'more files than bytes': () => withHeader('01 05', HUGE, '00 00'),
    'a number beyond 2^53': () => withHeader('01 04 06 ff ffffffffffffffff'),
    'data beyond the header': () => withHeader('01 04 06 01 01 09 07 00 00 00'),
    'files larger than their folder': () => withHeader('01 04', onePacked, oneFolder, '08 0d 02 09 08 00 00'),
    'data without a file': () => withHeader('01 04', onePacked, oneFolder, '00 00'),
    'too few names': () => withHeader('01 04', onePacked, oneFolder, '00 05 01 11', sized('00 6100'), '00 00'),
    'a folder without methods': () => withFolder('00', []),
    'a method that feeds itself': () => withFolder('02 0100 0100 01 01', [7, 7]),
    'an input that is fed twice': () => withFolder('03 0100 0100 0100 0001 0002', [7, 7, 7]),
    'BCJ2 with one input': () => withFolder(method('0303011b')),
    'an encoded header inside an encoded header': () => withEncodedHeader(bytes('17 00')),
  })) {
    it(`refuses ${what}`, () => assertRefused(make(), { code: 'ERR_CORRUPT_DATA' }))
  }

  it('refuses a file that is longer than its data', async () => {
    await assertRefused(withFolder(method('00'), 8), { code: /^ERR_(TRUNCATED|CORRUPT_DATA)$/ })
  })

  for (const [option, value, make] of [
    ['maxEntries', 2, () => archiveOf([{ name: 'a' }, { name: 'b' }, { name: 'c' }])],
    [
      'maxEntries',
      undefined,
      () => withEncodedHeader(bytes('01 05', 8e6, '0e', sized(Buffer.alloc(1e6, 255)), '0000')),
    ],
    ['memoryLimit', undefined, () => withEncodedHeader(bytes('01 00'), HUGE)],
    ['memoryLimit', undefined, () => withEncodedHeader(bytes('01 04 06 00', 5e6, '09', Buffer.alloc(5e6)))],
    ['maxOutputSize', undefined, () => withFolder(method('00'), 2 * HUGE)],
  ]) {
    it(`holds a header to ${option} (${value ?? 'the default'})`, async () => {
      await assertRefused(make(), { code: 'ERR_LIMIT_EXCEEDED', message: new RegExp(option) }, { [option]: value })
    })
  }

  it('gives a coded error or success for any change to a header whose CRC is repaired', async () => {
    const tree = { ...sampleTree, 'bin/code.dat': data, 'bin/noise.dat': data, 'mixed.dat': data }
    const parts = unframe(readFileSync(pack(['-mhc=off', '-mf=BCJ2', '-ms=2f'], tree)))
    const changes = fc.array(fc.tuple(fc.nat(parts.header.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 })
    const isHandled = fc.asyncProperty(changes, async (each) => {
      const header = Buffer.from(parts.header)
      for (const [at, value] of each) header[at] = value
      await verify(frame(parts.data, header)).catch((error) => assert.ok(error instanceof InnoNativeError, error))
    })
    await fc.assert(isHandled, { seed: 1, numRuns: 400 })
  })
})
