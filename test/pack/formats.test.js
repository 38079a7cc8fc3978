const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const fs = require('node:fs')
const fc = require('fast-check')
const { extract, pack } = require('../..')
const { mixedBytes, randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { isWine, needOldSevenZip, needProgram } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const support = require('./support')

const { entriesOf, extractWithSevenZip, formats, listWithSevenZip, needUnix, readable, run, sampleTree } = support
const tarFormats = formats.filter((format) => format.startsWith('tar'))

/** The other programs that must read what we write: their formats, and their arguments for extracting. */
const outsideReaders = [
  ['tar', tarFormats, (archive) => ['-xpf', archive]],
  ['bsdtar', formats, (archive) => ['-xpf', archive]],
  ['unzip', ['zip'], (archive) => ['-q', archive]],
]

describe('pack, in every format', () => {
  const at = useScratch()

  for (const format of formats) {
    it(`writes a ${format} archive that 7-Zip and we extract, and describes it`, async () => {
      const tree = sampleTree()
      writeTree(at('in'), tree)
      const result = await pack(at('in'), at(`a.${format}`))
      const archive = fs.readFileSync(at(`a.${format}`))
      const files = Object.values(tree).filter((content) => content !== null)
      assert.deepEqual(result, {
        files: files.length,
        bytes: files.reduce((sum, content) => sum + content.length, 0),
        packedBytes: archive.length,
        sha256: createHash('sha256').update(archive).digest('hex'),
        skipped: [],
      })
      assert.ok(format === 'tar' || result.packedBytes < result.bytes / 2)
      assert.deepEqual(fs.readdirSync(at()).sort(), [`a.${format}`, 'in'])
      extractWithSevenZip(at(`a.${format}`), at('out'))
      assert.deepEqual(describeTree(at('out')), describeTree(at('in')))
      await extract(readable(at(`a.${format}`)), at('ours'))
      assert.deepEqual(describeTree(at('ours')), describeTree(at('in')))
    })
  }

  for (const [name, theirFormats, argumentsFor] of outsideReaders) {
    it(`keeps names, links, modes and times for ${name}`, async function () {
      needUnix(this)
      const reader = needProgram(this, name)
      writeTree(at('in'), { ...sampleTree(), 'locked/tool': support.x64Program(300_000, 5), 'locked/z': 'z' })
      fs.symlinkSync('../readme.txt', at('in/bin/link'))
      fs.symlinkSync(`żółć/${'t'.repeat(120)}`, at('in/dangling'))
      const modes = { 'readme.txt': 0o600, 'bin/app.exe': 0o751, 'bin/plugins': 0o750, bin: 0o700, locked: 0o555 }
      Object.keys(modes).forEach((path, index) => fs.utimesSync(at('in', path), 0, 1_500_000_001 + index))
      for (const [path, mode] of Object.entries(modes)) fs.chmodSync(at('in', path), mode)
      const factsIn = (root) =>
        Object.keys(modes)
          .map((path) => fs.statSync(at(root, path)))
          .map(({ mode, mtimeMs }) => [mode, mtimeMs])

      for (const format of theirFormats) {
        await pack(at('in'), at(`a.${format}`), { level: 1 })
        fs.mkdirSync(at(format))
        run(reader, argumentsFor(at(`a.${format}`)), at(format))
        const facts = factsIn(format)
        fs.chmodSync(at(format, 'locked'), 0o755)
        assert.deepEqual(describeTree(at(format)), describeTree(at('in')), format)
        assert.deepEqual(facts, factsIn('in'), format)
      }
      fs.chmodSync(at('in/locked'), 0o755)
    })
  }

  it('writes what an old 7-Zip extracts, ARM64 programs included', async function () {
    const oldSevenZip = needOldSevenZip(this)
    writeTree(at('in'), { ...sampleTree(), 'arm.so': support.arm64Program(300_000) })
    const cases = [{ level: 0 }, { level: 1 }, {}, { level: 9 }, { level: 9, password: 'pässword' }]
    for (const [index, options] of cases.entries()) {
      await pack(at('in'), at('a.7z'), options)
      run(oldSevenZip, ['x', '-ppässword', `-o${at(`out${index}`)}`, at('a.7z')])
      assert.deepEqual(describeTree(at(`out${index}`)), describeTree(at('in')))
    }
    await pack(at('in'), at('a.tar.xz'))
    assert.match(run(oldSevenZip, ['t', at('a.tar.xz')]), /Everything is Ok/)
    // This shows that it is old enough to matter.
    await pack(at('in'), at('a.7z'), { arm64Filter: true })
    assert.throws(() => run(oldSevenZip, ['t', '-bse1', at('a.7z')]), { stdout: /Unsupported Method/ })
  })

  it('writes archives without entries, and with nothing but empty ones', async () => {
    for (const format of ['7z', 'tar.xz', 'tar.gz']) {
      assert.equal((await pack([], at(`none.${format}`))).files, 0)
      await pack([{ path: 'folder' }, { path: 'file', data: '' }], at(`empty.${format}`))
      await extract(readable(at(`empty.${format}`)), at(format))
      assert.deepEqual(describeTree(at(format)), { folder: null, file: '' })
    }
    assert.deepEqual(await entriesOf(at('none.7z')), [])
    await pack([], at('none.zip'))
    assert.deepEqual(await entriesOf(at('none.zip')), [])
    for (const name of ['none.7z', 'none.zip', 'empty.7z']) extractWithSevenZip(at(name), at('out'))
    assert.deepEqual(describeTree(at('out')), { folder: null, file: '' })
  })

  it('keeps times before 1970 and after 2242', async () => {
    const entries = [
      { path: 'early', data: '1', mtime: new Date('1950-06-07T08:09:10Z') },
      { path: 'late', data: '2', mtime: new Date('2300-01-02T03:04:05Z') },
    ]
    for (const format of ['7z', 'tar', 'zip']) {
      await pack(entries, at(`a.${format}`))
      // 7-Zip shows local time.
      const years = Object.values(listWithSevenZip(at(`a.${format}`))).map(({ Modified }) => Modified.slice(0, 7))
      assert.deepEqual(years, ['1950-06', '2300-01'], format)
      const times = (await entriesOf(at(`a.${format}`))).map(({ mtime }) => mtime)
      assert.deepEqual(times, [entries[0].mtime, entries[1].mtime])
    }
  })

  it('deflates long streams in chunks, and stores the zip entries that do not shrink', async () => {
    const MiB = 1 << 20
    const tree = { a: 'a'.repeat(99), b: randomBytes(999), c: mixedBytes(2 * MiB), d: 'd', e: randomBytes(MiB + 1) }
    writeTree(at('in'), tree)
    for (const [name, level] of [
      ['a.zip', 1],
      ['stored.zip', 0],
      ['a.tar.gz', 1],
    ]) {
      const seen = []
      const { bytes, sha256 } = await pack(at('in'), at(name), {
        level,
        threads: 3,
        onProgress: (each) => seen.push(each),
      })
      assert.equal(seen.at(-1).bytes, bytes)
      assert.equal((await pack(at('in'), at(name), { level, threads: 1 })).sha256, sha256)
      extractWithSevenZip(at(name), at(`${name}.out`))
      assert.deepEqual(describeTree(at(`${name}.out`)), describeTree(at('in')))
    }
    const methodsIn = (name) => Object.values(listWithSevenZip(at(name))).map(({ Method }) => Method)
    assert.deepEqual(methodsIn('a.zip'), ['Deflate', 'Store', 'Deflate', 'Store', 'Store'])
    assert.deepEqual(new Set(methodsIn('stored.zip')), new Set(['Store']))
  })

  it('gives back random trees', async () => {
    const name = fc.constantFrom('a', 'b', 'a.b', 'a b', 'é', '語', 'long'.repeat(12))
    const size = fc.oneof(fc.constantFrom(0, 511, 512, 513), fc.nat(3000), fc.integer({ min: 250_000, max: 270_000 }))
    const file = fc.record({
      folders: fc.array(name, { maxLength: 3 }),
      size,
      isProgram: fc.boolean(),
      onDisk: fc.boolean(),
    })
    const options = fc.record({
      format: fc.constantFrom('7z', '7z', 'tar.xz', 'tar.xz', 'tar.gz', 'tar', 'zip'),
      level: fc.nat(9),
      threads: fc.integer({ min: 1, max: 3 }),
      dictionarySize: fc.constantFrom(undefined, 4096),
    })
    let round = 0
    const property = fc.asyncProperty(
      fc.array(file, { minLength: 1, maxLength: 7 }),
      options,
      async (files, chosen) => {
        const here = (...names) => at(`${round}`, ...names)
        round++
        const entries = files.map(({ folders, size: length, isProgram, onDisk }, index) => {
          const path = [...folders, `file${index}`].join('/')
          const data = isProgram && length > 512 ? support.x64Program(length, index) : mixedBytes(length, index + 1)
          const [source] = writeTree(here('in'), { [path]: data })
          return onDisk ? { path, source } : { path, data }
        })
        const archive = here(`a.${chosen.format}`)
        await pack(entries, archive, chosen)
        const readers = [(out) => extract(readable(archive), out)]
        if (!isWine) readers.push((out) => extractWithSevenZip(archive, out))
        for (const [index, read] of readers.entries()) {
          await read(here(`out${index}`))
          assert.deepEqual(describeTree(here(`out${index}`)), describeTree(here('in')))
        }
      },
    )
    await fc.assert(property, { seed: 14, numRuns: isWine ? 10 : 30 })
  })
})
