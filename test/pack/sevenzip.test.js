const assert = require('node:assert/strict')
const fs = require('node:fs')
const { dirname, join } = require('node:path')
const { extract, pack } = require('../..')
const { runSevenZip } = require('../support/sevenzip')
const { useScratch } = require('../support/scratch')
const { isWindows, needOldSevenZip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { extractWithSevenZip, listWithSevenZip, needUnix, pathsOf, run, sampleTree, x64Program } = require('./support')

describe('pack, for 7z', () => {
  const at = useScratch()

  for (const level of [0, 5, 9]) {
    it(`encrypts the contents and the names at level ${level}`, async () => {
      writeTree(at('in'), sampleTree())
      const password = 'pässword'
      await pack(at('in'), at('a.7z'), { level, password })
      const archive = fs.readFileSync(at('a.7z'))
      assert.ok(!archive.includes('Read me') && !archive.includes('readme', 0, 'utf16le'))
      await assert.rejects(pathsOf(at('a.7z')), { code: 'ERR_PASSWORD_REQUIRED' })
      await assert.rejects(pathsOf(at('a.7z'), { password: 'other' }), { code: 'ERR_WRONG_PASSWORD' })
      await extract(at('a.7z'), at('ours'), { password })
      extractWithSevenZip(at('a.7z'), at('theirs'), `-p${password}`)
      for (const out of ['ours', 'theirs']) assert.deepEqual(describeTree(at(out)), describeTree(at('in')))
    })
  }

  it('never encrypts in the same way twice', async () => {
    const encrypt = () => pack([{ path: 'a', data: 'a' }], at('a.7z'), { password: 'secret', mtime: 0 })
    assert.notEqual((await encrypt()).sha256, (await encrypt()).sha256)
  })

  it('puts a stub in front, which stays executable', async () => {
    const stub = x64Program(5000)
    fs.writeFileSync(at('stub'), stub, { mode: 0o755 })
    const entries = [{ path: 'a', data: 'content' }]
    const plain = await pack(entries, at('a.7z'), { mtime: 0 })
    for (const [name, given] of [
      ['from-path.exe', at('stub')],
      ['from-bytes.exe', stub],
    ]) {
      const { bytes, packedBytes } = await pack(entries, at(name), { stub: given, mtime: 0 })
      assert.deepEqual([bytes, packedBytes], [plain.bytes, stub.length + plain.packedBytes])
      assert.deepEqual(fs.readFileSync(at(name)), Buffer.concat([stub, fs.readFileSync(at('a.7z'))]))
      if (!isWindows) assert.equal(fs.statSync(at(name)).mode & 0o100, 0o100)
    }
    if (!isWindows) assert.equal(fs.statSync(at('a.7z')).mode & 0o111, 0)
    await extract(at('from-path.exe'), at('ours'))
    runSevenZip(at(), ['x', 'from-path.exe', '-otheirs'])
    for (const out of ['ours', 'theirs']) assert.deepEqual(describeTree(at(out)), { a: 'content' })
  })

  it("makes a working self-extractor with 7-Zip's own stub", async function () {
    const stub = join(dirname(needOldSevenZip(this)), '7zCon.sfx')
    writeTree(at('in'), sampleTree())
    await pack(at('in'), at('setup'), { stub: fs.readFileSync(stub), level: 9 })
    run(at('setup'), [`-o${at('out')}`])
    assert.deepEqual(describeTree(at('out')), describeTree(at('in')))
  })

  it('records each entry as 7-Zip does', async function () {
    needUnix(this)
    writeTree(at('in'), { 'folder/file': 'content', empty: '', readonly: 'r' })
    fs.symlinkSync('folder/file', at('in/link'))
    fs.chmodSync(at('in/readonly'), 0o4511)
    await pack(at('in'), at('ours.7z'))
    runSevenZip(at('in'), ['a', '-snl', at('theirs.7z'), '.'])
    const factsIn = (name) =>
      Object.values(listWithSevenZip(at(name)))
        .map(({ Path, Size, Modified, Attributes, CRC }) => [Path, Size, Modified, Attributes, CRC])
        .sort()
    assert.deepEqual(factsIn('ours.7z'), factsIn('theirs.7z'))
    await extract(at('ours.7z'), at('out'))
    assert.deepEqual(describeTree(at('out')), describeTree(at('in')))
  })
})
