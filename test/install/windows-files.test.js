const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join, resolve } = require('node:path')
const { getFolderPath, getWindowsVersion, install, registry, uninstall } = require('../..')
const { readAccessList } = require('../../dist/system/security')
const { useScratch } = require('../support/scratch')
const { skip } = require('../support/tools')
const { api, lockFile, onlyOnWindows, useScratchKey } = require('../support/win32')
const { needElevation, needRealWindows } = require('../system/support')
const { buildServer, writeTypeLibrary } = require('./components')
const { actionsOf, assertRefused, everythingIn, planFor, readTree, relativeTo, writeTree } = require('./support')

describe('install: files on Windows', () => {
  onlyOnWindows()
  const at = useScratch()
  const key = useScratchKey()
  const impatient = { retries: 1, retryDelay: 10 }
  const failing = { run: [{ filename: '{app}\\none.exe' }] }
  const entry = (name, rest) => ({ source: at('src', name), destDir: '{app}', ...rest })
  const run = (files, rest, options) => install(planFor(at('app'), { files, ...rest }), options)
  const attributesOf = (path) => api('kernel32', 'uint GetFileAttributesW(str16)')(path)
  let unlock
  beforeEach(() => writeTree(at('src'), { a: 'new', b: 'new' }))

  describe('that are in use', () => {
    beforeEach(() => {
      writeTree(at('app'), { a: 'old', b: 'old' })
      unlock = lockFile(at('app', 'b'))
    })
    afterEach(() => unlock())

    it('fail the installation, which a dry run foresees', async () => {
      const files = [entry('a', { afterInstall() {} }), entry('b')]
      await assertRefused(at(), () => run(files, {}, impatient), { code: 'ERR_FILE_IN_USE', path: at('app', 'b') })
      assert.deepEqual(
        (await run(files, {}, { dryRun: true })).files.map(({ inUse }) => inUse),
        [undefined, true],
      )
      const installDelete = [{ type: 'files', name: '{app}/*' }]
      await assertRefused(at(), () => run([], { installDelete }, impatient), { code: 'ERR_FILE_IN_USE' })
    })

    it('do not matter if they are skipped', async () => {
      assert.deepEqual(actionsOf(await run([entry('b', { flags: ['onlyifdoesntexist'] })], {}, { retries: 0 })), {
        b: 'skipped',
      })
    })

    it('are waited for, and may be freed by a hook', async () => {
      await run([entry('b')], {}, { ...impatient, onLog: (line) => line.startsWith('In use') && unlock() })
      unlock = lockFile(at('app', 'a'), 0)
      await run([entry('a', { beforeInstall: unlock })], {}, { retries: 0 })
      assert.deepEqual(readTree(at('app')), { a: 'new', b: 'new' })
    })

    it('are kept by uninstall, for a second call to remove', async () => {
      unlock()
      await run([entry('a'), entry('b'), entry('b', { destDir: '{app}/sub' })])
      const locks = [lockFile(at('app', 'b')), lockFile(at('app', 'sub', 'b'), 0)]
      unlock = () => locks.forEach((release) => release())
      assert.deepEqual(relativeTo(at('app'), (await uninstall(at('app'), impatient)).kept), ['b', 'sub/b'])
      unlock()
      assert.deepEqual(relativeTo(at('app'), (await uninstall(at('app'))).removed), ['b', 'sub/b'])
      assert.deepEqual(fs.readdirSync(at('app')), [])
    })
  })

  it('get attributes, which a rollback takes off a folder again', async () => {
    writeTree(at('app'), { 'old/': '' })
    const dirs = [{ name: '{app}/old', attribs: ['hidden'] }]
    await assert.rejects(run([], { dirs, ...failing }), { code: 'ENOENT' })
    assert.equal(attributesOf(at('app', 'old')) & 7, 0)
    await run([entry('a', { attribs: ['hidden', 'system', 'readonly'] })], { dirs })
    assert.deepEqual([attributesOf(at('app', 'old')) & 7, attributesOf(at('app', 'a')) & 7], [2, 7])
  })

  it('are passed over by a wildcard if they are hidden', async () => {
    writeTree(at('src'), { 'folder/c': '' })
    for (const name of ['b', 'folder']) api('kernel32', 'int SetFileAttributesW(str16, uint)')(at('src', name), 2)
    await run([everythingIn(at('src')), entry('b', { destName: 'named' })])
    assert.deepEqual([readTree(at('app')), attributesOf(at('app', 'named')) & 2], [{ a: 'new', named: 'new' }, 0])
  })

  it('get permissions, skipped ones too, which a rollback takes back', async () => {
    writeTree(at('app'), { b: 'old' })
    const before = readAccessList(at('app', 'b'))
    const files = ['a', 'b'].map((name) =>
      entry(name, { permissions: ['everyone-modify'], flags: ['onlyifdoesntexist'] }),
    )
    await assert.rejects(run(files, failing), { code: 'ENOENT' })
    assert.equal(readAccessList(at('app', 'b')), before)
    await run(files)
    // Wine keeps a list only as a Unix mode, and reads that back as wider rights.
    for (const name of ['a', 'b']) assert.match(readAccessList(at('app', name)), /\(A;;(0x1301bf|0x1301ff);;;WD\)/)
  })

  it("inherit a folder's permissions and compression", async function () {
    needRealWindows(this, 'NTFS')
    const dirs = [{ name: '{app}/data', permissions: ['guests-readexec'], flags: ['setntfscompression'] }]
    await run(
      [entry('a', { destDir: '{app}/data' }), entry('b', { destDir: '{app}/data', flags: ['unsetntfscompression'] })],
      { dirs },
    )
    assert.deepEqual(
      ['a', 'b'].map((name) => attributesOf(at('app', 'data', name)) & 0x800),
      [0x800, 0],
    )
    await run([entry('a', { destDir: '{app}/data' })])
    assert.match(readAccessList(at('app', 'data', 'a')), /ID;0x1200a9;;;BG/)
  })

  it('are not put over a protected system file', async function () {
    needRealWindows(this, 'Windows Resource Protection')
    const files = [entry('a', { destDir: '{sys}', destName: 'kernel32.dll', flags: ['ignoreversion'] })]
    assert.match((await run(files, {}, { dryRun: true })).files[0].reason, /protected/)
  })

  it('go to the system folder of their bitness', async function () {
    if (getWindowsVersion().architecture === 'ia32') skip(this, 'needs 64-bit Windows')
    const files = [['32bit'], ['64bit'], []].flatMap((flags) =>
      ['{sys}', '{win}\\System32'].map((destDir) => entry('a', { destDir, flags: [...flags, 'onlyifdestfileexists'] })),
    )
    const folders = (await run(files, { bitness: 32 }, { dryRun: true })).files.map(({ path }) =>
      join(path, '..').toLowerCase(),
    )
    const [narrow, native] = ['systemX86', 'systemNative'].map((name) => getFolderPath(name).toLowerCase())
    assert.deepEqual(folders, [narrow, narrow, native, native, narrow, narrow])
  })

  describe('that register themselves', () => {
    before(function () {
      if (getWindowsVersion().architecture !== 'x64') skip(this, 'the test server is x64 code')
    })
    const server = (version) => {
      fs.writeFileSync(at('src', 's.dll'), buildServer(key(version).slice('HKCU\\'.length)))
      return [entry('s.dll', { flags: ['regserver'] })]
    }

    it('are registered, registered again after a rollback, and unregistered', async () => {
      await run(server('1'))
      assert.deepEqual(registry.keys(key()), ['1'])
      await assert.rejects(
        run(server('2'), { run: [{ ...failing.run[0], beforeInstall: () => registry.deleteKey(key('1')) }] }),
        { code: 'ENOENT' },
      )
      assert.deepEqual(registry.keys(key()), ['1'])
      await uninstall(at('app'))
      assert.deepEqual([registry.keys(key()), fs.existsSync(at('app'))], [[], false])
    })

    it('fail the installation if that fails, unless they have noregerror', async () => {
      await assertRefused(at(), () => run([entry('a', { flags: ['regserver'] })]), {
        code: 'ERR_RUN_FAILED',
        path: at('app', 'a'),
      })
      await run([
        entry('a', { flags: ['regserver', 'noregerror'] }),
        entry('b', { flags: ['regtypelib', 'noregerror'] }),
      ])
      assert.equal((await uninstall(at('app'))).removed.length, 2)
    })
  })

  it('are registered as a type library until they are removed', async function () {
    needElevation(this)
    const library = writeTypeLibrary(at('src', 't.tlb'))
    await run([entry('t.tlb', { flags: ['regtypelib'] })])
    assert.equal(registry.get(`${library}\\1.0\\0\\${process.arch === 'ia32' ? 'win32' : 'win64'}`), at('app', 't.tlb'))
    await uninstall(at('app'))
    assert.equal(registry.hasKey(`${library}\\1.0\\0`), false)
  })

  it('are registered as a font until they are removed, if they are one', async function () {
    const FONTS = 'HKCU\\Software\\Microsoft\\Windows NT\\CurrentVersion\\Fonts'
    const registered = () => registry.get(FONTS, 'inno-native test (TrueType)')
    const font = (source) =>
      run([{ source, destDir: '{app}', destName: 'f.ttf', fontInstall: 'inno-native test' }], { mode: 'user' })
    await assertRefused(at(), () => font(at('src', 'a')), { code: 'ERR_CORRUPT_DATA' })
    assert.equal(registered(), undefined)
    const known = registry.values('HKLM\\Software\\Microsoft\\Windows NT\\CurrentVersion\\Fonts') ?? []
    const source = known
      .map(({ data }) => resolve(getFolderPath('fonts'), String(data)))
      .find((path) => /\.ttf$/i.test(path) && fs.existsSync(path))
    if (!source) skip(this, 'needs an installed TrueType font')
    await font(source)
    assert.equal(registered(), at('app', 'f.ttf'))
    await uninstall(at('app'))
    assert.deepEqual([registered(), fs.existsSync(at('app'))], [undefined, false])
  })

  it('that are shared go with their last user, if that is confirmed', async function () {
    needElevation(this)
    const files = ['a', 'b'].map((name) => entry(name, { destDir: at('common'), flags: ['sharedfile'] }))
    const count = () =>
      registry.get('HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\SharedDLLs', at('common', 'a'))
    for (const dir of ['app', 'second']) await run(files, { dir: at(dir) })
    await assert.rejects(run(files, failing), { code: 'ENOENT' })
    assert.equal(count(), 2)
    assert.deepEqual([(await uninstall(at('app'), { onConfirm: assert.fail })).kept.length, count()], [2, 1])
    await uninstall(at('second'), { onConfirm: ({ kind, path }) => kind === 'remove-shared' && path.endsWith('a') })
    assert.deepEqual([readTree(at('common')), count()], [{ b: 'new' }, undefined])
  })
})
