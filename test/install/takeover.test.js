const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { install, uninstall } = require('../..')
const { isccVersions } = require('../support/tools')
const { withFileDenied } = require('../support/win32')
const { runUninstaller } = require('./real-setup')
const { writeTree } = require('./support')
const {
  assertRemovedAsBySetup,
  unexpectedIn,
  uninstallDirectly,
  uninstallerFilesIn,
  upgradeAndUninstall,
} = require('./takeover-cases')
const { APP_ID, listings, useTakeoverScene } = require('./takeover-scene')

const LATEST = isccVersions.at(-1)

describe('taking over from the real Setup', function () {
  this.timeout(300_000)
  const scene = useTakeoverScene()
  const { at, dir } = scene
  const log = () => join(dir(), 'unins000.dat')

  // takeover.slow.js has these and more with each Setup.
  const upgrades = [
    [isccVersions[0], 'that ran twice in 32-bit mode, by a 64-bit plan', { twice: true, bitness: 32 }, () => ({})],
    ['6.0.5', 'for one user, by a plan for all', { mode: 'user' }, () => ({ mode: 'admin' })],
    [LATEST, 'by defaultDir', {}, () => ({ dir: undefined, defaultDir: at('machine', 'elsewhere') })],
  ]
  for (const [version, name, { twice, ...setup }, changes] of upgrades) {
    it(`upgrades an installation of ${version} ${name}, and one uninstall leaves nothing`, async function () {
      const runAgain = await scene.runRealSetup(this, version, setup)
      if (twice) await runAgain()
      await upgradeAndUninstall(scene, setup.mode ?? 'admin', changes())
    })
  }

  it("uninstalls by appId without an upgrade, and keeps the user's files", async function () {
    await scene.runRealSetup(this, LATEST)
    await uninstallDirectly(scene)
  })

  it('removes obsolete files, unless the user has changed them', async function () {
    await scene.runRealSetup(this, LATEST)
    writeTree(dir(), { 'help.chm': 'edited' })
    const { removed } = await install(scene.plan({ removeObsolete: true }))
    assert.ok(removed.includes(join(dir(), 'old', 'Grüße.txt')))
    assert.equal(fs.existsSync(join(dir(), 'old', 'Grüße.txt')), false)
    await uninstall(dir())
    scene.assertNothingLeft({ 'vendor/app/help.chm': 'edited' })
  })

  it("restores all when the upgrade fails, so that Setup's uninstaller still works", async function () {
    await scene.runRealSetup(this, LATEST, { bitness: 32 })
    const before = scene.state()
    const failing = scene.plan({ removeObsolete: true, run: [{ filename: at('missing.exe') }] })
    await assert.rejects(install(failing), { code: 'ENOENT' })
    assert.deepEqual(scene.state(), before)
    // Setup's uninstaller would leave this file, empty.
    fs.rmSync(join(dir(), 'own.ini'))
    await runUninstaller(dir(), at('uninstall.log'))
    assertRemovedAsBySetup(scene)
  })

  it('says that it cannot run the [Code] for uninstalling', async function () {
    const code = 'procedure CurUninstallStepChanged(Step: TUninstallStep); begin end;'
    await scene.runRealSetup(this, LATEST, { code })
    for (const skipped of [await install(scene.plan()), await uninstall(dir())].map(unexpectedIn)) {
      assert.deepEqual(
        skipped.map(({ target }) => target),
        [log()],
      )
      assert.match(skipped[0].reason, /\[Code\]/)
    }
    assertRemovedAsBySetup(scene)
  })

  it('does not act on a log that an ordinary user could edit', async function () {
    await scene.runRealSetup(this, LATEST)
    await withFileDenied(log(), 0, () => {})
    const before = scene.state()
    await assert.rejects(uninstall({ appId: APP_ID }), { code: 'EACCES', message: /ordinary user/ })
    assert.deepEqual(scene.state(), before)

    const { skipped } = await install(scene.plan({ removeObsolete: true }))
    assert.deepEqual(
      skipped.map(({ target }) => target),
      [log()],
    )
    assert.match(skipped[0].reason, /ordinary user/)
    await uninstall(dir())
    assert.deepEqual([scene.commandsRun(), uninstallerFilesIn(dir())], [[], ['unins000.dat', 'unins000.exe']])
    assert.ok(fs.existsSync(join(dir(), 'old', 'Grüße.txt')))

    await uninstall({ appId: APP_ID, dir: dir() }, { trustJournal: true })
    assertRemovedAsBySetup(scene)
    assert.deepEqual(listings(), [])
  })
})
