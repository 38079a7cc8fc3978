const assert = require('node:assert/strict')
const fs = require('node:fs')
const fc = require('fast-check')
const { install, readInstallation, uninstall, verifyInstallation } = require('../..')
const { isLowerVersion } = require('../../dist/install/plan/versions')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, everythingIn, pack, planFor, readTree, relativeTo, snapshot, writeTree } = require('./support')
const { failing, installerIn, reasonsOf } = require('./versions')

describe('an upgrade', () => {
  const at = useScratch()
  const put = installerIn(at)
  const removedBy = ({ removed }) => relativeTo(at('app'), removed)
  const unchangedIn = ({ files }) =>
    relativeTo(
      at('app'),
      files.flatMap(({ path, unchanged }) => (unchanged ? path : [])),
    )
  const needUnix = (context) => isWindows && skip(context, 'Unix modes and symbolic links')
  const fromSource = (rest, options) =>
    install(planFor(at('app'), { files: [everythingIn(at('src'))], ...rest }), options)

  describe('with removeObsolete', () => {
    const clean = { removeObsolete: true }

    it('removes what earlier versions installed, and nothing that the user added or changed', async () => {
      await put({ 'a-1.jar': '1', 'old/deep/x': '1', edited: '1', 'mixed/x': '1', 'empty/': '' })
      assert.deepEqual(removedBy(await put({ 'a-2.jar': '2' })), [])
      writeTree(at('app'), { edited: 'mine', 'mixed/mine': 'mine' })
      const preview = await put({ 'a-3.jar': '3' }, clean, { dryRun: true })
      await assertRefused(at('app'), () => put({ 'a-3.jar': '3' }, { ...clean, ...failing }), { code: 'ENOENT' })
      const result = await put({ 'a-3.jar': '3' }, clean)
      assert.deepEqual(result, preview)
      assert.deepEqual(removedBy(result), ['a-1.jar', 'a-2.jar', 'mixed/x', 'old/deep/x'])
      assert.deepEqual(reasonsOf(result), { [at('app', 'edited')]: 'it has changed' })
      assert.deepEqual(readTree(at('app')), { 'a-3.jar': '3', edited: 'mine', 'mixed/mine': 'mine' })
      assert.deepEqual(await verifyInstallation(at('app')), { ok: false, missing: [], changed: ['edited'] })
      assert.deepEqual(removedBy(await uninstall(at('app'), { removeChanged: true })), ['a-3.jar', 'edited'])
    })

    it('keeps a file that an entry names and skips, or that an INI entry edits', async () => {
      await put({ settings: '1', 'a.ini': '[a]\n' })
      writeTree(at('other'), { settings: '2' })
      const files = [{ source: at('other', 'settings'), destDir: '{app}', flags: ['onlyifdoesntexist'] }]
      const ini = [{ filename: '{app}/a.ini', section: 'a', key: 'k', value: 'v' }]
      assert.deepEqual(removedBy(await put({}, { ...clean, files, ini })), [])
      assert.deepEqual(Object.keys(readTree(at('app'))), ['a.ini', 'settings'])
    })

    it('removes the files of a component that is no longer chosen', async () => {
      writeTree(at('other'), { help: 'h' })
      const rest = {
        ...clean,
        components: [{ name: 'help', types: ['full'] }],
        files: [{ source: at('other', 'help'), destDir: at('docs'), components: 'help' }],
      }
      await put({ a: 'a' }, rest)
      assert.deepEqual((await put({ a: 'a' }, rest, { components: [] })).removed, [at('docs', 'help')])
      assert.equal(fs.existsSync(at('docs')), false)
      assert.deepEqual(Object.keys(reasonsOf(await put({ a: 'a' }, rest))), ['plan.files[1]'])
    })

    it('does not take the new file for the old one, when a link makes them the same', async function () {
      needUnix(this)
      writeTree(at(), { 'real/': '', 'other/f': 'f' })
      fs.symlinkSync(at('real'), at('alias'))
      const into = (destDir) => ({ ...clean, files: [{ source: at('other', 'f'), destDir }] })
      await put({}, into(at('alias')))
      assert.deepEqual((await put({}, into(at('real')))).removed, [])
      assert.deepEqual(readTree(at('real')), { f: 'f' })
    })
  })

  describe('that needs a folder where a file is, or the reverse', () => {
    it('replaces our own, and can be rolled back', async () => {
      await put({ x: 'file', 'y/deep/z': 'z' })
      const next = { 'x/a': 'a', y: 'file' }
      await assertRefused(at('app'), () => put(next, failing), { code: 'ENOENT' })
      assert.deepEqual(removedBy(await put(next)), ['x', 'y/deep/z'])
      assert.deepEqual(readTree(at('app')), next)
      assert.equal((await verifyInstallation(at('app'))).ok, true)
      await uninstall(at('app'))
      assert.equal(fs.existsSync(at('app')), false)
    })

    it("never replaces the user's", async () => {
      await put({ x: 'file', 'y/z': 'z', 'w/z': 'z' })
      writeTree(at('app'), { x: 'edit', 'y/mine': '', 'w/mine/': '', own: '', 'folder/': '' })
      for (const [name, code] of Object.entries({
        'x/a': 'ENOTDIR',
        'own/a': 'ENOTDIR',
        y: 'EISDIR',
        w: 'EISDIR',
        folder: 'EISDIR',
      }))
        await assertRefused(at('app'), () => put({ [name]: '' }), { code, path: at('app', name.split('/')[0]) })
    })

    it('turns a folder into a link and back, and keeps what the link leads to', async function () {
      needUnix(this)
      await put({ 'lib/a': 'a' })
      fs.renameSync(at('src', 'lib'), at('src', 'lib64'))
      fs.symlinkSync('lib64', at('src', 'lib'))
      await fromSource({ removeObsolete: true })
      assert.deepEqual(readTree(at('app')), { lib: '-> lib64', 'lib64/a': 'a' })
      await put({ 'lib/a': 'a' }, { removeObsolete: true })
      assert.deepEqual(readTree(at('app')), { 'lib/a': 'a' })
    })

    it('takes over a new letter case, and gives the old one back', async () => {
      await put({ 'Lib/Same.js': 's', 'Lib/Other.js': '1' })
      const next = { 'lib/other.js': '2', 'lib/same.js': 's' }
      await assertRefused(at('app'), () => put(next, failing), { code: 'ENOENT' })
      await put(next, { removeObsolete: true })
      assert.deepEqual(readTree(at('app')), next)
    })
  })

  describe('of a file that is right already', () => {
    const indexOf = (name) => fs.statSync(at('app', name), { bigint: true }).ino

    for (const from of ['the disk', 'a payload']) {
      it(`from ${from} leaves it in place, and gives it the new time and mode`, async () => {
        await put({ same: 'same', differs: 'old' })
        const index = indexOf('same')
        writeTree(at('src'), { differs: 'new' })
        fs.utimesSync(at('src', 'same'), 1e9, 1e9)
        fs.chmodSync(at('src', 'same'), 0o750)
        const source = from === 'a payload' ? { payload: pack(at('src'), at('p.7z')), files: [everythingIn()] } : {}
        assert.deepEqual(unchangedIn(await fromSource(source, { dryRun: true })), ['same'])
        await assertRefused(at('app'), () => fromSource({ ...source, ...failing }), { code: 'ENOENT' })
        const result = await fromSource(source)
        assert.deepEqual(unchangedIn(result), ['same'])
        assert.ok(result.files.every(({ action }) => action === 'installed'))
        assert.equal(indexOf('same'), index)
        const { mtimeMs, mode } = fs.statSync(at('app', 'same'))
        assert.deepEqual([mtimeMs, mode], [1e12, fs.statSync(at('src', 'same')).mode])
        assert.deepEqual(readTree(at('app')), { differs: 'new', same: 'same' })
      })
    }

    it('does not trust its size and time', async () => {
      await put({ a: 'good' })
      const { mtime } = fs.statSync(at('app', 'a'))
      fs.writeFileSync(at('app', 'a'), 'evil')
      fs.utimesSync(at('app', 'a'), mtime, mtime)
      assert.deepEqual(unchangedIn(await fromSource()), [])
      assert.deepEqual(readTree(at('app')), { a: 'good' })
    })

    it('replaces it all the same if it has another name or another owner', async () => {
      await put({ linked: 'l', given: 'g' })
      fs.linkSync(at('app', 'linked'), at('second name'))
      const mayGive = process.getuid?.() === 0
      if (mayGive) fs.chownSync(at('app', 'given'), 65534, 65534)
      assert.deepEqual(unchangedIn(await fromSource()), mayGive ? [] : ['given'])
    })

    it('restores it in a rollback, although afterInstall has edited it', async () => {
      await put({ a: 'a', b: 'b' })
      const edit = (path) => fs.appendFileSync(path, ' edited')
      const editAndFail = (path) => assert.fail(edit(path) ?? 'in the hook')
      for (const afterInstall of [edit, editAndFail]) {
        const files = [{ ...everythingIn(at('src')), afterInstall }]
        await assertRefused(at('app'), () => fromSource({ files, ...failing }), /ENOENT|in the hook/)
      }
    })

    it('installs it after all if a hook changes or moves it', async () => {
      await put({ a: 'a', b: 'b', c: 'c' })
      const beforeInstall = () => {
        fs.writeFileSync(at('app', 'a'), 'x')
        fs.rmSync(at('app', 'b'))
      }
      assert.deepEqual(unchangedIn(await fromSource({ dirs: [{ name: '{app}', beforeInstall }] })), ['c'])
      assert.deepEqual(readTree(at('app')), { a: 'a', b: 'b', c: 'c' })
    })
  })

  describe('and modes', () => {
    const modesIn = (folder) =>
      Object.fromEntries(
        Object.entries(snapshot(folder)).map(([name, item]) => [name, ((item[1] ?? item) & 0o777).toString(8)]),
      )

    for (const kind of ['disk', '7z', 'tar.xz']) {
      it(`keeps those of a source (${kind}), whatever the umask`, async function () {
        needUnix(this)
        writeTree(at('src'), { 'private/deep/f': '', 'open/tool': '', 'open/data': '' })
        const modes = {
          private: '700',
          'private/deep': '750',
          'private/deep/f': '600',
          open: '755',
          'open/tool': '755',
        }
        for (const [name, mode] of Object.entries({ ...modes, 'open/data': '666' })) fs.chmodSync(at('src', name), mode)
        const payload = kind === 'disk' ? undefined : pack(at('src'), at(`p.${kind}`))
        const files = [{ source: payload ? '*' : at('src', '*'), destDir: '{app}', flags: ['recursesubdirs'] }]
        const ini = [{ filename: '{app}/made/a.ini', section: 'a', key: 'k', value: 'v' }]
        const umask = process.umask(0o077)
        try {
          for (const _ of [1, 2]) await install(planFor(at('top', 'app'), { payload, files, ini }))
        } finally {
          process.umask(umask)
        }
        const [folder, file] = process.getuid() === 0 ? ['755', '644'] : ['700', '600']
        const own = { '.inno-native': folder, '.inno-native/journal': file, made: folder, 'made/a.ini': file }
        assert.deepEqual(modesIn(at('top', 'app')), { ...modes, 'open/data': '644', ...own })
        assert.equal(modesIn(at('top')).app, folder)
      })
    }

    it('is not blocked by the read-only mark of a file that is never uninstalled', async () => {
      const files = [{ ...everythingIn(at('src'), 'uninsneveruninstall'), attribs: ['readonly'] }]
      for (const a of ['1', '2']) {
        writeTree(at('src'), { a })
        await fromSource({ files })
      }
      assert.deepEqual(readTree(at('app')), { a: '2' })
    })

    it('is not blocked by a read-only mark of our own', async () => {
      const files = [{ ...everythingIn(at('src')), attribs: ['readonly'] }]
      const ini = [{ filename: '{app}/a.ini', section: 'a', key: 'k', value: 'v' }]
      for (const text of ['1', '1', '2']) {
        writeTree(at('src'), { a: text, 'a.ini': '' })
        await fromSource({ files, ini })
        assert.equal(fs.statSync(at('app', 'a')).mode & 0o222, 0)
      }
      await put({ a: '2' })
      assert.notEqual(fs.statSync(at('app', 'a')).mode & 0o200, 0)
      assert.deepEqual((await uninstall(at('app'))).kept, [])
    })
  })

  describe('and versions', () => {
    it('tells the previous one, and refuses a lower one only if asked to', async () => {
      assert.equal((await put({ a: '2' }, { appVersion: '2.0' })).previous, undefined)
      const previous = await readInstallation(at('app'))
      const lower = { appVersion: '1.10', allowDowngrade: false }
      for (const dryRun of [true, false])
        await assertRefused(at('app'), () => put({ a: '1' }, lower, { dryRun }), { code: 'ERR_DOWNGRADE' })
      assert.deepEqual((await put({ a: '2' }, { ...lower, appVersion: '2.0.0' })).previous, previous)
      assert.equal((await put({ a: '1' }, { appVersion: '1.0' })).previous.appVersion, '2.0.0')
      await assert.rejects(put({}, { ...lower, appVersion: 'latest' }), TypeError)
    })

    it('are ordered by their numbers, with a pre-release before its release', () => {
      const rising =
        `0.9 1.0.0-alpha 1.0.0-alpha.1 1.0.0-alpha.beta 1.0.0-beta.2 1.0.0-beta.11 1.0rc1 v1 1.0.0.windows.2
        1.0.0.windows.10 1.0.0.1 1.9 1.10 2.0+5 99999999999999999998 99999999999999999999`.split(/\s+/)
      for (const [i, a] of rising.entries())
        for (const [j, b] of rising.entries()) assert.equal(isLowerVersion(a, b), i < j, `${a} < ${b}`)
      const version = fc.stringMatching(/^[0-9][0-9a-c.+-]{0,6}$/)
      const isOrder = (a, b, c) =>
        !(isLowerVersion(a, b) && isLowerVersion(b, a)) &&
        (!isLowerVersion(a, b) || !isLowerVersion(b, c) || isLowerVersion(a, c))
      fc.assert(fc.property(version, version, version, isOrder), { seed: 1, numRuns: 2000 })
    })
  })

  describe('and hooks', () => {
    it('get the context as their last argument', async () => {
      const choices = { components: [{ name: 'main', types: ['full'] }], tasks: ['icon', 'path'] }
      await put({}, { ...choices, language: 'de' }, { tasks: ['path'] })
      const seen = []
      const note = (...args) => {
        const { previous, components, tasks, expandConstant } = args.at(-1)
        seen.push(
          [args.length, previous.appVersion, ...components, ...tasks, expandConstant('{app} {language}')].join(),
        )
        return 'x'
      }
      const dirs = [{ name: '{app}/{code:note}', check: 'note', beforeInstall: note, afterInstall: 'note' }]
      await put({}, { ...choices, appVersion: '2.0', dirs }, { code: { note } })
      assert.deepEqual(
        seen,
        [1, 2, 2, 2].map((count) => `${count},1.0,main,path,${at('app')} de`),
      )
    })

    it('can be the first to use {tmp}', async () => {
      let file
      const afterInstall = (_, { expandConstant }) => fs.writeFileSync((file = expandConstant('{tmp}/x')), '')
      await put({}, { dirs: [{ name: '{app}', afterInstall }] })
      assert.equal(fs.existsSync(require('node:path').dirname(file)), false)
    })

    it('leave the name of a file in {tmp} in an error', async () => {
      await assert.rejects(put({}, { run: [{ filename: '{tmp}/none.exe' }] }), { code: 'ENOENT', path: /none\.exe$/ })
    })

    it('that take a file away have it named by the error', async () => {
      await put({ 'app.exe': '1' })
      writeTree(at('src'), { 'app.exe': '2' })
      const files = [{ ...everythingIn(at('src')), beforeInstall: (path) => fs.renameSync(path, at('away')) }]
      const expected = {
        code: 'ENOENT',
        message: /could not restore .*app\.exe'$/,
        notRestored: [at('app', 'app.exe')],
      }
      await assert.rejects(fromSource({ files, ...failing }), expected)
    })
  })
})
