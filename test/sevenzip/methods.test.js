const assert = require('node:assert/strict')
const { readFileSync, writeFileSync } = require('node:fs')
const { openArchive } = require('../..')
const { branchFilters, machineCode } = require('../support/machine-code')
const { mixedBytes, randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { sampleTree, sevenZipIn, windowsProgram } = require('./fixtures')
const { archiveOf, method, unframe } = require('./writer')

describe('7z methods', () => {
  const scratch = useScratch()
  const { pack, assertExtracts, assertRefused, listWithSevenZip } = sevenZipIn(scratch)
  const methodsOf = (archive) => listWithSevenZip(archive).map((record) => record.Method)

  for (const switches of [
    '-m0=LZMA2',
    '-m0=LZMA2 -ms=off -mhc=off',
    '-m0=LZMA',
    '-m0=LZMA:lc=8:lp=4:pb=0:eos -ms=2f',
    '-m0=Copy',
    '-m0=Deflate',
    '-m0=PPMd',
    '-m0=BZip2:d=100000b',
    '-m0=Delta:4 -m1=BCJ -m2=Deflate',
    '-m0=LZMA -m1=LZMA2',
    '-mf=BCJ2',
    '-mf=BCJ2 -ms=off',
    '-m0=BCJ2',
  ]) {
    it(`extracts what 7-Zip packs with ${switches}`, async () => {
      const files = Object.values(sampleTree).filter(Boolean)
      const result = await assertExtracts(pack(switches.split(' ')))
      assert.deepEqual(result, { files: files.length, bytes: Buffer.concat(files).length, skipped: [] })
    })
  }

  for (const { sevenZip: filter, set } of branchFilters) {
    it(`undoes the ${filter} filter across the files of a solid block`, async () => {
      const tree = { one: machineCode(set, 140_016), two: machineCode(set, 1001, 2) }
      const archive = pack([`-m0=${filter}`, '-ms=1m'], tree)
      const { data } = unframe(readFileSync(archive))
      assert.ok(tree.one.filter((byte, at) => byte !== data[at]).length > 5000, 'the code must exercise the filter')
      await assertExtracts(archive, {}, tree)
    })
  }

  for (const [filter, set] of [
    ['ARM64', 'arm64'],
    ['RISCV', 'riscv'],
  ]) {
    it(`starts the ${filter} filter at its offset`, async () => {
      const tree = { code: machineCode(set, 20_000) }
      const archive = pack([`-m0=${filter}:offset=1234560`, '-m1=LZMA2'], tree)
      assert.match(methodsOf(archive)[0], /1234560/)
      await assertExtracts(archive, {}, tree)
    })
  }

  it('extracts a real program beside data, with the filters that 7-Zip picks at -mx=9', async () => {
    const tree = { ...sampleTree, 'program.exe': readFileSync(windowsProgram) }
    const archive = pack(['-mx=9'], tree)
    assert.ok(methodsOf(archive).some((names) => names.includes('BCJ2')))
    await assertExtracts(archive, {}, tree)
  })

  it('extracts Deflate64, with matches from beyond 32 KiB', async () => {
    const tree = { far: Buffer.alloc(700_000, randomBytes(60_000)), mixed: mixedBytes(200_000) }
    const archive = pack(['-m0=Deflate64', '-mx=5'], tree)
    assert.ok(readFileSync(archive).length < 200_000)
    await assertExtracts(archive, {}, tree)
  })

  it("extracts Deflate64's longest matches, which 7-Zip reads but never writes", async () => {
    // A last block with the fixed codes: "a", nine matches of 65,538 bytes at distance 1, and its end.
    const bits = `110 10010001 ${`11000101 ${'1'.repeat(16)} 00000`.repeat(9)} 0000000`.replaceAll(' ', '')
    const packed = Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt([...byte].toReversed().join(''), 2)))
    const data = Buffer.alloc(1 + 9 * 65_538, 'a')
    writeFileSync(scratch('a.7z'), archiveOf([{ name: 'a', data, packed, folder: method('040109') }]))
    assert.match(runSevenZip(scratch(), ['t', 'a.7z']), /Everything is Ok/)
    await assertExtracts(scratch('a.7z'), {}, { a: data })
  })

  // A small model runs out of memory again and again, which is where an allocator that differs from 7-Zip's shows.
  for (const shape of ['o=2:mem=64k', 'o=5:mem=100004b', 'o=32:mem=1m']) {
    it(`extracts PPMd with ${shape}`, async () => {
      const tree = { ...sampleTree, runs: Buffer.alloc(30_000, `${'a'.repeat(200)}b`), text: readFileSync(__filename) }
      await assertExtracts(pack([`-m0=PPMd:${shape}`], tree), {}, tree)
    })
  }

  it("counts PPMd's model against the memory limit", async () => {
    const expected = { code: 'ERR_LIMIT_EXCEEDED', limit: 'memoryLimit' }
    await assertRefused(pack(['-m0=PPMd:mem=4m']), expected, { memoryLimit: 3 << 20 })
  })

  describe('LZMA2 that was packed in independent blocks', () => {
    const switches = ['-m0=BCJ', '-m1=LZMA2:d=64k:c=1m', '-mmt=4']
    let tree
    before(() => {
      tree = { a: mixedBytes(2_000_000), b: machineCode('x86', 200_000), c: mixedBytes(1_000_000, 2) }
    })

    it('decodes on one thread and on several', async () => {
      const archive = pack(switches, tree)
      for (const threads of [1, 4]) await assertExtracts(archive, { threads }, tree)
    })

    it('decodes blocks that stay in their windows, whole or up to one file, and finds damage in the last', async () => {
      const archive = pack(['-m0=BCJ', '-m1=LZMA2:d=768k:c=1m', '-mmt=4'], tree)
      await assertExtracts(archive, { threads: 4 }, tree)
      const opened = await openArchive(archive, { threads: 4 })
      assert.ok((await opened.read('b').finally(() => opened.close())).equals(tree.b))

      const damaged = readFileSync(archive)
      damaged[damaged.length - 2000] ^= 1
      await assertRefused(damaged, { code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/ }, { threads: 4 })
    })

    it('ends the decoder that started early when the list of files is refused', async () => {
      await assertRefused(
        pack(switches, tree),
        { code: 'ERR_LIMIT_EXCEEDED', limit: 'maxEntries' },
        { threads: 4, maxEntries: 2 },
      )
    })

    it('decodes on several threads through encryption and across volumes', async () => {
      const first = `${pack([...switches, '-psecret', '-v50001b'], tree)}.001`
      await assertRefused(first, { code: 'ERR_WRONG_PASSWORD' }, { threads: 4, password: 'wrong' })
      await assertExtracts(first, { threads: 4, password: 'secret' }, tree)
    })
  })

  for (const [switches, name] of [
    ['-m0=Swap4 -m1=LZMA2', 'Swap4'],
    ['-m0=Swap2 -m1=LZMA2 -psecret', 'Swap2'],
  ]) {
    it(`names ${name} for ${switches}, and writes nothing`, async () => {
      await assertRefused(pack(switches.split(' ')), { code: 'ERR_UNSUPPORTED', message: new RegExp(name) })
    })
  }

  it('names a method that it does not know by its ID', async () => {
    const archive = archiveOf([{ name: 'a', data: Buffer.from('a'), folder: method('3f0102030405aabb') }])
    await assertRefused(archive, { code: 'ERR_UNSUPPORTED', message: /3F0102030405AABB/ })
  })

  it('lists an archive with an unsupported method, and extracts its other files', async () => {
    const data = Buffer.from('plain')
    const source = archiveOf([
      { name: 'good', data },
      { name: 'bad', data, folder: method('04f71101') },
    ])
    const archive = await openArchive(source)
    assert.equal((await archive.entries()).length, 2)
    await archive.close()
    await assertRefused(source, { code: 'ERR_UNSUPPORTED', message: /Zstandard/ })
    await assertExtracts(source, { filter: ({ path }) => path === 'good' }, { good: data })
  })
})
