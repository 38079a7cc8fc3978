const assert = require('node:assert/strict')
const fs = require('node:fs')
const { openArchive, pack } = require('../..')
const { needCaps, runCapped } = require('../support/capped')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { needProgram } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { entriesOf, listWithSevenZip, run } = require('./support')

const GiB = 2 ** 30

describe('pack, at sizes that old fields cannot hold', () => {
  const at = useScratch()

  /** A sparse file that ends in some text, and a small file after it. */
  function writeHuge(size) {
    const [path] = writeTree(at('in'), { huge: '', later: 'the last file' })
    fs.truncateSync(path, size - 3)
    fs.appendFileSync(path, 'end')
  }

  // At level 0, the zip file's offsets pass 4 GiB too.
  for (const [format, level] of [
    ['7z', 1],
    ['zip', 1],
    ['zip', 0],
  ]) {
    it(`writes a file over 4 GiB to ${format} at level ${level}`, async () => {
      const size = 4 * GiB + 5
      writeHuge(size)
      assert.equal((await pack(at('in'), at(`a.${format}`), { level })).bytes, size + 13)
      assert.equal(listWithSevenZip(at(`a.${format}`)).huge.Size, `${size}`)
      assert.match(runSevenZip(at(), ['t', `a.${format}`]), /Everything is Ok/)
      const archive = await openArchive(at(`a.${format}`))
      assert.equal(`${await archive.read('later')}`, 'the last file')
      await archive.close()
    })
  }

  for (const format of ['tar.xz', 'tar.gz']) {
    it(`writes a file over 8 GiB to ${format}`, async function () {
      const tar = needProgram(this, 'tar')
      const size = 8 * GiB + 5
      writeHuge(size)
      await pack(at('in'), at(`a.${format}`), { level: 1 })
      assert.match(run(tar, ['-tvf', at(`a.${format}`)]), new RegExp(` ${size} .* huge\n.* 13 .* later\n$`))
    })
  }

  it('packs 1 GiB in a fraction of that memory', function () {
    needCaps(this)
    writeHuge(GiB)
    const work = async (inno, source, archive) => (await inno.pack(source, archive, { level: 1, threads: 2 })).bytes
    // The buffers of zip stay until they are collected.
    for (const [format, mebibytes] of Object.entries({ '7z': 256, 'tar.xz': 256, zip: 448 })) {
      assert.deepEqual(runCapped({ mebibytes, seconds: 300 }, work, at('in'), at(`a.${format}`)), {
        result: GiB + 13,
      })
    }
  })

  it('takes a million entries, and no more', async () => {
    const entries = Array.from({ length: 1_000_000 }, (_, index) => ({ path: `file-${index}`, data: 'x' }))
    assert.equal((await pack(entries, at('a.7z'), { level: 1 })).files, 1_000_000)
    await assert.rejects(pack([...entries, { path: 'more' }], at('a.7z')), { code: 'ERR_LIMIT_EXCEEDED' })
  })

  for (const format of ['7z', 'tar.xz', 'zip']) {
    it(`writes 70,000 files to ${format}`, async () => {
      const entries = Array.from({ length: 70_000 }, (_, index) => ({
        path: `${index % 100}/${index}`,
        data: `${index}`,
      }))
      assert.equal((await pack(entries, at(`a.${format}`), { level: 1 })).files, 70_000)
      assert.equal((await entriesOf(at(`a.${format}`))).length, 70_100)
      if (format === 'tar.xz') runSevenZip(at(), ['x', 'a.tar.xz'])
      const printed = runSevenZip(at(), ['t', `a.${format.replace('.xz', '')}`])
      assert.match(printed, /Everything is Ok\s+Folders: 100\s+Files: 70000/)
    })
  }
})
