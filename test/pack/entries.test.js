const assert = require('node:assert/strict')
const fs = require('node:fs')
const { extract, pack } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, needProgram, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { needUnelevated } = require('../support/unelevated')
const { entriesOf, needUnix, pathsOf, run } = require('./support')

describe('what pack takes', () => {
  const at = useScratch()
  const packTar = (source, options) => pack(source, at('a.tar'), options)
  const packedPaths = () => pathsOf(at('a.tar'))

  it('takes files, folders, bytes and text from a list, and adds the folders on their way', async () => {
    writeTree(at('in'), { file: 'from a file', 'tree/a/b': 'from a tree' })
    const time = new Date('2001-02-03T04:05:06Z')
    const entries = [
      { path: 'x\\y/text', data: 'é', mode: 0o100600, mtime: time },
      { path: './bytes', data: Uint8Array.of(65, 66) },
      { path: 'x/renamed', source: at('in/file') },
      { path: 'x', source: at('in/tree'), mode: 0o750 },
      { path: 'x/a/', mtime: 5 },
      { path: 'folder' },
    ]
    const { files, bytes } = await pack(entries, at('a.7z'), { mtime: 1000 })
    assert.deepEqual([files, bytes], [4, 26])
    const listed = (await entriesOf(at('a.7z'))).map(({ path, mode, mtime }) => [path, mode, mtime.getTime()])
    assert.deepEqual(
      listed.sort(),
      [
        ['bytes', 0o644, 1000],
        ['folder', 0o755, 1000],
        ['x', 0o750, 1000],
        ['x/a', 0o755, 5],
        ['x/a/b', 0o644, 1000],
        ['x/renamed', 0o644, 1000],
        ['x/y', 0o755, 1000],
        ['x/y/text', 0o600, time.getTime()],
      ].sort(),
    )
    await extract(at('a.7z'), at('out'))
    assert.equal(fs.readFileSync(at('out/x/y/text'), 'utf8'), 'é')
    assert.equal(fs.readFileSync(at('out/x/renamed'), 'utf8'), 'from a file')
  })

  it('asks the filter once for each entry, without the prefix, and not about what a refused folder holds', async () => {
    writeTree(at('in'), { 'a/keep': '123', 'a/drop': '1', 'pruned/deep/file': '', 'a.b': '' })
    const asked = []
    const filter = ({ path, type, size }) => asked.push(`${path} ${type} ${size}`) && !/drop|pruned/.test(path)
    const entries = [
      { path: '', source: at('in') },
      { path: 'pruned/listed', data: '' },
    ]
    assert.deepEqual((await packTar(entries, { filter, prefix: 'top/v1/' })).skipped, [])
    assert.deepEqual(asked.sort(), [
      'a directory 0',
      'a.b file 0',
      'a/drop file 1',
      'a/keep file 3',
      'pruned directory 0',
    ])
    assert.deepEqual(await packedPaths(), ['top', 'top/v1', 'top/v1/a', 'top/v1/a/keep', 'top/v1/a.b'])
  })

  it('does not open a folder that the filter refuses', async function () {
    needUnix(this)
    const user = needUnelevated(this)
    const home = user.makeFolder(at('home'))
    writeTree(home, { 'in/open': 'x', 'in/closed/secret': 'x' })
    fs.chmodSync(at('home/in/closed'), 0o700)
    const work = (inno, folder) =>
      inno.pack(`${folder}/in`, `${folder}/a.7z`, { filter: ({ path }) => path !== 'closed' })
    assert.equal((await user.call(work, home)).files, 1)
  })

  it('leaves out the archive itself, and the temporary file of another call', async () => {
    const temporary = '.inno-native-0123456789abcdef.new'
    writeTree(at('in'), { 'a.7z': 'old archive', 'sub/a.7z': 'another', [temporary]: 'unfinished' })
    // The source and the destination may be spelt through different links.
    if (!isWindows) fs.symlinkSync('in', at('alias'))
    const { skipped } = await pack(at(isWindows ? 'in' : 'alias'), at('in/a.7z'))
    assert.deepEqual(skipped, [
      { path: temporary, reason: 'it is the temporary file of an unfinished call' },
      { path: 'a.7z', reason: 'it is the archive itself' },
    ])
    assert.deepEqual(await pathsOf(at('in/a.7z')), ['sub', 'sub/a.7z'])
  })

  it('skips FIFOs and names that are not UTF-8, and keeps backslashes', async function () {
    if (process.platform !== 'linux') skip(this, 'needs a file system that takes any bytes as a name')
    const tree = { 'back\\slash': 'b', 'real\uFFFD': 'r', 'new\nline': 'n' }
    writeTree(at('in'), tree)
    run(needProgram(this, 'mkfifo'), [at('in/fifo')])
    fs.writeFileSync(Buffer.concat([Buffer.from(at('in/real')), Buffer.of(0xff)]), '')
    fs.symlinkSync(Buffer.of(0xfe), at('in/link'))
    for (const format of ['7z', 'tar.xz']) {
      assert.deepEqual((await pack(at('in'), at(`a.${format}`))).skipped, [
        { path: 'fifo', reason: 'it is a socket, a FIFO or a device' },
        { path: 'link', reason: 'its name or its target is not valid Unicode' },
        { path: 'real\uFFFD', reason: 'its name is not valid Unicode' },
      ])
      await extract(at(`a.${format}`), at(format))
      assert.deepEqual(describeTree(at(format)), tree)
    }
  })

  it('refuses, skips or keeps the links that extract would refuse', async () => {
    const inside = [
      { path: 'a/up', linkTarget: '..' },
      { path: 'a/fine', linkTarget: '../b' },
    ]
    for (const linkTarget of ['/etc/passwd', '../../b', 'C:\\b', 'up/../b']) {
      const entries = [...inside, { path: 'a/out', linkTarget }]
      await assert.rejects(packTar(entries), { code: 'ERR_UNSAFE_PATH', path: 'a/out', message: /externalLinks/ })
      const { files, skipped } = await packTar(entries, { externalLinks: 'skip' })
      assert.deepEqual(
        [files, skipped],
        [2, [{ path: 'a/out', reason: `it is a link to '${linkTarget}', outside the archive` }]],
      )
      assert.deepEqual(await packedPaths(), ['a', 'a/fine', 'a/up'])
      await packTar(entries, { externalLinks: 'keep' })
      assert.equal((await entriesOf(at('a.tar'))).find(({ path }) => path === 'a/out').linkTarget, linkTarget)
    }
  })

  it('refuses paths that are unsafe, repeated, or both a file and a folder', async () => {
    const file = (path) => ({ path, data: 'x' })
    writeTree(at('in'), { a: '' })
    for (const entries of [
      ...['../a', 'a/../b', 'a\\..\\b', '/a', '\\a', 'C:a', './C:a', '', '.', 'a\0b', 'a\uD800'].map((path) => [
        file(path),
      ]),
      [file('a'), file('./a')],
      [{ path: 'a' }, { path: 'a/' }],
      [file('a'), { path: '.', source: at('in') }],
      [file('a'), file('a/b')],
      [file('a/b'), file('a')],
      [{ path: 'a' }, file('a')],
      [{ path: 'a', linkTarget: 'b' }, file('a/c')],
    ]) {
      await assert.rejects(packTar(entries), { code: 'ERR_UNSAFE_PATH', operation: 'pack' }, JSON.stringify(entries))
    }
    await assert.rejects(packTar([], { prefix: '../up' }), { code: 'ERR_UNSAFE_PATH' })
    for (const path of ['a/'.repeat(513), 'é'.repeat(16_384)]) {
      await assert.rejects(packTar([file(path)]), { code: 'ERR_LIMIT_EXCEEDED' })
    }
    assert.deepEqual(fs.readdirSync(at()), ['in'])
  })

  it('refuses wrong arguments', async () => {
    const [type, value, range] = ['ERR_INVALID_ARG_TYPE', 'ERR_INVALID_ARG_VALUE', 'ERR_OUT_OF_RANGE']
    for (const [code, source, name, options] of [
      [type, 5, 'a.7z'],
      [type, [null], 'a.7z'],
      [type, [{ path: 'a', data: 5 }], 'a.7z'],
      [type, [{ path: 'a', source: undefined }], 'a.7z'],
      [value, [{ path: 'a', data: '', source: 'b' }], 'a.7z'],
      [range, [{ path: 'a', mode: -1 }], 'a.7z'],
      [value, [], 'a.rar'],
      [value, [], 'a.7z', { format: 'rar' }],
      [value, [], 'a.zip', { password: 'secret' }],
      [value, [], 'a.tar', { stub: 'program' }],
      [value, [], 'a.7z', { password: '' }],
      [range, [], 'a.7z', { level: 10 }],
      [range, [], 'a.7z', { dictionarySize: 1 }],
      [range, [], 'a.7z', { mtime: new Date(NaN) }],
      [type, [], 'a.7z', { mtime: 'today' }],
    ]) {
      await assert.rejects(pack(source, at(name), options), { code }, JSON.stringify([source, name, options]))
    }
    await assert.rejects(
      pack([], at('a.7z'), { password: 1234 }),
      ({ code, message }) => code === type && !/1234/.test(message),
    )
    assert.deepEqual(fs.readdirSync(at()), [])
  })

  it('takes the format from the name, unless it is given', async () => {
    const magicOf = async (name, options) => {
      await pack([{ path: 'a' }], at(name), options)
      return fs.readFileSync(at(name)).toString('hex', 0, 2)
    }
    assert.deepEqual(
      [await magicOf('A.TGZ'), await magicOf('a.txz'), await magicOf('a.7z', { format: 'zip' })],
      ['1f8b', 'fd37', '504b'],
    )
  })
})
