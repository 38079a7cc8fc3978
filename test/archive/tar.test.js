const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
} = require('node:fs')
const { extract, openArchive } = require('../..')
const { toLzma, toXz, withBitFlipped } = require('../support/compress')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { header, needGnuTar, paxHeader, toTar, toTarXz } = require('../support/tar')
const { isWindows, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')

const files = {
  'a.txt': 'a',
  empty: '',
  'block-sized': mixedBytes(512),
  'sub/big.bin': mixedBytes(700_000),
  'sub/grüße 日本 😀.txt': 'non-ASCII',
  [`${'d'.repeat(90)}/${'f'.repeat(90)}`]: 'long',
  'resources/app.asar': 'an ordinary file',
}

describe('tar archives', () => {
  const scratch = useScratch()

  for (const format of ['ustar', 'pax', 'gnu', 'oldgnu']) {
    it(`extracts what tar writes as ${format}, with links, modes and times`, async function () {
      const tar = needGnuTar(this)
      writeTree(scratch('in'), { ...files, ...(format !== 'ustar' && { ['n'.repeat(200)]: 'longer' }) })
      mkdirSync(scratch('in/void'), 0o750)
      symlinkSync('../a.txt', scratch('in/sub/link'))
      if (format !== 'ustar') symlinkSync('n'.repeat(200), scratch('in/long-link'))
      linkSync(scratch('in/a.txt'), scratch('in/sub/same'))
      chmodSync(scratch('in/sub/big.bin'), 0o6755)
      for (const name of ['a.txt', 'sub']) utimesSync(scratch('in', name), 0, 1_500_000_000.25)

      const packed = toXz(execFileSync(tar, [`--format=${format}`, '-cf', '-', '.'], { cwd: scratch('in') }))
      await extract(packed, scratch('out'))
      assert.deepEqual(describeTree(scratch('out')), describeTree(scratch('in')))
      assert.equal(statSync(scratch('out/sub/same')).ino, statSync(scratch('out/a.txt')).ino)
      const allowed = 0o777 & ~process.umask()
      assert.equal(statSync(scratch('out/sub/big.bin')).mode & 0o7777, 0o755 & allowed)
      assert.equal(statSync(scratch('out/void')).mode & 0o777, 0o750 & allowed)
      for (const name of ['a.txt', 'sub']) {
        assert.equal(statSync(scratch('out', name)).mtimeMs, format === 'pax' ? 1_500_000_000_250 : 1_500_000_000_000)
      }
    })
  }

  it('extracts what 7-Zip writes, as .tar.xz and .tar.lzma', async () => {
    writeTree(scratch('in'), files)
    runSevenZip(scratch('in'), ['a', '-ttar', '-mm=pax', '../in.tar', '*'])
    const tar = readFileSync(scratch('in.tar'))
    const bytes = Object.values(files).reduce((sum, content) => sum + Buffer.byteLength(content), 0)
    for (const [format, packed] of [
      ['tar.xz', toXz(tar)],
      ['tar.lzma', toLzma(tar, { sizeKnown: false })],
    ]) {
      assert.equal((await openArchive(packed)).format, format)
      assert.deepEqual(await extract(packed, scratch(format)), { files: Object.keys(files).length, bytes, skipped: [] })
      assert.deepEqual(describeTree(scratch(format)), describeTree(scratch('in')))
    }
  })

  it('restores times and makes hard links on every platform', async () => {
    await extract(
      toTarXz([
        { path: 'd', type: 'directory', mtime: 1e9 },
        { path: 'd/a', content: 'a', pax: { mtime: '1234567890.5' } },
        { path: 'b', type: 'hardlink', target: './d/a' },
      ]),
      scratch('out'),
    )
    assert.deepEqual(describeTree(scratch('out')), { d: null, 'd/a': 'a', b: 'a' })
    assert.deepEqual(
      [statSync(scratch('out/d')).mtimeMs, statSync(scratch('out/b')).mtimeMs],
      [1e12, 1_234_567_890_500],
    )
    assert.equal(statSync(scratch('out/b')).nlink, 2)
  })

  it('fills a read-only directory', async function () {
    if (isWindows) skip(this, 'needs Unix modes and links')
    await extract(
      toTarXz([
        { path: 'd', type: 'directory', mode: 0o555 },
        { path: 'd/a', mode: 0o444, content: 'a' },
      ]),
      scratch('out'),
    )
    assert.equal(lstatSync(scratch('out/d')).mode & 0o222, 0)
    assert.equal(readFileSync(scratch('out/d/a'), 'utf8'), 'a')
    chmodSync(scratch('out/d'), 0o755)
  })

  it('lets the later of two entries win, without changing a hard link to the earlier', async () => {
    const packed = toTarXz([
      { path: 'a', content: 'old' },
      { path: 'b', type: 'hardlink', target: 'a' },
      { path: 'a', content: 'newer' },
    ])
    await extract(packed, scratch('out'))
    assert.deepEqual(describeTree(scratch('out')), { a: 'newer', b: 'old' })
    const archive = await openArchive(packed)
    assert.deepEqual([String(await archive.read('a')), String(await archive.read('b'))], ['newer', 'old'])
  })

  it('reads sizes over 8 GiB, in both notations', async () => {
    const size = 9 * 2 ** 30
    for (const start of [[header({ path: 'huge', size })], [paxHeader({ size }), header({ path: 'huge' })]]) {
      let seen
      const filter = (entry) => (seen = entry.size)
      await assert.rejects(extract(toTarXz(start), scratch('out'), { filter }), { code: 'ERR_TRUNCATED' })
      assert.equal(seen, size)
    }
  })

  it('takes global pax values, times before 1970, and an archive without entries or end marker', async () => {
    const list = async (packed) => (await openArchive(packed)).entries()
    const entries = await list(
      toTarXz([paxHeader({ mtime: '-1.25', comment: 'x' }, 'g'), { path: 'a' }, { path: 'b', pax: { mtime: '' } }]),
    )
    assert.deepEqual(
      entries.map(({ mtime }) => mtime.getTime()),
      [-1250, 1.6e12],
    )
    assert.deepEqual(await list(toXz(Buffer.alloc(10240))), [])
    assert.equal((await list(toXz(header({ path: 'last' })))).length, 1)
  })

  it('gives what GNU tar gives for odd headers and ends', async function () {
    const tar = needGnuTar(this)
    const [a, b] = ['a', 'b'].map((path) => ({ path, content: path }))
    const longName = { path: '././@LongLink', flag: 'L', content: 'long\0' }
    for (const [name, entries] of Object.entries({
      'lone block': [a, Buffer.alloc(512), b],
      'lone block and junk': [a, Buffer.alloc(512), Buffer.from('junk')],
      joined: [toTar([a]), b],
      'global path': [paxHeader({ path: 'all' }, 'g'), a, b, { ...a, pax: { path: 'own' } }],
      'global link': [paxHeader({ linkpath: 'a' }, 'g'), a, { path: 'l', type: 'symlink', target: 'b' }],
      'pax over long name': [paxHeader({ path: 'pax' }), longName, a],
      'unknown types': ['Z', 'A', 'N', '7'].map((flag) => ({ path: `${flag}.txt`, flag, content: flag })),
      colons: [
        { ...a, path: './a:b.txt' },
        { ...b, path: 'c:d' },
        { path: 'l', type: 'symlink', target: 'c:d' },
      ],
    })) {
      mkdirSync(scratch(name, 'theirs'), { recursive: true })
      execFileSync(tar, ['-xf', '-'], { cwd: scratch(name, 'theirs'), input: toTar(entries), stdio: 'pipe' })
      await extract(toTar(entries), scratch(name, 'ours'))
      assert.deepEqual(describeTree(scratch(name, 'ours')), describeTree(scratch(name, 'theirs')), name)
    }
  })

  it('refuses damaged headers and what it cannot make, and leaves nothing', async () => {
    const first = { path: 'first', content: '1' }
    for (const [code, message, rest] of [
      ['ERR_CORRUPT_DATA', /tar header/, [withBitFlipped(header({ path: 'a' }), 3)]],
      ['ERR_CORRUPT_DATA', /tar header/, [{ path: 'pax', flag: 'x', content: '99 path=a\n' }]],
      ['ERR_CORRUPT_DATA', /tar header/, [{ path: 'a', pax: { size: '-1' } }]],
      ['ERR_CORRUPT_DATA', /tar header/, Array(20).fill(paxHeader({ comment: 'x' }))],
      ['ERR_LIMIT_EXCEEDED', /1 MiB/, [header({ path: 'name', flag: 'L', size: 2 ** 30 })]],
      ['ERR_LIMIT_EXCEEDED', /512 parts/, [{ path: 'a/'.repeat(600) + 'a' }]],
      ['ERR_LIMIT_EXCEEDED', /4096 bytes/, [paxHeader({ path: 'a'.repeat(5000) }, 'g'), { path: 'a' }]],
      ['ERR_UNSUPPORTED', /another volume/, [{ path: 'a', flag: 'M' }]],
      ['ENOENT', /hard link/, [{ path: 'a', type: 'hardlink', target: 'absent' }]],
      ['EEXIST', /clashes/, [{ path: 'first/below' }]],
    ]) {
      await assert.rejects(extract(toTarXz([first, ...rest]), scratch('out')), { code, message })
    }
    const cut = toXz(toTar([{ path: 'a', content: mixedBytes(5000) }]).subarray(0, 3000))
    await assert.rejects(extract(cut, scratch('out')), { code: 'ERR_TRUNCATED' })
    assert.deepEqual(describeTree(scratch()), {})
  })
})
