const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { extract } = require('../..')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { needProgram } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { verify, withArchive } = require('./support')
const { buildCrowdedZip } = require('./writer')

const SIZE = 2 ** 32 + 1000

describe('zip: large archives', function () {
  this.timeout(900_000)
  const at = useScratch()

  async function assertReadsPast4GiB(makeZip) {
    writeTree(at('in'), { 'a.bin': 'start', 'z.txt': 'behind it' })
    fs.truncateSync(at('in/a.bin'), SIZE)
    makeZip()
    await withArchive(at('a.zip'), {}, async (archive) => {
      assert.deepEqual(
        (await archive.entries()).map(({ size }) => size),
        [SIZE, 9],
      )
      assert.equal(String(await archive.read('z.txt')), 'behind it')
      let bytes = 0
      await archive.verify({ onProgress: (progress) => (bytes = progress.bytes) })
      assert.equal(bytes, SIZE + 9)
    })
  }

  it('reads sizes and offsets past 4 GiB, stored by 7-Zip', () =>
    assertReadsPast4GiB(() => runSevenZip(at('in'), ['a', '-mx0', at('a.zip'), '.'])))

  it('reads an entry past 4 GiB, deflated by zip', function () {
    const zip = needProgram(this, 'zip')
    return assertReadsPast4GiB(() => execFileSync(zip, ['-q1', at('a.zip'), 'a.bin', 'z.txt'], { cwd: at('in') }))
  })

  it('extracts more than 65,535 entries', async () => {
    fs.writeFileSync(at('a.zip'), buildCrowdedZip(70_000, { count: 0xffff }))
    await verify(at('a.zip'))
    assert.equal((await extract(at('a.zip'), at('out'))).files, 70_000)
    assert.equal(fs.readdirSync(at('out')).length, 70_000)
  })
})
