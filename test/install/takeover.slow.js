const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { install, uninstall } = require('../..')
const { isccVersions } = require('../support/tools')
const { withFileDenied } = require('../support/win32')
const { writeTree } = require('./support')
const {
  assertRemovedAsBySetup,
  uninstallDirectly,
  uninstallerFilesIn,
  upgradeAndUninstall,
} = require('./takeover-cases')
const { APP_ID, listings, useTakeoverScene } = require('./takeover-scene')

describe('taking over from each real Setup', () => {
  const scene = useTakeoverScene()
  const { at, dir } = scene

  for (const version of isccVersions) {
    describe(version, () => {
      for (const [mode, bitness, changes] of [
        ['admin', 64, () => ({ mode: 'user' })],
        ['admin', 32, () => ({ dir: undefined, defaultDir: at('machine', 'elsewhere') })],
        ['user', 64, () => ({ uninstallCommand: undefined })],
        ['user', 32, () => ({ mode: 'admin', bitness: 32 })],
      ]) {
        it(`upgrades what two runs in ${bitness}-bit ${mode} mode installed`, async function () {
          const runAgain = await scene.runRealSetup(this, version, { mode, bitness })
          await runAgain()
          await upgradeAndUninstall(scene, mode, changes())
        })
      }

      it('uninstalls without an upgrade, and does not report [Code] that only installs', async function () {
        const code = 'function InitializeSetup: Boolean; begin Result := True; end;'
        await scene.runRealSetup(this, version, { code })
        await uninstallDirectly(scene)
      })

      it('reports [Code] for uninstalling', async function () {
        // From version 6 on, an attribute can make a function of any name handle an event.
        const name = version.startsWith('5')
          ? 'function InitializeUninstall'
          : "<event('InitializeUninstall')>\nfunction Ask"
        await scene.runRealSetup(this, version, { code: `${name}: Boolean; begin Result := True; end;` })
        const { skipped } = await uninstall({ appId: APP_ID })
        assert.match(skipped.map(({ reason }) => reason).join(), /\[Code\]/)
        assertRemovedAsBySetup(scene)
      })
    })
  }

  const latest = isccVersions.at(-1)

  it('adopts what the oldest Setup installed and the newest upgraded', async function () {
    for (const version of [isccVersions[0], latest]) await scene.runRealSetup(this, version)
    await upgradeAndUninstall(scene, 'admin')
  })

  it('adopts the two logs of a program that changed its mode and bitness', async function () {
    await scene.runRealSetup(this, latest, { mode: 'user', bitness: 32 })
    await scene.runRealSetup(this, latest)
    assert.deepEqual([uninstallerFilesIn(dir()).length, listings().length], [4, 2])
    await upgradeAndUninstall(scene, 'admin')
  })

  it('adopts a log that lies outside {app}', async function () {
    await scene.runRealSetup(this, latest, { directives: { UninstallFilesDir: at('machine', 'uninstallers') } })
    assert.equal((await install(scene.plan())).previous.installer, 'inno')
    assert.equal(fs.existsSync(at('machine', 'uninstallers', 'unins000.dat')), false)
    await uninstall(dir())
    assertRemovedAsBySetup(scene)
  })

  it('adopts a program that has no Installed apps entry', async function () {
    await scene.runRealSetup(this, latest, { mode: 'user', directives: { CreateUninstallRegKey: 'no' } })
    const { appVersion, mode, language } = (await install(scene.plan({ mode: 'user' }))).previous
    assert.deepEqual([appVersion, mode, language], ['', 'user', 'other'])
    await uninstall(dir())
    assertRemovedAsBySetup(scene)
  })

  it("counts shared files once, however many upgrades find Setup's log still there", async function () {
    const runAgain = await scene.runRealSetup(this, latest)
    const upgrade = () => install(scene.plan({ uninstallCommand: undefined }))
    await upgrade()
    await upgrade()
    await runAgain()
    await upgrade()
    await uninstall(dir())
    assertRemovedAsBySetup(scene)
  })

  it('removes what Setup has installed over a version of ours', async function () {
    const shared = { source: at('src', 'one'), destDir: at('machine', 'common'), destName: 'theirs.dll' }
    writeTree(at('src'), { one: 'one' })
    await install(
      scene.plan({ files: [...scene.plan().files, { ...shared, flags: ['sharedfile', 'onlyifdoesntexist'] }] }),
    )
    await scene.runRealSetup(this, latest)
    await uninstall(dir())
    assertRemovedAsBySetup(scene)
  })

  it("does not let a user's entry choose the folder of a program for all users", async function () {
    await scene.runRealSetup(this, latest, { mode: 'user' })
    await withFileDenied(join(dir(), 'unins000.dat'), 0, () => {})
    const elsewhere = at('machine', 'elsewhere')
    const result = await install(scene.plan({ dir: undefined, defaultDir: elsewhere }))
    assert.deepEqual(
      [result.dir, result.previous, result.skipped.map(({ target }) => target)],
      [elsewhere, undefined, [dir()]],
    )
    await uninstall(elsewhere)
    await uninstall({ appId: APP_ID }, { trustJournal: true })
    assertRemovedAsBySetup(scene)
  })

  it("removes the entry of a program whose log is gone, and none of that program's files", async function () {
    await scene.runRealSetup(this, latest, { mode: 'user' })
    fs.rmSync(join(dir(), 'unins000.dat'))
    await uninstall({ appId: APP_ID })
    assert.deepEqual([listings(), fs.existsSync(join(dir(), 'kept.txt'))], [[], true])
  })
})
