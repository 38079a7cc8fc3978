// Unlike a kill, a power cut also loses whatever was written and not flushed.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { findInstallation, install, recover, uninstall, verifyInstallation } = require('../..')
const { seam } = require('../../dist/core/seam')
const { need, skip } = require('../support/tools')
const { useVolume } = require('../support/volumes')
const { fail } = require('./faults')
const { atStep } = require('./scenario')
const { everythingIn, pack, planFor, snapshot, writeTree } = require('./support')

const versions = {
  1: {
    'app.bin': '1'.repeat(9000),
    same: 'same',
    'lib/a-1.jar': '1',
    'old/deep/file': '1',
    turns: '1',
    'back/file': '1',
  },
  2: {
    'app.bin': '2'.repeat(9000),
    same: 'same',
    'lib/a-2.jar': '2',
    'new/deep/file': '2',
    'turns/file': '2',
    back: '2',
  },
}

/** Leaves out what differs between two runs: a journal's bytes, a receipt's ids, and the time of an edit. */
function comparable(state) {
  const withoutIds = (text) => text.replaceAll(/^\w{16} |"(id|time)":"[^"]*"/gm, '')
  return Object.fromEntries(
    Object.entries(state).map(([name, item]) => {
      if (!Array.isArray(item)) return [name, item]
      const [text, mode] = item
      if (name.endsWith('/journal')) return [name, mode]
      return [name, name.startsWith('receipts/') || name.endsWith('.ini') ? [withoutIds(text), mode] : item]
    }),
  )
}

/** A record that was being written may be there as zeros. Readers ignore that, and the next writer cuts it off. */
function withoutTornRecord(state) {
  const journal = state['vendor/app/.inno-native/journal']
  if (journal) journal[0] = journal[0].slice(0, journal[0].lastIndexOf('\n') + 1)
  return state
}

describe('install: a power cut', () => {
  const { at, mount } = useVolume()
  let volume
  const machine = (...names) => volume.at('machine', ...names)
  const dir = () => machine('vendor', 'app')

  beforeEach(function () {
    if (process.platform !== 'linux') skip(this, 'only ext4 can pretend a power cut')
    volume = need(this, mount('ext4'), 'root, mkfs.ext4 and a loop device')
    seam.receiptsFolder = machine('receipts')
    for (const [version, files] of Object.entries(versions)) {
      const source = writeTree(at(`src${version}`), files)
      for (const name of Object.keys(files)) fs.utimesSync(`${source}/${name}`, version * 1e8, version * 1e8)
      fs.symlinkSync(`lib/a-${version}.jar`, `${source}/link`)
    }
    fs.chmodSync(at('src2', 'same'), 0o755)
    pack(at('src2'), at('payload.7z'))
  })
  afterEach(() => (seam.onStep = undefined))

  function installVersion(version, isPacked) {
    const everything = everythingIn(isPacked ? undefined : at(`src${version}`))
    const program = isPacked ? 'app.bin' : at(`src${version}`, 'app.bin')
    return install(
      planFor(undefined, {
        ...{ appVersion: `${version}.0`, defaultDir: dir(), removeObsolete: true },
        payload: isPacked ? at('payload.7z') : undefined,
        files: [everything, { source: program, destDir: machine('shared'), destName: `app-${version}.bin` }],
        ini: [
          { filename: machine('user.ini'), section: 'u', key: 'k', value: `${version}`, flags: ['uninsdeleteentry'] },
        ],
      }),
    )
  }

  const operations = {
    'a first install': { isFirst: true, run: () => installVersion(1), version: '1.0' },
    'a first install from a payload': { isFirst: true, run: () => installVersion(2, true), version: '2.0' },
    'an upgrade': { run: () => installVersion(2), version: '2.0' },
    'an upgrade from a payload': { run: () => installVersion(2, true), version: '2.0' },
    'an uninstall': { run: () => uninstall(dir()) },
  }

  async function reset({ isFirst }) {
    fs.rmSync(machine(), { recursive: true, force: true })
    writeTree(machine(), { 'user.ini': '; mine\n[u]\n', 'receipts/': '' })
    if (!isFirst) await installVersion(1)
    volume.sync()
    return snapshot(machine())
  }

  /** Cuts the power before the step of that number, or once the call has resolved. Then it starts up and recovers. */
  async function runWithCut({ run }, number, commitsNames) {
    let isCut = false
    function cut() {
      if (commitsNames) volume.commitNames()
      volume.cutPower()
      isCut = true
    }
    function die(step) {
      if (!isCut) cut()
      fail(step)
    }
    if (number !== undefined) atStep(number, die, true)
    await run().catch((error) => assert.ok(isCut, error))
    seam.onStep = undefined
    if (!isCut) cut()
    volume.restart()
    await recover(dir())
    assert.equal(await recover(dir()), 'clean')
  }

  for (const [name, operation] of Object.entries(operations)) {
    for (const commitsNames of [false, true]) {
      const survivors = commitsNames ? 'all names but only flushed data' : 'only what was flushed'
      it(`in or after ${name} leaves the old or the new version, if the disk has ${survivors}`, async () => {
        await reset(operation)
        const steps = atStep(-1)
        await operation.run()
        seam.onStep = undefined
        const after = comparable(snapshot(machine()))
        const commit = steps.indexOf('sync commit')
        assert.ok(commit > 10)

        for (const number of [...steps.keys(), undefined]) {
          const before = await reset(operation)
          await runWithCut(operation, number, commitsNames)
          const where = number === undefined ? 'after the call' : `before step ${number}: ${steps[number]}`
          const state = withoutTornRecord(snapshot(machine()))
          const version = (await findInstallation('Example'))?.appVersion
          // A commit that is written but not yet flushed may have reached the disk.
          const isOld = number < commit || (number === commit && version !== operation.version)
          if (isOld) assert.deepEqual({ where, ...state }, { where, ...before })
          else
            assert.deepEqual({ where, version, ...comparable(state) }, { where, version: operation.version, ...after })
          if (version) assert.ok((await verifyInstallation(dir())).ok, where)
        }
        console.log(`      (${steps.length + 1} cuts)`)
      })
    }
  }
})
