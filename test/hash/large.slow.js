const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const { closeSync, createReadStream, ftruncateSync, openSync, writeSync } = require('node:fs')
const { hashFiles, hashTree } = require('../..')
const { useScratch } = require('../support/scratch')
const { sanitizer } = require('../support/tools')
const { ALGORITHMS, reference, writeTree } = require('./support')

describe('hashing at scale', function () {
  this.timeout(1_200_000)
  const at = useScratch()

  it('hashes a file of over 4 GiB', async () => {
    const size = 2 ** 32 + 12_345
    const file = openSync(at('large'), 'w')
    ftruncateSync(file, size)
    for (const offset of [0, 2 ** 31 - 3, 2 ** 32 - 3, size - 20]) writeSync(file, `at ${offset}`, offset)
    closeSync(file)
    const references = ALGORITHMS.map((name) => [name, createHash(name)])
    for await (const chunk of createReadStream(at('large'), { highWaterMark: 1 << 20 })) {
      for (const [, running] of references) running.update(chunk)
    }
    const expected = Object.fromEntries(references.map(([name, running]) => [name, running.digest('hex')]))

    assert.deepEqual(await hashFiles(ALGORITHMS, [at('large')]), [expected])
    assert.deepEqual(await hashTree('sha256', at()), [{ path: 'large', size, digest: expected.sha256 }])
  })

  it('hashes and verifies 50,000 files in memory that grows only with their list', () => {
    const content = (index) => String(index).repeat(1000)
    for (let index = 0; index < 50_000; index++) writeTree(at(), { [`${index % 500}/${index}`]: content(index) })
    const script = `(async () => {
      const { hashTree, verifyTree } = require(${JSON.stringify(require.resolve('../..'))})
      const before = process.resourceUsage().maxRSS
      const manifest = await hashTree('sha256', process.argv[1])
      const { ok } = await verifyTree(process.argv[1], manifest)
      console.log(JSON.stringify({ manifest, ok, grownKiB: process.resourceUsage().maxRSS - before }))
    })()`
    const { manifest, ok, grownKiB } = JSON.parse(
      spawnSync(process.execPath, ['-e', script, at()], { maxBuffer: 1e8 }).stdout,
    )
    assert.deepEqual([ok, manifest.length], [true, 50_000])
    for (const { path, digest } of manifest) assert.equal(digest, reference('sha256', content(path.split('/')[1])))
    // The files hold 239 MB.
    if (!sanitizer) assert.ok(grownKiB < 100 * 1024, `grew by ${grownKiB} KiB`)
  })
})
