const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { findInstallation, readInstallation, recover, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { isWindows } = require('../support/tools')
const { fail } = require('./faults')
const { assertRepairsAnyByte, flipByte } = require('./repair')
const { assertRefused, readTree, snapshot, writeTree } = require('./support')
const { installerIn, reasonsOf } = require('./versions')

describe('a damaged journal', () => {
  const at = useScratch()
  const put = installerIn(at)
  const journal = () => at('app', '.inno-native', 'journal')
  const repair = { repair: true }
  const outside = () => ({
    files: [{ source: join(writeTree(at('more'), { tool: 't' }), 'tool'), destDir: at('bin') }],
  })
  afterEach(() => void (seam.onStep = undefined))

  const flip = (where, path = journal()) => flipByte(path, where)

  it('is refused with the remedy, which keeps it aside and salvages the rest', async () => {
    await put({ old: '1', 'sub/a': '1' }, outside())
    await put({ 'sub/a': '2', second: '2' }, { appVersion: '2.0' })
    const damaged = flip('"steps"')
    const calls = [
      () => put({}),
      () => uninstall(at('app')),
      () => recover(at('app')),
      () => readInstallation(at('app')),
    ]
    for (const call of calls)
      await assertRefused(at('app'), call, { code: 'ERR_CORRUPT_DATA', message: /option repair/ })
    const before = snapshot(at('app'))
    assert.equal((await put({ new: '3' }, {}, { ...repair, dryRun: true })).previous.appVersion, '2.0')
    assert.deepEqual(snapshot(at('app')), before)

    const result = await put({ new: '3' }, {}, repair)
    const [copy] = fs.readdirSync(at('app', '.inno-native')).filter((name) => name !== 'journal')
    assert.deepEqual(fs.readFileSync(at('app', '.inno-native', copy)), damaged)
    assert.ok(reasonsOf(result)[journal()].includes(copy))
    assert.equal(await recover(at('app')), 'clean')
    assert.equal((await uninstall(at('app'))).removed.length, 5)
    assert.deepEqual(fs.readdirSync(at()), ['more', 'src'])
  })

  it('is repaired whichever byte is wrong, and no file of the user goes', function () {
    this.timeout(600_000)
    // repair.slow.js tries every byte.
    return assertRepairsAnyByte(at, put, isWindows ? 97 : 11)
  })

  it('gives up little of a damaged list, and the receipt knows what lies outside', async () => {
    await put({ a: 'a', b: 'b', 'sub/c': 'c' }, { defaultDir: at('app'), ...outside() })
    flip('"kind":"file","path":"b"')
    assert.equal((await findInstallation('Example')).dir, at('app'))
    const { removed, kept } = await uninstall({ appId: 'Example' }, repair)
    assert.deepEqual([removed, kept], [[at('app', 'a'), at('app', 'sub', 'c'), at('bin', 'tool')], [at('app', 'b')]])
    assert.deepEqual(fs.readdirSync(at()), ['app', 'more', 'src'])
  })

  it('loses nothing if the repair itself is cut off at any step', async () => {
    for (let number = 0, wasCutOff = true; wasCutOff; number += isWindows && number > 4 ? 5 : 1) {
      await put({ old: '1' })
      flip('"steps"')
      let steps = 0
      seam.onStep = (step) => steps++ >= number && fail(step)
      await put({ new: '2' }, {}, repair).catch((error) => assert.match(error.message, /^Injected/))
      seam.onStep = undefined
      wasCutOff = steps > number
      await uninstall(at('app'), repair)
      assert.deepEqual(fs.readdirSync(at()), ['src'], `step ${number}`)
    }
  })

  it('is still that of its program', async () => {
    await put({ a: '' })
    flip('"steps"')
    await assert.rejects(put({ b: '' }, { appId: 'Other' }, repair), { code: 'EEXIST' })
    assert.deepEqual((await uninstall(at('app'))).removed, [at('app', 'a')])
  })

  describe('with an interrupted upgrade', () => {
    beforeEach(async () => {
      await put({ a: '1' })
      seam.onStep = (step) => step === 'write commit' && (seam.onStep = fail)(step)
      await assert.rejects(put({ a: '2' }), { code: 'ERR_ROLLBACK_FAILED' })
      seam.onStep = undefined
    })

    it('is rolled back if that part is intact', async () => {
      flip('"commit"')
      await put({ b: '3' }, {}, repair)
      assert.deepEqual(readTree(at('app')), { a: '1', b: '3' })
    })

    it('keeps the old files if the steps are lost', async () => {
      flip('"replace"')
      const [, scratch] = Object.keys(reasonsOf(await put({ b: '3' }, {}, repair)))
      assert.deepEqual(Object.values(readTree(scratch)), ['1'])
    })
  })

  it('is not needed for a damaged receipt, which the next upgrade writes anew', async () => {
    for (const where of ['"appId"', '"begin"']) {
      await put({ a: '' }, { defaultDir: at('app') })
      flip(where, at('receipts', Object.keys(readTree(at('receipts')))[0]))
      assert.equal((await put({ a: '' }, { defaultDir: at('other') })).dir, at('app'))
    }
    await uninstall({ appId: 'Example' })
    assert.deepEqual(fs.readdirSync(at()), ['src'])
  })
})
