const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const inno = require('../..')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { fail } = require('./faults')
const { assertRefused, readTree, relativeTo, runScript, snapshot, writeTree } = require('./support')
const { asOrdinaryUser, failing, installerIn, reasonsOf } = require('./versions')

const { findInstallation, isElevated, readInstallation, recover, uninstall, verifyInstallation } = inno

describe('installations', () => {
  const at = useScratch()
  const put = installerIn(at)
  const needRoot = (context) => (isWindows || !isElevated()) && skip(context, 'needs root, to be another user too')
  const receipts = () => Object.keys(readTree(at('receipts'))).map((name) => at('receipts', name))
  const outside = (name = 'tool') => ({
    files: [{ source: join(writeTree(at('more'), { [name]: 't' }), name), destDir: at('bin') }],
  })
  const found = (rest) => ({ defaultDir: at('app'), ...outside(), ...rest })
  const assertNothingLeft = () =>
    assert.deepEqual(
      fs.readdirSync(at()).filter((name) => !['src', 'more'].includes(name)),
      [],
    )
  afterEach(() => void (seam.onStep = undefined))

  describe('are found', () => {
    it('by their folder, with what was chosen', async () => {
      assert.equal(await readInstallation(at('app')), undefined)
      const plan = { language: 'de', mode: 'user', components: ['a', 'b'], tasks: ['t', 'u'] }
      await put({ a: '' }, plan, { components: ['b'], tasks: ['u'] })
      assert.deepEqual(await readInstallation(at('app')), {
        ...{ appId: 'Example', appName: 'Example', appVersion: '1.0', dir: at('app'), mode: 'user', language: 'de' },
        ...{ type: 'custom', components: ['b'], tasks: ['u'], installer: 'inno-native' },
      })
      assert.equal(await readInstallation(at('app'), { appId: 'Other' }), undefined)
    })

    it('by their appId only if the plan has asked for that', async () => {
      await put({ a: '' })
      assert.equal(await findInstallation('Example'), undefined)
      assert.equal(fs.existsSync(at('receipts')), false)
      await put({ a: '' }, { dir: at('app'), defaultDir: at('elsewhere'), mode: 'user' })
      assert.deepEqual(await findInstallation('EXAMPLE'), await readInstallation(at('app')))
      assert.equal(await findInstallation('Example', { mode: 'admin' }), undefined)
      assert.equal(await findInstallation('../Example'), undefined)
    })

    it('by an upgrade with defaultDir, which takes their folder and mode', async () => {
      await put({ a: '1' }, { dir: at('chosen'), defaultDir: at('app'), mode: 'user' })
      const { dir, previous } = await put({ a: '2' }, { defaultDir: at('app'), appVersion: '2.0' })
      assert.deepEqual([dir, previous.appVersion, fs.existsSync(at('app'))], [at('chosen'), '1.0', false])
      assert.deepEqual(await findInstallation('Example'), { ...previous, appVersion: '2.0' })
      await uninstall({ appId: 'Example' })
      assertNothingLeft()
      await assert.rejects(uninstall({ appId: 'Example' }), { code: 'ENOENT' })
    })

    it('as they were last committed, wherever an upgrade or a removal was cut off', async () => {
      await put({ a: '1' }, found())
      for (const run of [() => put({ a: '2' }, found({ appVersion: '2.0' })), () => uninstall(at('app'))]) {
        seam.onStep = (step) => step === 'write commit' && (seam.onStep = fail)(step)
        await assert.rejects(run(), { code: 'ERR_ROLLBACK_FAILED' })
        seam.onStep = undefined
        assert.equal((await findInstallation('Example')).appVersion, '1.0')
        await assert.rejects(verifyInstallation(at('app')), { code: 'EBUSY' })
      }
      await uninstall({ appId: 'Example' })
      assertNothingLeft()
    })

    it('but not by a receipt that an ordinary user could have edited', async function () {
      needRoot(this)
      await put({ a: '' }, found())
      fs.rmSync(at('app'), { recursive: true })
      fs.chmodSync(receipts()[0], 0o666)
      const calls = [() => findInstallation('Example'), () => uninstall({ appId: 'Example' }), () => put({}, found())]
      for (const call of calls) await assertRefused(at('bin'), call, { code: 'EACCES', message: /trustJournal/ })
      await uninstall({ appId: 'Example' }, { trustJournal: true })
      assertNothingLeft()
    })

    it('by an ordinary user, if root has installed them', async function () {
      needRoot(this)
      await put({ a: '' }, found())
      fs.chmodSync(at(), 0o755)
      const expected = [await findInstallation('Example'), await verifyInstallation(at('app'))]
      assert.deepEqual(
        await asOrdinaryUser(() => Promise.all([findInstallation('Example'), verifyInstallation(at('app'))])),
        expected,
      )
    })
  })

  it('are verified by their contents', async () => {
    await assert.rejects(verifyInstallation(at('app')), { code: 'ENOENT' })
    const files = { same: 's', 'sub/gone': 'g', edited: 'e', folder: 'f' }
    await put(files, outside())
    assert.deepEqual(await verifyInstallation(at('app')), { ok: true, missing: [], changed: [] })
    for (const name of ['sub', 'folder', '../bin']) fs.rmSync(at('app', name), { recursive: true })
    writeTree(at('app'), { edited: 'x', 'folder/': '', added: '' })
    const expected = { ok: false, missing: ['../bin/tool', 'sub/gone'], changed: ['edited', 'folder'] }
    assert.deepEqual(await verifyInstallation(at('app')), expected)
    fs.rmdirSync(at('app', 'folder'))
    await put(files, outside())
    assert.equal((await verifyInstallation(at('app'))).ok, true)
  })

  it('that are not uninstallable leave nothing of ours', async () => {
    await put({ a: 'a' }, { defaultDir: at('app'), uninstallable: false, uninstallCommand: 'x' })
    assert.deepEqual([fs.readdirSync(at()), fs.readdirSync(at('app'))], [['app', 'src'], ['a']])
    await put({ b: '1' })
    await put({ b: '2' }, { uninstallable: false })
    assert.deepEqual((await uninstall(at('app'))).removed, [at('app', 'b')])
  })

  describe('whose folder is gone', () => {
    beforeEach(async () => {
      await put({ a: '' }, found({ defaultDir: at('vendor', 'app'), uninstallRun: [{ filename: '{app}/a' }] }))
      fs.rmSync(at('vendor', 'app'), { recursive: true })
    })

    for (const by of ['appId', 'folder']) {
      it(`are removed by their ${by}`, async () => {
        const which = by === 'appId' ? { appId: 'Example' } : at('vendor', 'app')
        const before = snapshot(at())
        const preview = await uninstall(which, { dryRun: true })
        assert.deepEqual(snapshot(at()), before)
        assert.deepEqual(await uninstall(which), preview)
        assert.deepEqual(preview.removed, [at('bin', 'tool')])
        assert.deepEqual(reasonsOf(preview), { [at('vendor', 'app', 'a')]: 'it is not there to run' })
        assertNothingLeft()
      })
    }

    it('are removed although the folder cannot be made again', async () => {
      fs.rmdirSync(at('vendor'))
      fs.writeFileSync(at('vendor'), 'mine')
      assert.deepEqual((await uninstall({ appId: 'Example' })).removed, [at('bin', 'tool')])
      assert.deepEqual([readTree(at('bin')), receipts()], [{}, []])
    })

    for (const place of ['the same folder', 'another']) {
      it(`are taken over by an installation into ${place}`, async () => {
        const { previous } = await put(
          { b: '' },
          { defaultDir: at('app'), dir: place === 'another' ? at('new') : undefined },
        )
        assert.deepEqual([previous.dir, receipts().length], [at('vendor', 'app'), 1])
        await uninstall({ appId: 'Example' })
        assertNothingLeft()
      })
    }
  })

  describe('whose folder was moved', () => {
    const plan = () => ({
      ...outside(),
      uninstallRun: [runScript("require('fs').mkdirSync(process.argv[1])", { args: [at('ran')] })],
    })
    beforeEach(async () => {
      await put({ a: '' }, plan())
      fs.renameSync(at('app'), at('moved'))
    })

    it('report what uninstall passes over', async () => {
      const result = await uninstall(at('moved'))
      assert.deepEqual(Object.keys(reasonsOf(result)).sort(), [at('bin'), at('bin', 'tool'), process.execPath].sort())
      assert.deepEqual([result.removed, fs.existsSync(at('ran'))], [[at('moved', 'a')], false])
    })

    it('are removed whole through a link at the old place', async function () {
      if (isWindows) skip(this, 'Unix modes and symbolic links')
      fs.symlinkSync(at('moved'), at('app'))
      const { removed, skipped } = await uninstall(at('app'))
      assert.deepEqual([removed, skipped], [[at('app', 'a'), at('bin', 'tool')], []])
      assert.deepEqual([fs.readdirSync(at('moved')), fs.existsSync(at('ran'))], [[], true])
    })
  })

  for (const first of ['old', 'new']) {
    it(`share a file that two copies have installed, until the last goes (the ${first} one first)`, async () => {
      for (const name of ['old', 'new']) await put({ a: '' }, found({ dir: at(name) }))
      assert.equal((await findInstallation('Example')).dir, at('new'))
      assert.match(reasonsOf(await uninstall(at(first)))[at('bin', 'tool')], /belongs to 'Example' in/)
      assert.deepEqual(readTree(at('bin')), { tool: 't' })
      await uninstall({ appId: 'Example' })
      assert.deepEqual([readTree(at('bin')), receipts()], [{}, []])
    })
  }

  describe('of a plug-in in its host folder', () => {
    const plugin = { appId: 'Plugin', appName: 'Plugin', sharedDir: true }
    const id = () => ({ appId: 'Plugin', dir: at('app') })
    beforeEach(() =>
      put(
        { host: 'h', both: 'b', 'plugins/': '' },
        { uninstallDelete: [{ type: 'filesandordirs', name: '{app}/plugins' }] },
      ),
    )

    it('need sharedDir', () =>
      assertRefused(at('app'), () => put({}, { ...plugin, sharedDir: false }), {
        code: 'EEXIST',
        message: /sharedDir/,
      }))

    it('are upgraded and removed by themselves', async () => {
      const before = snapshot(at('app'))
      await put({ 'plugins/p1': '', both: 'b' }, plugin)
      assert.deepEqual((await put({ 'plugins/p2': '', both: 'b' }, { ...plugin, removeObsolete: true })).removed, [
        at('app', 'plugins', 'p1'),
      ])
      assert.equal((await readInstallation(at('app'))).appId, 'Example')
      assert.equal((await readInstallation(at('app'), { appId: 'Plugin' })).appId, 'Plugin')
      assert.deepEqual((await uninstall(id())).removed, [at('app', 'plugins', 'p2')])
      assert.deepEqual(Object.keys(snapshot(at('app'))), Object.keys(before))
      await assert.rejects(uninstall(id()), { code: 'ENOENT' })
    })

    it('outlast the host, and then take the folder along', async () => {
      await put({ 'plugins/p': '', both: 'b' }, plugin)
      assert.deepEqual(relativeTo(at('app'), (await uninstall(at('app'))).kept), ['both', 'plugins/p'])
      await assert.rejects(uninstall(at('app')), { code: 'ENOENT', message: /'Plugin'/ })
      await uninstall(id())
      assertNothingLeft()
    })

    it('are recovered with the host', async () => {
      seam.onStep = (step) => step === 'write commit' && (seam.onStep = fail)(step)
      await assert.rejects(put({ p: '' }, plugin), { code: 'ERR_ROLLBACK_FAILED' })
      seam.onStep = undefined
      assert.equal(await recover(at('app')), 'rolled-back')
      assert.deepEqual([fs.existsSync(at('app', 'p')), fs.readdirSync(at('app', '.inno-native'))], [false, ['journal']])
    })
  })

  describe('that are sound need no recovery', () => {
    it('and recover writes nothing', async () => {
      await put({ a: '' })
      const { mtimeMs } = fs.statSync(at('app', '.inno-native'))
      seam.onStep = fail
      assert.equal(await recover(at('app')), 'clean')
      assert.equal(fs.statSync(at('app', '.inno-native')).mtimeMs, mtimeMs)
    })

    it('for an ordinary user, who is still told of an interrupted one', async function () {
      needRoot(this)
      await put({ a: '' })
      fs.chmodSync(at(), 0o755)
      fs.writeFileSync(at('app', '.inno-native', 'lock'), '', { mode: 0o600 })
      assert.equal(await asOrdinaryUser(() => recover(at('app'))), 'clean')
      seam.onStep = (step) => step === 'write commit' && (seam.onStep = fail)(step)
      await assert.rejects(put({ b: '' }), { code: 'ERR_ROLLBACK_FAILED' })
      seam.onStep = undefined
      await assert.rejects(
        asOrdinaryUser(() => recover(at('app'))),
        { code: 'ERR_ELEVATION_REQUIRED' },
      )
    })

    it('for a program that the installation or the removal runs', async () => {
      const script = `require(process.argv[1]).recover(process.argv[2], { retries: 0 }).then((outcome) => process.exit(+(outcome !== 'clean')))`
      const entry = runScript(script, { args: [require.resolve('../..'), '{app}'] })
      const { actions } = await put({ a: '' }, { run: [entry], uninstallRun: [entry] })
      assert.equal(actions.at(-1).action, 'run')
      assert.deepEqual((await uninstall(at('app'))).skipped, [])
    })
  })

  describe('are previewed', () => {
    it('by uninstall with dryRun, so that the user can be asked about changed files', async () => {
      await put({ a: '', edited: '' }, { uninstallRun: [runScript('process.exit(1)')] })
      writeTree(at('app'), { edited: 'mine', added: 'mine' })
      const before = snapshot(at())
      const preview = await uninstall(at('app'), { dryRun: true })
      assert.deepEqual(snapshot(at()), before)
      assert.deepEqual(preview, {
        ...{ removed: [at('app', 'a')], kept: [at('app', 'added'), at('app', 'edited')], restartRequired: false },
        skipped: [{ target: at('app', 'edited'), reason: 'it has changed' }],
        programs: [{ filename: process.execPath, args: ['-e', 'process.exit(1)', '--'] }],
      })
      const result = await uninstall(at('app'), { removeChanged: true, ignoreRunFailures: true })
      assert.deepEqual(result.kept, [at('app', 'added')])
      assert.match(reasonsOf(result)[process.execPath], /exited with code 1/)
    })

    it('and a misspelt option changes nothing', async () => {
      await put({ a: '' })
      const calls = [
        () => put({ a: '' }, {}, { dryrun: true }),
        () => uninstall(at('app'), { dry_run: true }),
        () => uninstall({ appid: 'Example' }),
        () => recover(at('app'), { 'retry-delay': 1 }),
        () => findInstallation('Example', { Mode: 'user' }),
        () => readInstallation(at('app'), { appID: 'x' }),
        () => verifyInstallation(at('app'), { onprogress() {} }),
      ]
      for (const call of calls)
        await assertRefused(at('app'), call, { name: 'TypeError', code: 'ERR_INVALID_ARG_VALUE' })
    })
  })

  it("that fail name the user's folder, and none of our scratch files", async function () {
    needRoot(this)
    await assert.rejects(put({ a: '' }, failing), { code: 'ENOENT' })
    fs.chmodSync(at(), 0o755)
    const refused = (error) =>
      error.code === 'EACCES' && error.path === at('app') && !error.message.includes('.inno-native')
    await assert.rejects(
      asOrdinaryUser(() => inno.install({ appId: 'a', appName: 'a', appVersion: '1', dir: at('app') })),
      refused,
    )
    seam.onStep = (step) =>
      step.startsWith('move ') &&
      fs.rmSync(
        at(
          'app',
          '.inno-native',
          fs.readdirSync(at('app', '.inno-native')).find((name) => name.length === 12),
          '0000',
        ),
      )
    await assert.rejects(put({ a: '' }), (error) => !`${error.message}${error.path}`.includes('.inno-native'))
  })
})
