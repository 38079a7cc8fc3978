const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const inno = require('../..')
const { seam } = require('../../dist/core/seam')
const { readShortcut } = require('../../dist/system/shortcut')
const { useScratch } = require('../support/scratch')
const { skip } = require('../support/tools')
const win32 = require('../support/win32')
const { needElevation } = require('../system/support')
const { buildServer } = require('./components')
const { assertRefused, planFor, readTree, writeTree } = require('./support')
const { failing, installerIn, reasonsOf } = require('./versions')

const { createShortcut, findInstallation, install, registry, uninstall } = inno
const UNINSTALL = 'Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall'
const KEY = 'HKCU\\Software\\Vendor\\App'

describe("an application's life on Windows", () => {
  win32.onlyOnWindows()
  const at = useScratch()
  const hive = win32.useScratchKey()
  const put = (files, rest, options) => installerIn(at)(files, { mode: 'user', ...rest }, options)
  const pathEntries = () => inno.getEnvironmentVariable('Path')?.split(';')
  const icon = (name, rest) => ({ name: at('menu', name), filename: '{app}\\a', ...rest })

  // An inner afterEach runs first, and HKCU must be back before the scratch key is deleted.
  describe('of one user', () => {
    beforeEach(() => win32.redirectRoot('HKCU', hive()))
    afterEach(() => win32.redirectRoot('HKCU'))
    const LISTING = `HKCU\\${UNINSTALL}\\Example_is1`
    const everything = () => ({
      icons: [icon('Example')],
      registry: [{ key: KEY, name: 'Path', data: '{app}', flags: ['uninsdeletekey'] }],
      path: ['{app}\\bin'],
    })
    const traces = () => [fs.existsSync(at('menu', 'Example.lnk')), registry.hasKey(KEY), registry.hasKey(LISTING)]

    it('removes obsolete shortcuts, PATH entries and values, unless the user has changed them', async () => {
      const value = (name) => ({ key: KEY, name, data: 'ours', flags: ['uninsdeletevalue'] })
      await put(
        { a: '' },
        {
          icons: [icon('Old'), icon('Edited'), icon('Site', { filename: 'https://example.com/' }), icon('Stays')],
          path: ['{app}\\old', '{app}\\stays'],
          registry: [
            value('old'),
            value('edited'),
            value('stays'),
            { key: `${KEY}\\Settings`, flags: ['uninsdeletekey'] },
          ],
        },
      )
      await createShortcut(at('menu', 'Edited.lnk'), { target: at('app', 'a'), args: ['--mine'] })
      registry.set(KEY, 'edited', 'mine')
      await inno.addToPath('C:\\Mine')
      const next = { removeObsolete: true, icons: [icon('Stays')], path: ['{app}/stays/'], registry: [value('stays')] }
      const before = await registry.readTree('HKCU')
      await assertRefused(at('menu'), () => put({ a: '' }, { ...next, ...failing }), { code: 'ENOENT' })
      assert.deepEqual(await registry.readTree('HKCU'), before)

      const result = await put({ a: '' }, next)
      assert.deepEqual(fs.readdirSync(at('menu')), ['Edited.lnk', 'Stays.lnk'])
      assert.deepEqual(pathEntries(), [at('app', 'stays'), 'C:\\Mine'])
      assert.deepEqual(
        registry
          .values(KEY)
          .map(({ name }) => name)
          .sort(),
        ['edited', 'stays'],
      )
      assert.deepEqual(Object.keys(reasonsOf(result)), [at('menu', 'Edited.lnk'), KEY, `${KEY}\\Settings`])
      await uninstall(at('app'))
      assert.deepEqual(pathEntries(), ['C:\\Mine'])
    })

    it('unregisters an obsolete COM server, and again registers it in a rollback', async function () {
      if (process.arch !== 'x64') skip(this, 'the test server is an x64 DLL')
      win32.redirectRoot('HKCU')
      const key = `${hive()}\\Server`
      writeTree(at('more'), { 'server.dll': buildServer(key.slice('HKCU\\'.length)) })
      await put({}, { files: [{ source: at('more', 'server.dll'), destDir: '{app}', flags: ['regserver'] }] })
      await assert.rejects(put({}, { removeObsolete: true, ...failing }), { code: 'ENOENT' })
      assert.equal(registry.hasKey(key), true)
      await put({}, { removeObsolete: true })
      assert.deepEqual([registry.hasKey(key), readTree(at('app'))], [false, {}])
    })

    for (const listed of [true, false]) {
      it(`leaves to a second copy what it has written since (${listed ? 'with' : 'without'} an entry)`, async () => {
        const rest = { ...everything(), uninstallCommand: listed ? '{app}\\a' : undefined }
        for (const name of ['old', 'new']) await put({ a: '' }, { ...rest, dir: at(name) })
        const { skipped } = await uninstall(at('old'))
        assert.deepEqual(
          skipped.map(({ target }) => target),
          [at('menu', 'Example.lnk'), KEY, ...(listed ? [LISTING] : [])],
        )
        assert.deepEqual([traces(), pathEntries()], [[true, true, listed], [at('new', 'bin')]])
        await uninstall(at('new'))
        assert.deepEqual([traces(), pathEntries().join('')], [[false, false, false], ''])
      })
    }

    it('keeps its receipt in the local application data, and looks there without writing anything', async () => {
      seam.receiptsFolder = undefined
      const appId = `inno-native-test-${process.pid}`
      const folder = join(inno.expandConstant('{%LOCALAPPDATA}'), 'inno-native')
      const before = Object.keys(readTree(folder))
      await put({ a: '' }, { appId })
      assert.deepEqual([registry.keys('HKCU'), Object.keys(readTree(folder))], [[], before])
      await put({ a: '' }, { appId, dir: at('app'), defaultDir: at('app') })
      assert.equal(Object.keys(readTree(folder)).length, before.length + 1)
      await uninstall({ appId })
      assert.deepEqual(Object.keys(readTree(folder)), before)
    })

    it('removes all that lies outside a folder that was deleted', async () => {
      await put({ a: '' }, { ...everything(), uninstallCommand: '{app}\\a' })
      fs.rmSync(at('app'), { recursive: true })
      await uninstall({ appId: 'Example' })
      assert.deepEqual([traces(), pathEntries(), fs.readdirSync(at())], [[false, false, false], undefined, ['src']])
    })

    it('still owns its PATH entry after the folder was deleted and installed again', async () => {
      for (const _ of [1, 2]) {
        fs.rmSync(at('app'), { recursive: true, force: true })
        await put({ a: '' }, { ...everything(), defaultDir: at('app') })
      }
      await uninstall(at('app'))
      assert.equal(pathEntries(), undefined)
    })

    describe('keeps a folder on PATH', () => {
      const add = (name, spelling = at('bin')) => put({}, { appId: name, dir: at(name), path: [spelling] })
      for (const order of ['abc', 'cba', 'bac']) {
        it(`until the last program that needs it goes (${order})`, async () => {
          for (const name of 'abca') await add(name, name === 'b' ? at('BIN') : undefined)
          for (const name of order) {
            assert.deepEqual(pathEntries(), [at('bin')])
            const reason = reasonsOf(await uninstall(at(name)))[at('bin')]
            if (name === 'a')
              assert.equal(reason, order.at(-1) === 'a' ? undefined : 'it stays on PATH for another program')
          }
          assert.deepEqual([pathEntries(), registry.hasKey('HKCU\\Software\\inno-native')], [undefined, false])
        })
      }

      it('for good if the user has put it there', async () => {
        await inno.addToPath(at('bin'))
        for (const name of 'ab') await add(name)
        for (const name of 'ab') await uninstall(at(name))
        assert.deepEqual([pathEntries(), registry.hasKey('HKCU\\Software\\inno-native')], [[at('bin')], false])
      })

      it('but not for a program whose folder was deleted', async () => {
        for (const name of 'ab') await add(name)
        fs.rmSync(at('b'), { recursive: true })
        await uninstall(at('a'))
        assert.equal(pathEntries(), undefined)
      })
    })

    it('keeps the entry under Installed apps, and the uninstaller, while a file is in use', async () => {
      await put({ a: '', b: '', 'remove.exe': '' }, { ...everything(), uninstallCommand: '"{app}\\remove.exe" /S' })
      const unlock = win32.lockFile(at('app', 'a'))
      try {
        const preview = await uninstall(at('app'), { dryRun: true })
        assert.deepEqual(await uninstall(at('app'), { retries: 0 }), preview)
        assert.deepEqual(Object.keys(reasonsOf(preview)), [at('app', 'a'), at('app', 'remove.exe'), LISTING])
      } finally {
        unlock()
      }
      assert.deepEqual([traces(), (await findInstallation('Example')).dir], [[false, false, true], at('app')])
      await uninstall({ appId: 'Example' })
      assert.deepEqual([registry.hasKey(LISTING), fs.readdirSync(at())], [false, ['src']])
    })

    it('passes a string of args on as it is', async () => {
      const args = 'INSTALLDIR="{app}\\a b" /D=C:\\a b'
      const script = `require('fs').writeFileSync(process.argv[2], require(${JSON.stringify(require.resolve('../support/win32'))}).api('kernel32', 'str16 GetCommandLineW()')())`
      const entry = (name) => ({ filename: process.execPath, args: `"{app}\\show.js" "${at(name)}" ${args}` })
      await put(
        { 'show.js': script },
        { run: [entry('run')], uninstallRun: [entry('unrun')], icons: [icon('Raw', { args })] },
      )
      const expanded = args.replace('{app}', at('app'))
      assert.equal((await readShortcut(at('menu', 'Raw.lnk'), { operation: 'test' })).args, expanded)
      await uninstall(at('app'))
      for (const name of ['run', 'unrun']) assert.ok(fs.readFileSync(at(name), 'utf8').endsWith(`${name}" ${expanded}`))
    })
  })

  it('has one entry under Installed apps after a change of mode or bitness', async function () {
    needElevation(this)
    const appId = `inno-native-test-${process.pid}`
    const entries = async () => (await inno.installedPrograms()).filter(({ id }) => id === `${appId}_is1`)
    try {
      for (const [mode, bitness] of [
        ['user', 32],
        ['user', 64],
        ['admin', 32],
        ['admin', 64],
        ['user', 64],
      ]) {
        await put({}, { appId, defaultDir: at(`${mode}${bitness}`), mode, bitness, uninstallCommand: 'x' })
        const expected = mode === 'user' ? ['user', 64] : ['machine', bitness]
        assert.deepEqual(
          (await entries()).map(({ scope, view }) => [scope, view]),
          [expected],
        )
        assert.deepEqual(
          Object.keys(readTree(at('receipts'))).map((name) => name.split('/')[0]),
          [`inno-native-${mode}`],
        )
      }
    } finally {
      await uninstall({ appId })
    }
    assert.deepEqual([await entries(), fs.existsSync(at('user32'))], [[], false])
  })

  it('trims the folder, and names a drive that is missing', async () => {
    assert.equal((await put({}, { dir: ` ${at('app')} ` })).dir, at('app'))
    await uninstall(`${at('app')} `)
    const drive = [...'QRSTUVW'].map((letter) => `${letter}:\\`).find((root) => !fs.existsSync(root))
    for (const dryRun of [true, false]) {
      const expected = { code: 'ENOENT', path: drive, message: `There is no drive '${drive}'` }
      await assert.rejects(install(planFor(`${drive}Apps\\Example`), { dryRun }), expected)
    }
  })
})
