const assert = require('node:assert/strict')
const { readdirSync } = require('node:fs')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { setTimeout: delay } = require('node:timers/promises')
const { extract, openArchive } = require('../..')
const { inPieces, withBitFlipped } = require('../support/compress')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { describeTree } = require('../support/tree')

describe('openArchive', () => {
  const scratch = useScratch()
  const big = mixedBytes(3_000_000)
  const mtime = new Date(1.6e12)
  let packed
  before(() => {
    packed = toTarXz(
      [
        { path: './app/', type: 'directory' },
        { path: './app/a.txt', content: 'a' },
        { path: './app/big', content: big, mode: 0o755 },
        { path: './app/link', type: 'symlink', target: 'a.txt' },
        { path: './app/same', type: 'hardlink', target: './app/a.txt' },
      ],
      '-ms=1m',
    )
  })
  const withoutSymlinks = ({ type }) => type !== 'symlink'

  it('lists entries', async () => {
    assert.deepEqual(await (await openArchive(packed)).entries(), [
      { path: 'app', type: 'directory', size: 0, mtime, mode: 0o755 },
      { path: 'app/a.txt', type: 'file', size: 1, mtime, mode: 0o644 },
      { path: 'app/big', type: 'file', size: big.length, mtime, mode: 0o755 },
      { path: 'app/link', type: 'symlink', size: 0, mtime, mode: 0o644, linkTarget: 'a.txt' },
      { path: 'app/same', type: 'hardlink', size: 0, mtime, mode: 0o644, linkTarget: 'app/a.txt' },
    ])
  })

  it('lists thousands of entries in order', async () => {
    const paths = Array.from({ length: 3000 }, (_, index) => `file${index}`)
    const entries = await (await openArchive(toTarXz(paths.map((path) => ({ path }))))).entries()
    assert.deepEqual(
      entries.map(({ path }) => path),
      paths,
    )
  })

  it('reads entries by path or object, whole or as a stream, several at once', async () => {
    const archive = await openArchive(packed)
    const entries = await archive.entries()
    const results = await Promise.all([
      archive.read('./app/a.txt'),
      archive.read(entries[2]),
      buffer(archive.createReadStream('app/big')),
      archive.read('app/link'),
      buffer(archive.createReadStream('app/same')),
    ])
    assert.deepEqual(results, [Buffer.from('a'), big, big, Buffer.from('a.txt'), Buffer.from('a')])
    await assert.rejects(archive.read('absent'), { code: 'ENOENT', operation: 'read', path: 'absent' })
    await assert.rejects(buffer(archive.createReadStream('app')), { code: 'EISDIR' })
    await assert.rejects(archive.read(7), { code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(archive.read('app/big', { maxOutputSize: 5 }), { code: 'ERR_LIMIT_EXCEEDED' })
  })

  it('verifies, and reads nothing from a damaged archive', async () => {
    await (await openArchive(packed)).verify()
    const damaged = await openArchive(withBitFlipped(packed, packed.length - 1000))
    await assert.rejects(damaged.verify(), { code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/, operation: 'verify' })
    await assert.rejects(damaged.read('app/a.txt'), { code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/ })
  })

  it('filters and strips, with the options that it was opened with as defaults', async () => {
    const archive = await openArchive(packed, { strip: 1, filter: () => false })
    const filter = (entry) => withoutSymlinks(entry) && entry.path !== 'app/big'
    assert.deepEqual(await archive.extract(scratch('some'), { filter }), { files: 2, bytes: 1, skipped: [] })
    assert.deepEqual(describeTree(scratch('some')), { 'a.txt': 'a', same: 'a' })
    assert.deepEqual(await archive.extract(scratch('none')), { files: 0, bytes: 0, skipped: [] })
    assert.deepEqual(describeTree(scratch('none')), {})
  })

  it('reports progress that only grows, about 30 times a second at most, and ends at the total', async () => {
    async function* slowly() {
      for (const piece of inPieces(packed, [packed.length >> 4])) yield delay(20, piece)
    }
    for (const source of [packed, slowly()]) {
      const reports = []
      const start = performance.now()
      await extract(source, scratch('out'), {
        filter: withoutSymlinks,
        onProgress: (progress) => reports.push(progress),
      })
      assert.ok(reports.length <= 2 + (performance.now() - start) / 30)
      assert.ok(reports.every(({ bytes }, index) => index === 0 || bytes >= reports[index - 1].bytes))
      const { bytes, totalBytes, path } = reports.at(-1)
      assert.ok(bytes > big.length && bytes === totalBytes)
      assert.equal(path, 'app/same')
    }
  })

  it('spools a stream until it is closed and its calls have ended', async () => {
    const variables = { TMPDIR: process.env.TMPDIR, TEMP: process.env.TEMP }
    Object.assign(process.env, { TMPDIR: scratch(), TEMP: scratch() })
    try {
      const archive = await openArchive(Readable.from([packed]))
      assert.equal(readdirSync(scratch()).length, 1)
      const reading = archive.read('app/big')
      await archive[Symbol.asyncDispose]()
      assert.ok((await reading).equals(big))
      assert.deepEqual(readdirSync(scratch()), [])
      await assert.rejects(archive.entries(), { code: 'EBADF' })
      await archive.close()
    } finally {
      for (const [name, value] of Object.entries(variables)) {
        if (value === undefined) delete process.env[name]
        else process.env[name] = value
      }
    }
  })
})
