// The two ways for an installation by the real Setup to end with us.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { findInstallation, install, readInstallation, uninstall } = require('../..')
const { writeTree } = require('./support')
const { APP_ID, listings } = require('./takeover-scene')

const uninstallerFilesIn = (folder) => fs.readdirSync(folder).filter((name) => name.startsWith('unins'))

/** Without the two that the scene has `uninstall` pass over: a missing program, and a file that others share. */
const unexpectedIn = ({ skipped }) => skipped.filter(({ target }) => !/(missing\.exe|theirs\.dll)$/.test(target))

/** Setup's uninstaller runs the commands in the order of the script, and once however often Setup has run. */
function assertRemovedAsBySetup(scene, filesLeft) {
  scene.assertNothingLeft(filesLeft)
  assert.deepEqual(scene.commandsRun(), ['"a  b"', 'last'])
}

/** Finds what Setup has installed in `mode`, upgrades it with a plan that has `changes`, and uninstalls once. */
async function upgradeAndUninstall(scene, mode, changes = {}) {
  const dir = scene.dir()
  const previous = {
    ...{ appId: APP_ID, appName: 'Sample', appVersion: '1.2.3', dir, mode },
    ...{ language: 'other', type: 'custom', components: ['main'], tasks: ['menu'], installer: 'inno' },
  }
  assert.deepEqual([await findInstallation(APP_ID), await readInstallation(dir)], [previous, previous])
  const setupsListings = listings()

  const plan = scene.plan({ mode, ...changes })
  const result = await install(plan)
  assert.deepEqual([result.dir, result.previous, result.skipped], [dir, previous, []])
  assert.equal(fs.readFileSync(join(dir, 'kept.txt'), 'latin1'), 'two')
  assert.ok(fs.existsSync(join(dir, 'old', 'Grüße.txt')))
  if (plan.uninstallCommand) assert.deepEqual([uninstallerFilesIn(dir), listings().length], [[], 1])
  else assert.deepEqual([uninstallerFilesIn(dir), listings()], [['unins000.dat', 'unins000.exe'], setupsListings])
  const { installer, appVersion } = await readInstallation(dir)
  assert.deepEqual([installer, appVersion, scene.commandsRun()], ['inno-native', '2.0', []])

  scene.useProgram()
  assert.deepEqual(unexpectedIn(await uninstall(dir)), [])
  assertRemovedAsBySetup(scene)
  assert.equal(await findInstallation(APP_ID), undefined)
}

/** Removes what Setup has installed without an upgrade, after the user has added one file and changed another. */
async function uninstallDirectly(scene) {
  scene.useProgram()
  writeTree(scene.dir(), { 'mine.txt': 'mine', 'kept.txt': 'edited' })
  const result = await uninstall({ appId: APP_ID })
  assert.deepEqual(unexpectedIn(result), [{ target: join(scene.dir(), 'kept.txt'), reason: 'it has changed' }])
  assert.ok(result.kept.includes(join(scene.dir(), 'mine.txt')))
  assertRemovedAsBySetup(scene, { 'vendor/app/mine.txt': 'mine', 'vendor/app/kept.txt': 'edited' })
}

module.exports = { assertRemovedAsBySetup, unexpectedIn, uninstallDirectly, uninstallerFilesIn, upgradeAndUninstall }
