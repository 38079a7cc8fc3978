// Scenarios with the steps that only an application's later life has. scenario.js has the plain one.
const fs = require('node:fs')
const { join } = require('node:path')
const { install, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { isWindows } = require('../support/tools')
const { Scenario } = require('./scenario')
const { everythingIn, pack, planFor, writeTree } = require('./support')

const versions = {
  1: { same: 's', 'Lib/same': 's', 'old/gone': '1', 'to-folder': '1', 'to-file/x': '1' },
  2: { same: 's', 'lib/same': 's', 'to-folder/x': '2', 'to-file': '2' },
}
const KEY = 'HKCU\\Software\\Example'

const windowsEntries = (version) => ({
  bitness: version === 1 ? 32 : undefined,
  uninstallCommand: '"{app}\\same"',
  path: [`{app}\\bin${version}`, 'C:\\One'],
  icons: [{ name: `{app}\\..\\..\\menu\\Example ${version}`, filename: '{app}\\same' }],
  registry: [{ key: KEY, name: `v${version}`, data: 'x', flags: ['uninsdeletevalue'] }],
})

/** Obsolete files, files that turn into folders, unchanged ones, another letter case, a shared PATH entry, a receipt. */
class LifeScenario extends Scenario {
  constructor(base, hive) {
    super(base, hive)
    seam.receiptsFolder = join(this.machine, 'receipts')
  }

  prepare() {
    for (const [version, files] of Object.entries(versions)) {
      const source = writeTree(join(this.base, `src${version}`), files)
      for (const name of Object.keys(files)) fs.utimesSync(join(source, name), 1e9 * version, 1e9 * version)
      fs.chmodSync(join(source, 'same'), version === '1' ? 0o644 : 0o755)
    }
    pack(join(this.base, 'src2'), join(this.base, 'payload.7z'))
  }

  plan(version) {
    const source = version === 1 ? join(this.base, 'src1') : undefined
    const outside = {
      source: join(source ?? '', 'same'),
      destDir: join(this.machine, 'shared'),
      destName: `v${version}`,
    }
    return planFor(undefined, {
      ...{ defaultDir: this.dir, appVersion: `${version}.0`, mode: 'user', removeObsolete: true },
      payload: source ? undefined : join(this.base, 'payload.7z'),
      files: [everythingIn(source, 'ignoreversion'), { ...outside, attribs: ['readonly'] }],
      ...(isWindows && windowsEntries(version)),
    })
  }

  run(operation, options) {
    return operation === 'uninstall' ? uninstall({ appId: 'Example' }, options) : super.run(operation, options)
  }

  /** A receipt's bytes hold an id and a time. */
  async state() {
    const { files, keys } = await super.state()
    for (const name of Object.keys(files)) if (/^receipts\/.*\/[0-9a-f-]+$/.test(name)) files[name] = ''
    return { files, keys }
  }
}

/** The user has deleted the folder of version 1, so all depends on its receipt. */
class DeletedScenario extends LifeScenario {
  async reset() {
    await super.reset('install')
    await install(this.plan(1))
    fs.rmSync(this.dir, { recursive: true })
  }
}

module.exports = { DeletedScenario, LifeScenario }
