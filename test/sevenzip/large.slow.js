const assert = require('node:assert/strict')
const { closeSync, mkdirSync, openSync, writeFileSync, writeSync } = require('node:fs')
const { openArchive } = require('../..')
const { machineCode } = require('../support/machine-code')
const { useScratch } = require('../support/scratch')
const { sevenZipIn } = require('./fixtures')

describe('7z over 4 GiB', function () {
  this.timeout(20 * 60_000)
  const scratch = useScratch()
  const { pack } = sevenZipIn(scratch)

  for (const filter of ['BCJ', 'BCJ2']) {
    it(`decodes code on both sides of the point where ${filter}'s addresses wrap around`, async () => {
      const code = machineCode('x86', 200_000)
      const start = 2 ** 32 - 100_000
      mkdirSync(scratch('in'))
      const file = openSync(scratch('in', 'a'), 'w')
      writeSync(file, code, 0, code.length, start)
      closeSync(file)
      writeFileSync(scratch('in', 'b'), code)

      const archive = await openArchive(pack([`-mf=${filter}`, '-mx=1', '-ms=8g'], {}))
      const sizes = (await archive.entries()).map(({ size }) => size)
      assert.deepEqual(sizes, [start + code.length, code.length])
      await archive.verify()
      assert.ok(code.equals(await archive.read('b')))
      await archive.close()
    })
  }
})
