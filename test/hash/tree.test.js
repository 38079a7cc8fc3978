const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { chmodSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } = require('node:fs')
const { hashTree } = require('../..')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { itOffWindows, reference, writeTree } = require('./support')

const entry = (path, content) => ({ path, size: Buffer.byteLength(content), digest: reference('sha256', content) })

describe('hashTree', () => {
  const at = useScratch()

  it('lists every file with "/" paths, sorted as JavaScript sorts', async () => {
    const names = [
      'b',
      'a/z',
      'a.b',
      'a0',
      'Z',
      '.hidden',
      'a/deep/er/file',
      'app.asar',
      'é',
      '世界/ファイル',
      '\uff21',
      '🙂',
    ]
    const files = Object.fromEntries(names.map((name, index) => [name, randomBytes(index * 9000, index)]))
    writeTree(at(), files)
    mkdirSync(at('empty'))
    const expected = names.toSorted().map((name) => entry(name, files[name]))
    for (const threads of [1, 4]) assert.deepEqual(await hashTree('sha256', at(), { threads }), expected)
    assert.deepEqual(await hashTree('sha256', `${at()}/`), expected)
    assert.deepEqual(await hashTree('sha256', at('empty')), [])
  })

  it('hashes only what the filter keeps, and fails with what it throws', async () => {
    writeTree(at(), { 'keep/a': 'a', 'keep/b.log': 'b', SHA256SUMS: 'c' })
    assert.deepEqual(await hashTree('sha256', at(), { filter: (path) => path === 'keep/a' }), [entry('keep/a', 'a')])
    const failure = new Error('from the filter')
    await assert.rejects(hashTree('md5', at(), { filter: () => assert.fail(failure) }), (error) => error === failure)
  })

  it('names a directory that is missing or is a file', async () => {
    await assert.rejects(hashTree('md5', at('gone')), { code: 'ENOENT', operation: 'hashTree', path: at('gone') })
    const [file] = writeTree(at(), { file: '' })
    await assert.rejects(hashTree('md5', file), { code: /^(ENOTDIR|ENOENT)$/, path: file })
  })

  it('names a file that vanishes after the walk', async () => {
    const [, doomed] = writeTree(at(), { a: '', 'sub/b': '' })
    const filter = () => (rmSync(doomed, { force: true }), true)
    await assert.rejects(hashTree('md5', at(), { filter }), { code: 'ENOENT', path: doomed })
  })

  itOffWindows('names a file or a directory that it may not read', async function () {
    if (process.getuid() === 0) this.skip()
    const [file] = writeTree(at(), { 'sub/secret': '' })
    for (const path of [file, at('sub')]) {
      chmodSync(path, 0)
      await assert.rejects(hashTree('md5', at()), { code: 'EACCES', path }).finally(() => chmodSync(path, 0o700))
    }
  })

  itOffWindows('passes over links, link loops and FIFOs, but enters a root that is a link', async () => {
    writeTree(at(), { 'tree/file': 'inside', outside: 'outside' })
    for (const [name, target] of Object.entries({ loop: '.', self: 'self', up: '..', out: '../outside', in: 'file' })) {
      symlinkSync(target, at('tree', name))
    }
    execFileSync('mkfifo', [at('tree', 'fifo')])
    symlinkSync('tree', at('root'))
    assert.deepEqual(await hashTree('sha256', at('root')), [entry('file', 'inside')])
  })

  for (const swapped of ['sub', 'sub/file']) {
    itOffWindows(`does not follow a link that takes the place of ${swapped} after the walk`, async () => {
      writeTree(at(), { 'tree/sub/file': 'inside', 'outside/sub/file': 'outside' })
      const filter = () => {
        renameSync(at('tree', swapped), at('moved'))
        symlinkSync(at('outside', swapped), at('tree', swapped))
        return true
      }
      await assert.rejects(hashTree('md5', at('tree'), { filter }), {
        code: /^(ELOOP|ENOTDIR)$/,
        path: at('tree', swapped),
      })
    })
  }

  it('hashes a file whose name is not UTF-8', async function () {
    if (process.platform !== 'linux') this.skip()
    writeFileSync(Buffer.concat([Buffer.from(at('caf')), Buffer.of(0xe9)]), 'latin')
    assert.deepEqual(await hashTree('sha256', at()), [entry('caf\ufffd', 'latin')])
  })
})
