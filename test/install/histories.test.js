// Short histories in which the user, an upgrade or another program leaves the uninstall log behind the disk.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install, uninstall, verifyInstallation } = require('../..')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { fail } = require('./faults')
const { everythingIn, planFor, readTree, writeTree } = require('./support')

describe('install: histories', () => {
  const at = useScratch()
  let version = 0
  const installTree = (files, rest) =>
    install(planFor(at('app'), { files: [everythingIn(writeTree(at(`src${++version}`), files))], ...rest }))

  it('forgets a file or folder that the user deleted, once an upgrade puts the other kind there', async () => {
    await installTree({ file: '1', 'folder/inside': '1' })
    for (const name of ['file', 'folder']) fs.rmSync(at('app', name), { recursive: true })
    await installTree({ 'file/inside': '2', folder: '2' })
    assert.deepEqual(readTree(at('app')), { 'file/inside': '2', folder: '2' })
    assert.deepEqual(await verifyInstallation(at('app')), { ok: true, missing: [], changed: [] })
    assert.deepEqual([(await uninstall(at('app'))).skipped, fs.existsSync(at('app'))], [[], false])
  })

  it("takes a folder for the user's if they made it after an upgrade had removed ours", async () => {
    await installTree({ a: '1', 'old/deep/file': '1' })
    await installTree({ a: '2' }, { removeObsolete: true })
    writeTree(at('app'), { 'old/deep/': '' })
    await uninstall(at('app'))
    assert.deepEqual(readTree(at('app')), { 'old/deep/': '' })
  })

  const plugIn = () => ({ appId: 'PlugIn', sharedDir: true, dir: undefined, defaultDir: at('app') })

  it('removes a plug-in by its receipt after the folder was deleted and the host installed again', async () => {
    const files = [{ ...everythingIn(writeTree(at('outside'), { file: '1' })), destDir: at('common') }]
    await install(planFor(undefined, { ...plugIn(), files }))
    fs.rmSync(at('app'), { recursive: true })
    await installTree({ a: '1' })
    assert.deepEqual((await uninstall({ appId: 'PlugIn' })).removed, [at('common', 'file')])
    assert.deepEqual([readTree(at('app')), fs.readdirSync(at('app', '.inno-native'))], [{ a: '1' }, ['journal']])
    await assert.rejects(uninstall({ appId: 'PlugIn', dir: at('app') }), { code: 'ENOENT' })
  })

  it('does not list as kept a file of two programs that is gone', async () => {
    await installTree({ both: '1' })
    await installTree({ both: '1' }, plugIn())
    fs.rmSync(at('app', 'both'))
    assert.deepEqual((await uninstall(at('app'))).kept, [])
  })

  it("leaves a plug-in's empty folder in an upgrade that has nothing else to remove", async () => {
    await installTree({ a: '1', 'plugins/': '' })
    await installTree({ 'plugins/': '' }, plugIn())
    await installTree({ a: '2' }, { removeObsolete: true })
    assert.deepEqual(readTree(at('app')), { a: '2', 'plugins/': '' })
  })

  it('removes an obsolete folder that only the receipt knew of', async () => {
    await installTree({ a: '1' }, { defaultDir: at('app'), dirs: [at('common')] })
    fs.rmSync(at('app'), { recursive: true })
    await installTree({ a: '2' }, { removeObsolete: true })
    assert.equal(fs.existsSync(at('common')), false)
  })

  it('gives a file of two programs to the one whose contents it has, whichever was upgraded last', async () => {
    await installTree({ both: 'host' })
    await installTree({ both: 'plug-in' }, plugIn())
    await installTree({ other: 'host' })
    assert.deepEqual((await uninstall(at('app'), { dryRun: true, removeChanged: true })).kept, [at('app', 'both')])
    assert.deepEqual((await uninstall({ appId: 'PlugIn' })).removed, [at('app', 'both')])
    await uninstall(at('app'))
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('does not list as kept what it has set aside and could not delete yet', async () => {
    const files = [{ ...everythingIn(writeTree(at('outside'), { file: '1' })), destDir: at('common') }]
    await install(planFor(at('app'), { files }))
    seam.onStep = (step) => step.startsWith(`remove-tree ${at('common')}`) && fail(step)
    const { kept } = await uninstall(at('app')).finally(() => (seam.onStep = undefined))
    assert.deepEqual([kept, fs.readdirSync(at('common')).length], [[], 1])
  })
})
