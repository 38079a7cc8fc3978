const assert = require('node:assert/strict')
const { readdirSync, readFileSync, writeFileSync } = require('node:fs')
const { extract } = require('../..')
const { withBitFlipped } = require('../support/compress')
const { buildSetup } = require('../support/inno-writer')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')

describe('Inno Setup: a large chunk, which decodes while the headers are parsed', () => {
  const scratch = useScratch()
  const large = randomBytes(2_000_000)
  const files = [
    { destination: '{app}\\small', data: 'small' },
    { destination: '{app}\\large', data: large },
  ]
  const build = (plan) => buildSetup({ version: '6.1.0', compression: 'zip', files, ...plan }).exe

  it('is extracted, solid or not, from a file or bytes', async () => {
    for (const solid of [true, false]) {
      writeFileSync(scratch('setup.exe'), build({ solid }))
      for (const source of [scratch('setup.exe'), build({ solid })]) {
        const reports = []
        await extract(source, scratch('out'), { threads: 2, onProgress: (progress) => reports.push(progress) })
        assert.ok(readFileSync(scratch('out/app/large')).equals(large))
        assert.deepEqual([reports.at(-1).bytes, reports.at(-1).totalBytes], [2_000_005, 2_000_005])
      }
    }
  })

  it('is extracted among many small LZMA2 chunks, whose heads are not read', async () => {
    const small = Array.from({ length: 150 }, (_, index) => ({ destination: `{app}\\${index}`, data: `file ${index}` }))
    await extract(build({ compression: 'lzma2', files: [...small, ...files] }), scratch('out'), { threads: 2 })
    assert.ok(readFileSync(scratch('out/app/large')).equals(large))
    small.forEach(({ data }, index) => assert.equal(readFileSync(scratch(`out/app/${index}`), 'utf8'), data))
  })

  it('is dropped when a later file takes its place', async () => {
    const exe = build({ files: [...files, { destination: '{app}\\large', data: 'later' }] })
    assert.deepEqual(await extract(exe, scratch('out'), { threads: 2 }), {
      files: 2,
      bytes: 10,
      skipped: [{ path: 'app/large', reason: 'a later entry has the same destination' }],
    })
  })

  it('leaves nothing after damage to it, to the header, or a refusal', async () => {
    const exe = build()
    const refuses = (source, options, code) =>
      assert.rejects(extract(source, scratch('out'), { threads: 2, ...options }), { code })
    await refuses(
      withBitFlipped(exe, exe.indexOf(large.subarray(1_000_000, 1_000_016))),
      {},
      /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/,
    )
    const editBlock = (bytes, block) =>
      block === 0 ? bytes.subarray(0, bytes.lastIndexOf(Buffer.from('large', 'utf16le'))) : bytes
    await refuses(build({ editBlock }), {}, 'ERR_CORRUPT_DATA')
    await refuses(exe, { maxOutputSize: 1000 }, 'ERR_LIMIT_EXCEEDED')
    assert.deepEqual(readdirSync(scratch()), [])
  })
})
