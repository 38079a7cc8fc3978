const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { existsSync, mkdirSync, rmSync, symlinkSync } = require('node:fs')
const { formatChecksums, hashTree, parseChecksums, verifyTree } = require('../..')
const { useScratch } = require('../support/scratch')
const { ALGORITHMS, itOffWindows, reference, writeTree } = require('./support')

const CLEAN = { ok: true, missing: [], changed: [], extra: [] }
const listing = (paths, content) => paths.map((path) => ({ path, digest: reference('sha256', content) }))

describe('verifyTree', () => {
  const at = useScratch()

  for (const algorithm of ALGORITHMS) {
    it(`tells missing, changed and extra files by ${algorithm}`, async () => {
      writeTree(at(), { same: '1', 'sub/edited': '2', 'sub/gone': '3', 'now a folder': '4', 'folder/file': '5' })
      const manifest = parseChecksums(formatChecksums(await hashTree(algorithm, at())))
      assert.deepEqual(await verifyTree(at(), manifest), CLEAN)

      writeTree(at(), { 'sub/added': '' })
      assert.deepEqual(await verifyTree(at(), manifest), { ...CLEAN, extra: ['sub/added'] })

      for (const name of ['sub/gone', 'now a folder', 'folder']) rmSync(at(name), { recursive: true })
      mkdirSync(at('now a folder'))
      writeTree(at(), { 'sub/edited': 'x', folder: '' })
      assert.deepEqual(await verifyTree(at(), manifest.toReversed()), {
        ok: false,
        missing: ['folder/file', 'sub/gone'],
        changed: ['now a folder', 'sub/edited'],
        extra: ['folder', 'sub/added'],
      })
    })
  }

  it('checks a mix of algorithms, in either case, and every entry for one file', async () => {
    const files = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`f${index}`, 'x'.repeat(index * 9)]))
    writeTree(at(), files)
    const manifest = Object.keys(files).map((path, index) => ({
      path,
      digest: reference(ALGORITHMS[index % ALGORITHMS.length], files[path]).toUpperCase(),
    }))
    assert.deepEqual(await verifyTree(at(), [...manifest, ...listing(['f0'], '')]), CLEAN)
    const contradicted = [...listing(['f1', 'f1'], 'other'), ...manifest]
    assert.deepEqual(await verifyTree(at(), contradicted), { ...CLEAN, ok: false, changed: ['f1'] })
  })

  it('reads only the files that are listed', async () => {
    writeTree(at(), { listed: 'four', extra: 'much more than that' })
    let last
    await verifyTree(at(), listing(['listed'], 'four'), { onProgress: (progress) => (last = progress) })
    assert.deepEqual(last, { bytes: 4, totalBytes: 4, path: 'listed' })
  })

  it('takes the other spellings of a path inside the directory', async () => {
    writeTree(at(), { 'sub/file': 'x' })
    const spellings = ['./sub/file', 'sub\\file', '.\\sub\\file', 'sub//./file', 'sub/file  ', at('sub', 'file')]
    assert.deepEqual(await verifyTree(at(), listing(spellings, 'x')), CLEAN)
  })

  it('ignores case exactly where the file system does', async () => {
    writeTree(at(), { 'Sub/File': 'x' })
    const expected = existsSync(at('sub', 'FILE'))
      ? CLEAN
      : { ok: false, missing: ['sub/FILE'], changed: [], extra: ['Sub/File'] }
    assert.deepEqual(await verifyTree(at(), listing(['sub/FILE'], 'x')), expected)
  })

  it('refuses a manifest that points outside', async () => {
    writeTree(at(), { 'tree/sub/file': '', secret: 'x', 'tree2/secret': 'x' })
    const paths = [
      '../secret',
      '..\\secret',
      'sub/../../secret',
      '..',
      at('secret'),
      at('tree2', 'secret'),
      'Q:\\secret',
      '/secret',
    ]
    for (const path of paths) {
      await assert.rejects(verifyTree(at('tree'), listing([path], 'x')), {
        code: 'ERR_UNSAFE_PATH',
        operation: 'verifyTree',
        path,
      })
    }
  })

  it('passes over missing files if asked, but does not pass when it has verified none', async () => {
    writeTree(at(), { here: 'x' })
    const verify = (manifest) => verifyTree(at(), manifest, { ignoreMissing: true })
    const skipped = [{ path: 'gone', reason: 'it is listed, but is not there' }]
    assert.deepEqual(await verify(listing(['here', 'gone'], 'x')), { ...CLEAN, skipped })
    assert.deepEqual(await verify(listing(['here', 'gone'], 'y')), { ...CLEAN, ok: false, changed: ['here'], skipped })
    assert.deepEqual(await verify(listing(['gone'], 'x')), { ...CLEAN, ok: false, extra: ['here'], skipped })
    assert.equal((await verify([])).ok, false)
    await assert.rejects(verifyTree(at(), [], { ignoremissing: true }), { code: 'ERR_INVALID_ARG_VALUE' })
  })

  it("finds the files of Get-FileHash's list from another machine", async () => {
    writeTree(at(), { 'tree/bin/a': 'x', 'tree/bin/b': 'x', 'tree/a': 'other', secret: 'x' })
    const rows = (paths) => paths.map((path) => `${reference('sha256', 'x')},${path}\n`).join('')
    const verify = (...paths) => verifyTree(at('tree'), parseChecksums(`Hash,Path\n${rows(paths)}`))
    for (const from of ['Q:\\out\\', '\\\\server\\share\\', '\\\\?\\Q:\\', '/home/ci/']) {
      const relocatedFrom = from.replaceAll('\\', '/')
      assert.deepEqual(await verify(`${from}bin\\a`, `${from}bin\\b`), { ...CLEAN, extra: ['a'], relocatedFrom })
    }
    assert.deepEqual((await verify('Q:\\out\\bin\\a', 'q:\\OUT\\gone')).missing, ['gone'])
    assert.deepEqual((await verify('Q:\\bin\\a')).changed, ['a'])
    assert.deepEqual((await verify(at('secret'))).missing, ['secret'])
    assert.deepEqual(await verify(at('tree', 'bin', 'a')), { ...CLEAN, extra: ['a', 'bin/b'] })
    const unsafe = [
      ['Q:\\a', 'R:\\b'],
      ['Q:\\out\\a', 'Q:\\out\\..\\secret'],
      [at('tree', 'a'), at('secret')],
    ]
    for (const paths of unsafe) await assert.rejects(verify(...paths), { code: 'ERR_UNSAFE_PATH' })
    await assert.rejects(verifyTree(at('tree'), listing(['Q:/out/bin/a'], 'x')), { code: 'ERR_UNSAFE_PATH' })
  })

  it('does not open device or stream names', async () => {
    writeTree(at(), { file: '' })
    const names = ['CON', 'NUL', 'file::$DATA']
    assert.deepEqual((await verifyTree(at(), listing(names, ''))).missing, names)
  })

  itOffWindows('follows links that stay inside, and no others', async () => {
    writeTree(at(), { 'tree/Versions/A/lib': 'x', secret: 'x' })
    const links = {
      'Versions/Current': 'A',
      lib: 'Versions/Current/lib',
      'Versions/back': '../lib',
      absolute: at('tree', 'lib'),
    }
    const others = { out: '../secret', up: '..', far: at('secret'), loop: 'loop', dangling: 'nothing' }
    for (const [name, target] of Object.entries({ ...links, ...others })) symlinkSync(target, at('tree', name))
    execFileSync('mkfifo', [at('tree', 'fifo')])

    assert.deepEqual(
      await verifyTree(at('tree'), listing(['lib', 'Versions/back', 'absolute', 'Versions/Current/lib'], 'x')),
      CLEAN,
    )
    assert.deepEqual(
      await verifyTree(at('tree'), listing(['out', 'up/secret', 'far', 'loop', 'dangling', 'fifo'], 'x')),
      {
        ok: false,
        missing: ['dangling'],
        changed: ['far', 'fifo', 'loop', 'out', 'up/secret'],
        extra: ['Versions/A/lib'],
      },
    )
  })

  it('rejects a missing directory and a wrong manifest', async () => {
    await assert.rejects(verifyTree(at('gone'), []), { code: 'ENOENT', path: at('gone') })
    await assert.rejects(verifyTree(at(), 'SHA256SUMS'), { code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(verifyTree(at(), [{ path: 'a', digest: 'abc' }]), { message: /manifest\[0\]\.digest/ })
  })
})
