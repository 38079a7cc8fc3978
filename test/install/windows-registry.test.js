const assert = require('node:assert/strict')
const fs = require('node:fs')
const { broadcastSettingChange, install, installedPrograms, recover, registry, uninstall } = require('../..')
const { readAccessList } = require('../../dist/system/security')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { isWine } = require('../support/tools')
const win32 = require('../support/win32')
const { needElevation, usePrograms, wide } = require('../system/support')
const { fail } = require('./faults')
const { planFor, writeTree } = require('./support')

describe('install: the registry and PATH', () => {
  win32.onlyOnWindows()
  const at = useScratch()
  const hive = win32.useScratchKey()
  const start = usePrograms()
  // An inner afterEach runs first, and HKCU must be back before the scratch key is deleted.
  describe('of the user', () => {
    beforeEach(() => win32.redirectRoot('HKCU', hive()))
    afterEach(() => {
      seam.onStep = undefined
      win32.redirectRoot('HKCU')
    })
    const KEY = 'HKCU\\Software\\Vendor\\App'
    const run = (rest, options) => install(planFor(at('app'), { mode: 'user', ...rest }), options)
    const write = (...entries) =>
      run({ registry: entries.map((entry) => ({ key: 'HKA\\Software\\Vendor\\App', ...entry })) })
    const values = () => Object.fromEntries(registry.values(KEY).map(({ name, type, data }) => [name, [type, data]]))
    const failing = { run: [{ filename: '{app}\\none.exe' }] }
    const getPath = () => win32.readRaw('HKCU\\Environment', 'Path')?.bytes.toString('utf16le')
    const setPath = (text) => win32.writeRaw('HKCU\\Environment', 'Path', 2, wide(`${text}\0`))

    it('takes each type, named or inferred', async () => {
      await write(
        { data: '{app}' },
        { name: 'list', data: ['{{a', '', 'b'] },
        { name: 'broken', type: 'multisz', data: 'a{break}b' },
        { name: 'hex', type: 'dword', data: '$ff' },
        { name: 'negative', data: -1 },
        { name: 'wide', data: 2n ** 63n },
        { name: 'bytes', type: 'binary', data: '00 ff' },
        { name: 'buffer', data: Buffer.from('x') },
        { name: 'expand', type: 'expandsz', data: '%A%' },
      )
      assert.deepEqual(values(), {
        '': ['string', at('app')],
        list: ['multisz', ['{a', '', 'b']],
        broken: ['multisz', ['a', 'b']],
        hex: ['dword', 255],
        negative: ['dword', 0xffffffff],
        wide: ['qword', 2n ** 63n],
        bytes: ['binary', Buffer.from([0, 255])],
        buffer: ['binary', Buffer.from('x')],
        expand: ['expandsz', '%A%'],
      })
    })

    it('puts old data in as it is, from the registry or from an earlier entry', async () => {
      registry.set(KEY, 'text', '{app}%A%', { type: 'expandsz' })
      const append = { name: 'text', data: '{olddata};x', flags: ['preservestringtype'] }
      await write(
        append,
        append,
        { name: 'list', data: ['{olddata}', 'a'] },
        { name: 'list', data: ['b', '{olddata}', 'c'] },
      )
      assert.deepEqual(values(), { text: ['expandsz', '{app}%A%;x;x'], list: ['multisz', ['b', 'a', 'c']] })
    })

    it('refuses bad data, and deleting a key that everybody uses, before any change', async () => {
      const good = { name: 'good', data: 1 }
      await assert.rejects(write(good, { type: 'dword', data: '12x', flags: ['noerror'] }), TypeError)
      await assert.rejects(write(good, { type: 'dword', data: 2 ** 32 }), RangeError)
      await assert.rejects(write(good, { key: 'HKXX\\a' }), TypeError)
      await assert.rejects(write(good, { data: 'a{break}b' }), { code: 'ERR_BAD_CONSTANT' })
      const environment = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment'
      for (const key of ['HKCU', 'HKA\\Software\\{param:none}', 'HKCU\\Software\\Classes\\', environment]) {
        await assert.rejects(write(good, { key, flags: ['uninsdeletekey'] }), { code: 'ERR_UNSAFE_PATH' })
      }
      assert.deepEqual(registry.keys('HKCU'), [])
    })

    it('finds a key that may not be written before any change, unless the entry has noerror', async () => {
      const KEY_SET_VALUE = 2
      await win32.withKeyDenied(KEY, KEY_SET_VALUE, async () => {
        const entry = { key: KEY, name: 'a', data: 1 }
        await assert.rejects(run({ registry: [entry] }, { dryRun: true }), {
          code: /^(EACCES|ERR_ELEVATION_REQUIRED)$/,
        })
        await write({ ...entry, flags: ['noerror'] })
      })
      assert.deepEqual(values(), {})
    })

    it('foretells in a dry run what later entries will find', async () => {
      registry.set(KEY, 'a', 1)
      const entries = [
        { key: KEY, name: 'a', data: 2, flags: ['createvalueifdoesntexist'] },
        { key: 'HKCU\\Software\\Vendor', flags: ['deletekey'] },
        { key: KEY, name: 'a', data: 3, flags: ['dontcreatekey'] },
        { key: KEY, name: 'a', data: 4, flags: ['createvalueifdoesntexist'] },
      ]
      const foretold = await run({ registry: entries }, { dryRun: true })
      assert.deepEqual(
        [foretold.actions.map(({ action }) => action), values()],
        [['skipped', 'deleted', 'skipped', 'written'], { a: ['dword', 1] }],
      )
      assert.deepEqual([await run({ registry: entries }), values()], [foretold, { a: ['dword', 4] }])
    })

    it("grants permissions on a key, and restores a deleted key's bytes and permissions", async function () {
      // The access list that Wine gives a new key lets only administrators write.
      if (isWine) needElevation(this)
      const accessOf = (key) => readAccessList({ key, view: 64 })
      await write({ key: `${KEY}\\Sub`, permissions: ['guests-read', { sid: 'S-1-5-20', accessMask: 0x20019 }] })
      win32.writeRaw(`${KEY}\\Sub`, 'odd', 1, Buffer.from([65, 0, 66]))
      const before = [accessOf(KEY), accessOf(`${KEY}\\Sub`), win32.readRaw(`${KEY}\\Sub`, 'odd')]
      assert.match(before[1], /;BG\)/)
      assert.match(before[1], /;NS\)/)
      const entries = [
        { key: KEY, permissions: ['everyone-full'] },
        { key: `${KEY}\\Sub`, flags: ['deletekey'] },
      ]
      await assert.rejects(run({ registry: entries, ...failing }), { code: 'ENOENT' })
      assert.deepEqual([accessOf(KEY), accessOf(`${KEY}\\Sub`), win32.readRaw(`${KEY}\\Sub`, 'odd')], before)
    })

    it('takes only its own entry off PATH, and not one that the user had', async () => {
      setPath(`C:\\One;"${at('app', 'theirs')}\\"`)
      const plan = { path: ['{app}/theirs', '{app}/bin', { name: '{app}', position: 'start' }] }
      for (let round = 0; round < 2; round++) await run(plan)
      assert.equal(getPath(), `${at('app')};C:\\One;"${at('app', 'theirs')}\\";${at('app', 'bin')}\0`)
      setPath(`${getPath().slice(0, -1)};C:\\Later`)
      await uninstall(at('app'))
      assert.equal(getPath(), `C:\\One;"${at('app', 'theirs')}\\";C:\\Later\0`)
    })

    it('leaves no PATH value where there was none', async () => {
      await assert.rejects(run({ path: ['{app}'], ...failing }), { code: 'ENOENT' })
      assert.equal(getPath(), undefined)
      await run({ path: ['{app}'] })
      await uninstall(at('app'))
      assert.equal(getPath(), undefined)
    })

    it('keeps what others wrote between a crash and the recovery', async () => {
      setPath('C:\\One')
      let isDead = false
      seam.onStep = (step) => (isDead ||= step === 'write commit') && fail(step)
      await assert.rejects(run({ path: ['{app}'], registry: [{ key: KEY, name: 'a', data: 1 }] }), {
        code: 'ERR_ROLLBACK_FAILED',
      })
      seam.onStep = undefined
      setPath(`${getPath().slice(0, -1)};C:\\Later`)
      registry.set(KEY, 'a', 2)
      await recover(at('app'))
      assert.deepEqual([getPath(), values()], ['C:\\One;C:\\Later\0', { a: ['dword', 2] }])
    })

    it('broadcasts once, and not at all if the environment is as it was', async () => {
      const window = start('window')
      assert.equal(await window.nextLine(), 'ready')
      const plan = { path: ['{app}/a', '{app}/b'], registry: [{ key: 'HKCU\\Environment', name: 'X', data: 'x' }] }
      for (let round = 0; round < 2; round++) await run(plan)
      await broadcastSettingChange('done')
      assert.deepEqual([await window.nextLine(), await window.nextLine()], ['Environment', 'done'])
    })

    it('lists the program under Installed apps until it is removed', async () => {
      const listed = async () =>
        (await installedPrograms()).filter((program) => JSON.stringify(program).includes('Example version'))
      await run({ uninstallCommand: '"{app}\\remove.exe"', publisher: 'Us' })
      assert.deepEqual(
        (await listed()).map(({ publisher }) => publisher),
        ['Us'],
      )
      await uninstall(at('app'))
      assert.deepEqual(await listed(), [])
    })

    it('writes the size and further values that the plan gives for Installed apps', async () => {
      const uninstallInfo = { estimatedSize: 5000, values: { Folder: '{app}', Empty: '', displayname: 'Mine' } }
      const { actions } = await run({ uninstallCommand: 'remove.exe', uninstallInfo })
      const { target } = actions.find(({ kind }) => kind === 'registry')
      const found = ['EstimatedSize', 'Folder', 'Empty', 'DisplayName'].map((name) => registry.get(target, name))
      await uninstall(at('app'))
      assert.deepEqual(found, [4, at('app'), '', 'Mine'])
    })

    it('makes shortcuts and removes them with their folder', async () => {
      writeTree(at('app'), { 'a.exe': '' })
      const icons = [
        {
          name: at('menu', 'App'),
          filename: '{app}/a.exe',
          args: ['a b', '{app}'],
          comment: 'Starts it',
          hotkey: 0x64b,
          appUserModelToastActivatorClsid: '7E7E7E7E-7E7E-7E7E-7E7E-7E7E7E7E7E7E',
          flags: ['createonlyiffileexists', 'closeonexit', 'foldershortcut'],
        },
        { name: at('menu', 'Site'), filename: 'https://example.com/?a=1' },
        { name: at('menu', 'None'), filename: '{app}/none.exe', flags: ['createonlyiffileexists'] },
      ]
      await run({ icons })
      assert.deepEqual(fs.readdirSync(at('menu')), ['App.lnk', 'Site.url'])
      assert.equal(fs.readFileSync(at('menu', 'App.lnk')).readUInt16LE(64), 0x64b)
      for (const text of ['"a b" ', 'Starts it', at('app')])
        assert.ok(fs.readFileSync(at('menu', 'App.lnk')).includes(wide(text)))
      assert.equal(
        fs.readFileSync(at('menu', 'Site.url'), 'latin1'),
        '[InternetShortcut]\r\nURL=https://example.com/?a=1\r\n',
      )
      await uninstall(at('app'))
      assert.deepEqual(fs.readdirSync(at()), ['app'])
    })
  })

  it("refuses the mode 'admin' without elevation", async function () {
    needElevation(this)
    const call = () => install(planFor(at('app'), { mode: 'admin' }))
    await win32.withoutElevation(() => assert.rejects(call, { code: 'ERR_ELEVATION_REQUIRED' }))
    await call()
    await win32.withoutElevation(() => assert.rejects(uninstall(at('app')), { code: 'ERR_ELEVATION_REQUIRED' }))
  })
})
