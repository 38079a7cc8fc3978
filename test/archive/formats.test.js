const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const { closeSync, ftruncateSync, openSync, readdirSync, readFileSync, writeFileSync, writeSync } = require('node:fs')
const { Readable } = require('node:stream')
const { gzipSync } = require('node:zlib')
const { decompress, extract, openArchive, pack } = require('../..')
const { until } = require('../support/cli')
const { inPieces, withBitFlipped } = require('../support/compress')
const { mixedBytes, randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { header, needGnuTar, toTar } = require('../support/tar')
const { isWindows, needProgram, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')

const asStream = (bytes) => Readable.from(inPieces(bytes, [1, 300, 70_000]))

describe('plain, gzip and bzip2 tars', () => {
  const scratch = useScratch()
  const content = mixedBytes(300_000)
  const tree = { 'a.bin': content.toString('latin1'), sub: null, 'sub/b.txt': 'b' }
  const tar = toTar([
    { path: 'a.bin', content },
    { path: 'sub/b.txt', content: 'b' },
  ])
  let count = 0

  async function extracted(source, options) {
    const destination = scratch(`out${count++}`)
    await extract(source, destination, options)
    return describeTree(destination)
  }

  const bzip2Of = new Map()

  function toBzip2(bytes) {
    if (bzip2Of.has(bytes)) return bzip2Of.get(bytes)
    writeFileSync(scratch('raw'), bytes)
    runSevenZip(scratch(), ['a', '-tbzip2', '-mx=1', `${++count}.bz2`, 'raw'])
    return bzip2Of.set(bytes, readFileSync(scratch(`${count}.bz2`))).get(bytes)
  }

  async function assertOpens(bytes, format, expected = tree) {
    writeFileSync(scratch('archive'), bytes)
    for (const source of [scratch('archive'), bytes, asStream(bytes)])
      assert.deepEqual(await extracted(source), expected)
    const archive = await openArchive(scratch('archive'))
    assert.equal(archive.format, format)
    await archive.verify()
    for (const [path, text] of Object.entries(expected)) {
      if (text !== null) assert.equal((await archive.read(path)).toString('latin1'), text)
    }
  }

  it('open from a file, bytes or a stream', async () => {
    await assertOpens(tar, 'tar')
    await assertOpens(gzipSync(tar), 'tar.gz')
    await assertOpens(toBzip2(tar), 'tar.bz2')
  })

  for (const program of ['tar', 'bsdtar']) {
    it(`open as ${program} writes them, V7 too`, async function () {
      const path = program === 'tar' ? needGnuTar(this) : needProgram(this, program)
      writeTree(scratch('in'), { 'a.bin': content, 'sub/b.txt': 'b' })
      for (const [format, flag] of Object.entries({ tar: '--format=v7', 'tar.gz': '-z', 'tar.bz2': '-j' })) {
        await assertOpens(execFileSync(path, ['-cf', '-', flag, 'a.bin', 'sub'], { cwd: scratch('in') }), format)
      }
      writeFileSync(scratch('nothing'), '')
      await assertOpens(execFileSync(path, ['-cf', '-', '-T', scratch('nothing')]), 'tar', {})
    })
  }

  it('open when gzip or bzip2 has written them in several parts', async function () {
    for (const [format, name] of Object.entries({ 'tar.gz': 'gzip', 'tar.bz2': 'bzip2' })) {
      const program = needProgram(this, name)
      const parts = [tar.subarray(0, 100), Buffer.alloc(0), tar.subarray(100)]
      await assertOpens(Buffer.concat(parts.map((input) => execFileSync(program, ['-1'], { input }))), format)
    }
  })

  it('open as `pack` writes them', async () => {
    writeTree(scratch('in'), { 'a.bin': content, 'sub/b.txt': 'b' })
    for (const format of ['tar', 'tar.gz']) {
      await pack(scratch('in'), scratch(`a.${format}`))
      await assertOpens(readFileSync(scratch(`a.${format}`)), format)
    }
  })

  it('are tars whatever their first name looks like, and whatever they hold', async () => {
    writeTree(scratch('in'), { inner: 'inner' })
    for (const type of ['zip', '7z']) await pack(scratch('in'), scratch(`a.${type}`))
    const held = Buffer.concat([readFileSync(scratch('a.7z')), readFileSync(scratch('a.zip'))])
    // The last makes a header that passes for that of a .lzma file.
    for (const path of ['BZh91AY&SY', 'MZ.exe', '7z.exe', 'PK\x03\x04', 'P*M\x18', ']\0\0\x01']) {
      const bytes = toTar([header({ path, size: held.length }), held, Buffer.alloc(-held.length & 511)])
      assert.equal((await openArchive(bytes)).format, 'tar')
      const seen = []
      await extract(asStream(bytes), scratch('out'), { filter: (entry) => void seen.push(entry.path) })
      assert.deepEqual(seen, [path.split('\0')[0]])
    }
    await assertOpens(Buffer.alloc(1024), 'tar', {})
  })

  it('are written while the stream still runs', async () => {
    const whole = toTar([{ path: 'first' }, { path: 'noise', content: randomBytes(500_000) }])
    for (const bytes of [whole, gzipSync(whole), toBzip2(whole)]) {
      const destination = scratch(`out${count++}`)
      let sawFirst = false
      async function* waitingForFirst() {
        yield bytes.subarray(0, -2000)
        await until(() => sawFirst)
        yield bytes.subarray(-2000)
      }
      assert.equal((await extract(waitingForFirst(), destination, { filter: () => (sawFirst = true) })).files, 2)
    }
  })

  it('are checked against sha256 to the end of their padding', async () => {
    for (const archive of [tar, gzipSync(tar), toBzip2(tar)]) {
      const bytes = Buffer.concat([archive, Buffer.alloc(1_500_000)])
      const sha256 = createHash('sha256').update(bytes).digest('hex')
      assert.deepEqual(await extracted(asStream(bytes), { sha256 }), tree)
      await assert.rejects(extracted(asStream(bytes.subarray(0, -1)), { sha256 }), { code: 'ERR_CHECKSUM_MISMATCH' })
    }
  })

  it('fail with a code when cut or damaged, and leave nothing', async () => {
    const [gzip, bzip2] = [gzipSync(tar), toBzip2(tar)]
    const before = readdirSync(scratch())
    for (const [code, bytes] of [
      ...[tar.subarray(0, 400), tar.subarray(0, 200_000)].map((cut) => ['ERR_TRUNCATED', cut]),
      ...[gzip, bzip2].flatMap((whole) => [5, -2].map((end) => ['ERR_TRUNCATED', whole.subarray(0, end)])),
      ['ERR_CORRUPT_DATA', withBitFlipped(tar, 1)],
      ...[gzip, bzip2].map((whole) => ['ERR_CORRUPT_DATA', Buffer.concat([whole, Buffer.from('trailing')])]),
      ['ERR_CHECKSUM_MISMATCH', withBitFlipped(gzip, -6)],
      ['ERR_CHECKSUM_MISMATCH', withBitFlipped(bzip2, -3)],
    ]) {
      for (const source of [bytes, asStream(bytes)]) await assert.rejects(extracted(source), { code })
      await assert.rejects(async () => (await openArchive(bytes)).entries(), { code })
    }
    assert.deepEqual(readdirSync(scratch()), before)
  })

  it('are still refused by `decompress`', async () => {
    for (const [bytes, message] of [
      [tar, /uncompressed tar/],
      [gzipSync(tar), /gzip/],
      [Buffer.from('BZh91AY&SY'), /bzip2/],
      [Buffer.from('28b52ffd2000010000', 'hex'), /Zstandard/],
    ]) {
      await assert.rejects(decompress(bytes), { code: 'ERR_UNKNOWN_FORMAT', message })
    }
  })

  it('give a plain file its name without the suffix', async () => {
    const [gzip, bzip2] = [gzipSync('text'), toBzip2('text')]
    for (const [name, result, bytes, format] of [
      ['a.txt.gz', 'a.txt', gzip, 'gz'],
      ['b.TGZ', 'b.tar', gzip, 'gz'],
      ['c.xz', 'c.xz.out', gzip, 'gz'],
      ['.gz', '.gz.out', gzip, 'gz'],
      ['d.bz2', 'd', bzip2, 'bz2'],
      ['e.tbz2', 'e.tar', bzip2, 'bz2'],
    ]) {
      writeFileSync(scratch(name), bytes)
      assert.deepEqual(await extracted(scratch(name)), { [result]: 'text' })
      const archive = await openArchive(scratch(name))
      assert.deepEqual([archive.format, await archive.entries()], [format, [{ path: result, type: 'file', size: 4 }]])
    }
    assert.deepEqual(await extracted(asStream(gzip)), { data: 'text' })
    assert.deepEqual(await extracted(gzipSync('')), { data: '' })
  })

  it('tell a total from the start where the file states one, and never too small a one', async () => {
    const twice = Buffer.concat([gzipSync(tar.subarray(0, 100_000)), gzipSync(tar.subarray(100_000))])
    for (const [bytes, total] of [[tar, tar.length], [gzipSync(tar), tar.length], [twice]]) {
      const reports = []
      // The pause makes sure of a report before the end.
      const filter = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40)
      await extracted(bytes, { filter, onProgress: (progress) => reports.push(progress) })
      for (const report of reports) assert.ok(total ? report.totalBytes === total : !(report.bytes > report.totalBytes))
      assert.deepEqual([reports.at(-1).bytes, reports.at(-1).totalBytes], [tar.length, tar.length])
    }
  })

  it('are listed without reading the contents, when plain', async function () {
    if (isWindows) skip(this, 'needs files with holes')
    const size = 2 ** 38 // reading it would outlast the test
    const file = openSync(scratch('huge.tar'), 'w')
    writeSync(file, header({ path: 'huge', size }))
    const last = toTar([{ path: 'last', content: 'last' }])
    writeSync(file, last, 0, last.length, 512 + size)
    const archive = await openArchive(scratch('huge.tar'))
    assert.equal(String(await archive.read('last')), 'last')
    ftruncateSync(file, 2 ** 30)
    closeSync(file)
    await assert.rejects((await openArchive(scratch('huge.tar'))).entries(), { code: 'ERR_TRUNCATED' })
  })
})
