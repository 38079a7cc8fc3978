const assert = require('node:assert/strict')
const {
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} = require('node:fs')
const { sep } = require('node:path')
const fc = require('fast-check')
const { extract } = require('../..')
const { useScratch } = require('../support/scratch')
const { toStoredXz } = require('../support/stored')
const { toTar } = require('../support/tar')
const { isWindows, isWine, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')

const link = (path, target) => ({ path, type: 'symlink', target })
const needLinks = (context) => isWine && skip(context, 'Wine makes no symbolic links')

describe('the paths of an archive', () => {
  const scratch = useScratch()
  const run = (entries, options) => extract(toStoredXz(toTar(entries)), scratch('out'), options)

  async function assertRefused(entries, options, code = 'ERR_UNSAFE_PATH') {
    const before = describeTree(scratch())
    await assert.rejects(run([{ path: 'top/harmless' }, ...entries], options), { code }, JSON.stringify(entries))
    assert.deepEqual(describeTree(scratch()), before)
  }

  it("passes a mount point of Wine's host, which Wine calls a junction", async function () {
    if (!isWine || !existsSync('Z:\\dev\\shm')) skip(this, 'needs Wine, and a mount point to write in')
    const folder = mkdtempSync('Z:\\dev\\shm\\inno-native-')
    try {
      await extract(toTar([{ path: 'a', content: 'a' }]), `${folder}\\out`)
      assert.deepEqual(describeTree(folder), { out: null, 'out/a': 'a' })
    } finally {
      rmSync(folder, { recursive: true })
    }
  })

  it('lose a leading slash and needless parts', async () => {
    await run([{ path: '/etc/a', content: 'a' }, { path: './b//./c', content: 'c' }, { path: '..dots' }])
    assert.deepEqual(describeTree(scratch('out')), { etc: null, 'etc/a': 'a', b: null, 'b/c': 'c', '..dots': '' })
  })

  it('may not hold "..", a drive or a NUL', async () => {
    for (const path of ['../a', 'a/../../b', 'a/..', '..\\a', 'c:/a', 'C:\\a', 'a\0b', '.']) {
      await assertRefused([{ path }])
    }
    if (isWindows) await assertRefused([{ path: 'top/C:a' }], { strip: 1 })
    await assertRefused([{ path: '../a' }], { strip: 1 })
  })

  it('may not be device or stream names on Windows, and may elsewhere', async () => {
    const names = [
      'nul',
      'dir/CON',
      'aux.txt',
      'COM1',
      'lpt9 .log',
      'com²',
      'CONOUT$',
      'ab:stream',
      'C:a',
      './a:b.txt',
      './d:/a',
      'dir/a::$DATA',
      'dot.',
      'space ',
      'a?',
      'a\x01',
    ]
    if (isWindows) for (const path of names) await assertRefused([{ path }])
    const allowed = [...(isWindows ? [] : names), 'console', 'com10', 'COM0', 'lpt0.txt', 'nul-a']
    assert.equal((await run(allowed.map((path) => ({ path })))).files, allowed.length)
  })

  it('may be longer than 260 characters, in a destination that is too', async () => {
    const deep = Array(4).fill('d'.repeat(80)).join('/')
    const packed = toStoredXz(toTar([{ path: `${deep}/file`, content: 'deep' }]))
    for (let turn = 0; turn < 2; turn++) await extract(packed, scratch(deep))
    assert.equal(readFileSync(scratch(deep, deep, 'file'), 'utf8'), 'deep')
    assert.equal(readdirSync(scratch(deep)).length, 1)
  })

  it('may not link outside, by any route', async () => {
    for (const target of ['..', '../a', 'a/../..', '/etc', '\\a', 'C:\\a', '..\\a', '', ...(isWindows ? ['C:a'] : [])])
      await assertRefused([link('l', target)])
    for (const target of ['../a', 'C:/a', '/etc/passwd']) await assertRefused([{ path: 'l', type: 'hardlink', target }])
    await assertRefused([link('a/up', '..'), link('out', 'a/up/..')])
    await assertRefused([link('out', 'here/here/..'), link('here', '.')])
    await assertRefused([link('a/b/up', '../..'), { path: 'moved', type: 'hardlink', target: 'a/b/up' }])
    await assertRefused([link('top/l', '../top')], { strip: 1 })
  })

  it("are never written through the archive's own links", async () => {
    await assertRefused([link('l', 'top'), { path: 'l/a' }])
    await assertRefused([link('l', 'top'), { path: 'l', type: 'directory' }])
    await assertRefused([{ path: 'l/a' }, link('l', 'top')])
    if (isWindows) await assertRefused([link('L', 'top'), { path: 'l/a' }])
    await run([{ path: 'a', content: 'a' }, link('l', 'a'), { path: 'l', content: 'replaces the link' }])
    assert.deepEqual(describeTree(scratch('out')), { a: 'a', l: 'replaces the link' })
  })

  it("are never written through the destination's symbolic links", async function () {
    needLinks(this)
    writeTree(scratch(), { 'elsewhere/file': 'precious', 'out/other': '' })
    symlinkSync(scratch('elsewhere'), scratch('out/folder'), 'junction')
    symlinkSync(scratch('elsewhere/file'), scratch('out/file'))
    await assertRefused([{ path: 'folder/file' }])
    await assertRefused([link('l', 'folder/file')])
    await run([{ path: 'file', content: 'new' }])
    assert.deepEqual(
      [describeTree(scratch('elsewhere')), describeTree(scratch('out')).file],
      [{ file: 'precious' }, 'new'],
    )
  })

  it("are never written through the destination's hard links", async () => {
    writeTree(scratch(), { elsewhere: 'precious', 'out/other': '' })
    linkSync(scratch('elsewhere'), scratch('out/file'))
    await assertRefused([{ path: 'l', type: 'hardlink', target: 'file' }], {}, 'ENOENT')
    await run([{ path: 'file', content: 'new' }])
    assert.equal(readFileSync(scratch('elsewhere'), 'utf8'), 'precious')
  })

  it('may chain links inside, as a macOS framework does, twice over', async function () {
    needLinks(this)
    const framework = [
      link('F/Lib', 'Versions/Current/Lib'),
      link('F/Versions/Current', 'A'),
      { path: 'F/Versions/A/Lib', content: 'code' },
      link('dangling', 'absent'),
      link('loop', 'loop'),
    ]
    for (let turn = 0; turn < 2; turn++) assert.equal((await run(framework)).files, 5)
    assert.equal(readFileSync(scratch('out/F/Lib'), 'utf8'), 'code')
  })

  it('may lead into a destination that is itself a link', async function () {
    needLinks(this)
    mkdirSync(scratch('real'))
    symlinkSync(scratch('real'), scratch('out'), 'junction')
    await run([{ path: 'a' }])
    assert.deepEqual(describeTree(scratch('real')), { a: '' })
  })

  it('fail where no symbolic link can be made, and do not pretend', async function () {
    if (!isWine) skip(this, 'only Wine makes no symbolic links')
    await assertRefused([link('l', 'top')], {}, 'ENOTSUP')
  })

  it('lose no file to a file system that ignores case', async function () {
    if (!isWindows) skip(this, 'needs a file system that ignores case')
    await assertRefused([{ path: 'name' }, { path: 'NAME' }], {}, 'EEXIST')
    await run([{ path: 'dir/a' }, { path: 'DIR\\b' }])
    assert.deepEqual(describeTree(scratch('out')), { dir: null, 'dir/a': '', 'dir/b': '' })
  })

  it('never reach outside, whatever the mix of names and links', async function () {
    needLinks(this)
    const joined = (...parts) =>
      fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((list) => list.join('/'))
    const entry = fc.record({
      path: joined('a', 'b', 'c'),
      type: fc.constantFrom('file', 'directory', 'symlink', 'symlink', 'symlink'),
      target: joined('a', 'b', 'c', '.', '..'),
    })
    let extracted = 0
    const property = fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 4 }), async (entries) => {
      rmSync(scratch('out'), { recursive: true, force: true })
      const failure = await run(entries).then(
        () => undefined,
        (error) => error,
      )
      assert.deepEqual(readdirSync(scratch()), failure ? [] : ['out'])
      if (failure) return assert.match(failure.code, /^(ERR_UNSAFE_PATH|EEXIST)$/)
      extracted++
      for (const { path } of entries.filter((item) => existsSync(scratch('out', item.path)))) {
        assert.ok((realpathSync.native(scratch('out', path)) + sep).startsWith(scratch('out') + sep))
      }
    })
    await fc.assert(property, { seed: 3, numRuns: 400 })
    assert.ok(extracted > 100)
  })
})
