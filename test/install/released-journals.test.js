const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join, resolve } = require('node:path')
const { getFolderPath, getWindowsVersion, install, registry } = require('../..')
const { isWindows, sanitizer, skip } = require('../support/tools')
const { api, onlyOnWindows } = require('../support/win32')
const { needElevation } = require('../system/support')
const { buildServer, writeTypeLibrary } = require('./components')
const { useScenario } = require('./faults')
const { describeTakingOver, histories, journalOf, ReleasedScenario } = require('./released-journals')
const { Scenario } = require('./scenario')
const { runScript } = require('./support')

const SHARED_DLLS = 'HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\SharedDLLs'
const FONTS = 'Software\\Microsoft\\Windows NT\\CurrentVersion\\Fonts'

const installedFont = () =>
  (registry.values(`HKLM\\${FONTS}`) ?? [])
    .map(({ data }) => resolve(getFolderPath('fonts'), String(data)))
    .find((path) => /\.ttf$/i.test(path) && fs.existsSync(path))

/** Adds the steps and items that need regsvr32, a font or HKLM. */
class ScenarioWithComponents extends Scenario {
  prepare() {
    super.prepare()
    // regsvr32 is another process, to which HKCU is the real one.
    fs.writeFileSync(join(this.base, 's.dll'), buildServer(`${this.hive.slice('HKCU\\'.length)}\\Software\\Server`))
    this.typeLibrary = writeTypeLibrary(join(this.base, 't.tlb'))
    this.sharedFile = join(this.machine, 'shared', 'app.ini')
    // Otherwise the first run would have one step more than the others.
    registry.createKey(SHARED_DLLS)
  }

  plan(version) {
    const plan = super.plan(version)
    const file = (source, flag, rest) => ({
      source: resolve(this.base, source),
      destDir: '{app}',
      flags: ['external', flag],
      ...rest,
    })
    plan.files.push(
      file('s.dll', 'regserver'),
      file('t.tlb', 'regtypelib'),
      file(installedFont(), 'ignoreversion', { destName: 'f.ttf', fontInstall: 'inno-native test' }),
      file(`src${version}/app.ini`, 'sharedfile', { destDir: join(this.machine, 'shared') }),
    )
    plan.ini.push({ filename: '{app}/own.ini', section: 's', key: 'k', value: '', flags: ['uninsdeletesection'] })
    plan.registry.push({ key: 'HKCU\\Software\\Example', permissions: ['everyone-read'] })
    return {
      ...plan,
      dirs: [{ name: join(this.machine, 'shared'), attribs: ['hidden'], permissions: ['everyone-modify'] }],
      uninstallDelete: [{ type: 'files', name: '{app}/*.log' }],
      uninstallRun: [runScript("require('fs').writeFileSync(process.argv[1], '')", { args: ['{app}/ran.log'] })],
    }
  }

  async reset(operation) {
    this.clearMachineKeys()
    await super.reset(operation)
  }

  clearMachineKeys() {
    registry.deleteValue(SHARED_DLLS, this.sharedFile)
    registry.deleteKey(this.typeLibrary, { recursive: true })
  }

  close() {
    super.close()
    this.clearMachineKeys()
  }

  async state() {
    const state = await super.state()
    // A program that `uninstall` has run is not undone by a rollback.
    delete state.files['vendor/app/ran.log']
    for (const name of ['f.ttf', 's.dll', 't.tlb']) state.files[`vendor/app/${name}`] &&= 'binary'
    return {
      ...state,
      attributes: api('kernel32', 'uint GetFileAttributesW(str16)')(join(this.machine, 'shared')),
      users: registry.get(SHARED_DLLS, this.sharedFile),
      hasTypeLibrary: registry.hasKey(`${this.typeLibrary}\\1.0\\0`),
    }
  }
}

describe('journals that the release of version 1 wrote', function () {
  this.timeout(600_000)

  describe('with files, INI files, and on Windows the registry, PATH and shortcuts', () => {
    const scenarioOf = useScenario()
    // released-journals.slow.js tries every step in every way.
    describeTakingOver(
      scenarioOf,
      isWindows || sanitizer ? { recover: 101 } : { recover: 5, upgrade: 17, uninstall: 17 },
    )

    it('are left as they were by an upgrade that fails, so that the release can still remove its program', async function () {
      const scenario = scenarioOf()
      const released = new ReleasedScenario(this, scenario)
      const removed = await released.stateAfter(['install', 'uninstall'])
      await released.play(['install'])
      const journal = journalOf(scenario)
      await assert.rejects(install({ ...scenario.plan(2), run: [{ filename: '{app}/none' }] }), { code: 'ENOENT' })
      assert.equal(journalOf(scenario), journal)
      released.call(['uninstall'])
      assert.deepEqual(await scenario.state(), removed)
    })
  })

  describe('with every kind of step and item', () => {
    onlyOnWindows()
    before(function () {
      needElevation(this)
      if (getWindowsVersion().architecture !== 'x64') skip(this, 'the test server is x64 code')
      if (!installedFont()) skip(this, 'needs an installed TrueType font')
    })
    const scenarioOf = useScenario(ScenarioWithComponents)

    it('are rolled back from the last step before the commit, upgraded and uninstalled', async function () {
      const released = new ReleasedScenario(this, scenarioOf())
      let journals = ''
      for (const history of histories) {
        const steps = await released.play(history)
        journals += await released.takeOver(history, steps, steps.indexOf('write commit'), ['recover', 'uninstall'])
      }
      const steps = await released.play(['install'])
      await released.takeOver(['install'], steps, steps.length, ['upgrade', 'uninstall'])
      const namesOf = (tag) => [...new Set(journals.match(new RegExp(`(?<="${tag}":")[^"]+`, 'g')))].sort().join(' ')
      assert.equal(
        namesOf('op'),
        'access add attributes create-key delete-key key-access load-font mkdir path register remove replace ' +
          'unload-font unregister value',
      )
      assert.equal(namesOf('kind'), 'app delete dir file font home ini ini-file path registration registry run shared')
    })
  })
})
