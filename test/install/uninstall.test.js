const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, everythingIn, planFor, readTree, relativeTo, writeTree } = require('./support')

describe('uninstall', () => {
  const at = useScratch()
  let version = 0
  const installTree = (files, rest, ...flags) =>
    install(planFor(at('app'), { files: [everythingIn(writeTree(at(`src${++version}`), files), ...flags)], ...rest }))
  async function remove(options, dir = at('app')) {
    const { removed, kept } = await uninstall(dir, options)
    return { removed: relativeTo(dir, removed), kept: relativeTo(dir, kept) }
  }

  it('removes the files of every version, and the folders that were made for them', async () => {
    const dir = at('vendor', 'app')
    await installTree({ a: '1', 'only/in/one': '1', 'empty/': '' }, { dir })
    await installTree({ a: '2', b: '2' }, { dir })
    assert.deepEqual(await remove({}, dir), { removed: ['a', 'b', 'only/in/one'], kept: [] })
    assert.ok(fs.readdirSync(at()).every((name) => name.startsWith('src')))
  })

  it('removes the other folders although one has a name that the OS refuses', async () => {
    const uninstallDelete = ['*', 'x'.repeat(300)].map((name) => ({ type: 'dirifempty', name: `{app}/deep/${name}` }))
    await installTree({ 'deep/a': '1' }, { uninstallDelete })
    assert.deepEqual([await remove(), fs.existsSync(at('app'))], [{ removed: ['deep/a'], kept: [] }, false])
  })

  it('keeps and reports what the user added or changed, even at the same size and time', async () => {
    await installTree({ same: 's', 'sub/edited': 'abc', gone: 'g', 'now-folder': 'f' })
    const { mtime } = fs.statSync(at('app', 'sub', 'edited'))
    for (const name of ['gone', 'now-folder']) fs.rmSync(at('app', name))
    const theirs = { 'sub/edited': 'xyz', 'saves/1': 'save', 'now-folder/x': 'x' }
    writeTree(at('app'), theirs)
    fs.utimesSync(at('app', 'sub', 'edited'), mtime, mtime)
    assert.deepEqual(await remove(), { removed: ['same'], kept: ['now-folder/x', 'saves/1', 'sub/edited'] })
    assert.deepEqual(readTree(at('app')), theirs)
    assert.equal(fs.existsSync(at('app', '.inno-native')), false)
  })

  it('takes changed files with removeChanged, but never added ones', async () => {
    await installTree({ edited: 'e' })
    writeTree(at('app'), { edited: 'changed', added: 'a' })
    assert.deepEqual(await remove({ removeChanged: true }), { removed: ['edited'], kept: ['added'] })
  })

  it('leaves a folder that was there before, and a file that was skipped', async () => {
    writeTree(at('app'), { config: 'same', 'theirs/': '' })
    await installTree({ config: 'same', 'theirs/ours': 'o' }, {}, 'onlyifdoesntexist')
    assert.deepEqual(await remove(), { removed: ['theirs/ours'], kept: ['config'] })
    assert.deepEqual(readTree(at('app')), { config: 'same', 'theirs/': '' })
  })

  it('still removes a file that an upgrade skipped', async () => {
    for (const contents of ['1', '2']) await installTree({ config: contents }, {}, 'onlyifdoesntexist')
    assert.deepEqual(await remove(), { removed: ['config'], kept: [] })
  })

  it('takes the work of afterInstall for part of the installation', async () => {
    const files = [
      { ...everythingIn(writeTree(at('src'), { a: 'a' })), afterInstall: (path) => fs.appendFileSync(path, '!') },
    ]
    await install(planFor(at('app'), { files }))
    assert.deepEqual(await remove(), { removed: ['a'], kept: [] })
  })

  it('follows the unins flags', async () => {
    writeTree(at(), { 'src/f': 'f', 'app/always/': '' })
    const entry = (destName, rest) => ({ source: at('src', 'f'), destDir: '{app}', destName, ...rest })
    const files = [
      entry('never', { flags: ['uninsneveruninstall'] }),
      entry('locked'),
      entry('marked', { attribs: ['readonly'] }),
      entry('unlocked', { flags: ['uninsremovereadonly'] }),
    ]
    const dirs = [
      { name: '{app}/always', flags: ['uninsalwaysuninstall'] },
      { name: '{app}/stays', flags: ['uninsneveruninstall'] },
    ]
    await install(planFor(at('app'), { files, dirs }))
    for (const name of ['locked', 'unlocked']) fs.chmodSync(at('app', name), 0o444)
    assert.deepEqual(await remove(), { removed: ['marked', 'unlocked'], kept: ['locked', 'never'] })
    assert.deepEqual(readTree(at('app')), { never: 'f', locked: 'f', 'stays/': '' })
  })

  it('deletes what uninstallDelete names', async () => {
    const uninstallDelete = [
      { type: 'files', name: '{app}/*.log' },
      { type: 'filesandordirs', name: '{app}/cache' },
      { type: 'dirifempty', name: '{app}/logs' },
    ]
    await installTree({}, { uninstallDelete, files: [] })
    writeTree(at('app'), { 'a.log': '', 'cache/deep/x': '', 'logs/': '' })
    assert.deepEqual(await remove(), { removed: ['a.log', 'cache/deep/x'], kept: [] })
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('does not delete through a link that took the place of a folder', async function () {
    if (isWindows) skip(this, 'Unix modes and symbolic links')
    await installTree({ 'lib/x': 'x' }, { uninstallDelete: [{ type: 'filesandordirs', name: '{app}/lib/*' }] })
    fs.renameSync(at('app', 'lib'), at('victim'))
    fs.symlinkSync(at('victim'), at('app', 'lib'))
    assert.deepEqual(await remove({ removeChanged: true }), { removed: [], kept: ['lib'] })
    assert.deepEqual(readTree(at('victim')), { x: 'x' })
  })

  it('acts on a copy of the folder without touching what belongs to the original', async () => {
    writeTree(at('src'), { a: 'a' })
    const files = ['{app}', at('outside')].map((destDir) => ({ source: at('src', 'a'), destDir }))
    await install(planFor(at('app'), { files }))
    fs.cpSync(at('app'), at('copy'), { recursive: true })
    assert.deepEqual(await remove({}, at('copy')), { removed: ['a'], kept: [] })
    assert.deepEqual(readTree(at()), { 'app/a': 'a', 'outside/a': 'a', 'src/a': 'a' })
  })

  it('says so when nothing is installed', async () => {
    writeTree(at('app'), { a: 'a' })
    for (const dir of [at('app'), at('none')])
      await assertRefused(at(), () => uninstall(dir), { code: 'ENOENT', path: dir })
  })
})
