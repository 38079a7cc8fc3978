// What an earlier release has installed gets the whole of an application's life too.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { findInstallation, readInstallation, registry, uninstall, verifyInstallation } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, needRelease, skip } = require('../support/tools')
const { callRelease } = require('./released')
const { everythingIn, planFor, readTree, writeTree } = require('./support')
const { installerIn } = require('./versions')

describe('an installation by the first release', () => {
  const at = useScratch()
  const hive = `HKCU\\Software\\inno-native-test-${process.pid}`
  after(() => isWindows && registry.deleteKey(hive, { recursive: true }))

  it('is read, verified, upgraded cleanly and removed by its appId', async function () {
    writeTree(at(), { 'one/same': 's', 'one/old/x': '1', 'one/turns': '1', 'more/locked': '1' })
    const locked = { source: at('more', 'locked'), destDir: '{app}', attribs: ['readonly'] }
    const plan = planFor(at('app'), { mode: 'user', files: [everythingIn(at('one')), locked] })
    callRelease(needRelease(this, 1), { base: at(), hive }, [['install', plan]])
    const previous = await readInstallation(at('app'))
    assert.deepEqual([previous.appVersion, previous.components, previous.installer], ['1.0', [], 'inno-native'])
    assert.equal((await verifyInstallation(at('app'))).ok, true)

    writeTree(at('more'), { locked: '2' })
    const next = { dir: at('app'), defaultDir: at('app'), appVersion: '2.0', removeObsolete: true, files: [locked] }
    const result = await installerIn(at)({ same: 's', 'turns/x': '2' }, next)
    assert.deepEqual([result.previous, result.removed], [previous, [at('app', 'old', 'x'), at('app', 'turns')]])
    assert.deepEqual(readTree(at('app')), { locked: '2', same: 's', 'turns/x': '2' })
    assert.equal((await findInstallation('Example')).appVersion, '2.0')
    await uninstall({ appId: 'Example' })
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('is found by its entry under Installed apps, since it has no receipt', async function () {
    if (!isWindows) skip(this, 'needs Windows: npm run test:windows')
    const { redirectRoot } = require('../support/win32')
    const plan = planFor(at('chosen'), { mode: 'user', uninstallCommand: 'x' })
    callRelease(needRelease(this, 1), { base: at(), hive }, [['install', plan]])
    redirectRoot('HKCU', hive)
    try {
      assert.equal((await findInstallation('Example')).dir, at('chosen'))
      const { dir, previous } = await installerIn(at)({}, { defaultDir: at('app'), uninstallCommand: 'x' })
      assert.deepEqual([dir, previous.mode], [at('chosen'), 'user'])
      await uninstall({ appId: 'Example' })
      assert.equal(await findInstallation('Example'), undefined)
    } finally {
      redirectRoot('HKCU')
    }
  })
})
