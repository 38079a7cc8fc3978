const assert = require('node:assert/strict')
const fs = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const fc = require('fast-check')
const { install, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { exclusionMatcher, nameMatcher } = require('../../dist/files/wildcard')
const { buildSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const {
  actionsOf,
  assertRefused,
  everythingIn,
  pack,
  planFor,
  readTree,
  relativeTo,
  snapshot,
  writeTree,
} = require('./support')

const tree = {
  'a.txt': 'a',
  'B.TXT': 'b',
  noextension: 'n',
  'x.pdb': 'x',
  'lib/c.txt': 'c',
  'lib/deep/d.dll': 'd',
  'lib/deep/x.pdb': 'y',
  'empty/': '',
}

for (const kind of ['disk', '7z', 'tar.xz']) {
  describe(`install: choosing files from ${kind}`, () => {
    const at = useScratch()
    let payload
    before(() => {
      if (kind === 'disk') return
      const folder = fs.mkdtempSync(join(tmpdir(), 'inno-native-test-'))
      payload = fs.readFileSync(pack(writeTree(join(folder, 'src'), tree), join(folder, `payload.${kind}`)))
      fs.rmSync(folder, { recursive: true })
    })
    async function installed(...entries) {
      if (!payload) writeTree(at('src'), tree)
      const files = entries.map((entry) => ({
        destDir: '{app}',
        ...entry,
        source: payload ? entry.source : `{src}\\${entry.source}`,
      }))
      await install(planFor(at('app'), { payload, files }), { src: at('src') })
      return readTree(at('app'))
    }

    it('takes a whole tree, empty folders too', async () => {
      assert.deepEqual(await installed(everythingIn()), tree)
    })

    it('matches wildcards in any case, and only at the top without recursesubdirs', async () => {
      assert.deepEqual(await installed({ source: '*.txt' }), { 'a.txt': 'a', 'B.TXT': 'b' })
    })

    it('searches subfolders for a plain name, and leaves out folders without a match', async () => {
      const files = await installed({ source: 'x.pdb', destName: 'y.sym', flags: ['recursesubdirs'] })
      assert.deepEqual(files, { 'y.sym': 'x', 'lib/deep/y.sym': 'y' })
    })

    it('applies excludes to ends of paths, to their start, and to folders', async () => {
      const files = await installed({ ...everythingIn(), excludes: ['\\*.pdb', 'deep\\*.dll', 'EMPTY', '?.txt'] })
      assert.deepEqual(files, { noextension: 'n', 'lib/deep/x.pdb': 'y' })
    })

    it('installs one source to several places, inside and outside the folder', async () => {
      const files = await installed(
        { source: 'lib\\c.txt' },
        { source: 'lib/c.txt', destDir: '{app}\\one/two', destName: 'copy.txt' },
        { source: 'lib/c.txt', destDir: at('elsewhere', 'new') },
      )
      assert.deepEqual(files, { 'c.txt': 'c', 'one/two/copy.txt': 'c' })
      assert.deepEqual(readTree(at('elsewhere')), { 'new/c.txt': 'c' })
    })

    it('lets a later entry see what an earlier one installs', async () => {
      const files = await installed(
        { source: 'a.txt', destName: 'one' },
        { source: 'x.pdb', destName: 'one' },
        { source: 'a.txt', destName: 'two' },
        { source: 'x.pdb', destName: 'two', flags: ['onlyifdoesntexist'] },
      )
      assert.deepEqual(files, { one: 'x', two: 'a' })
    })

    it('names a source that is missing, unless the entry allows that', async () => {
      await assert.rejects(installed({ source: 'a.txt' }, { source: 'lib' }), { code: 'ENOENT', message: /lib\/\*/ })
      assert.equal(fs.existsSync(at('app')), false)
      assert.deepEqual(await installed({ source: 'none/*', flags: ['skipifsourcedoesntexist'] }), {})
    })
  })
}

describe('install: files and folders', () => {
  const at = useScratch()
  const planOf = (files, rest) => planFor(at('app'), { files: [everythingIn(writeTree(at('src'), files))], ...rest })

  it('reports each file with its reason, and keeps its time', async () => {
    const plan = planOf({ 'read.me': 'r' })
    plan.files[0].flags.push('isreadme')
    fs.utimesSync(at('src', 'read.me'), 1e9, 1e9)
    const path = at('app', 'read.me')
    assert.deepEqual(await install(plan), {
      dir: at('app'),
      files: [{ path, action: 'installed', reason: 'the file does not exist' }],
      actions: [],
      removed: [],
      skipped: [],
      restartRequired: false,
      readme: path,
    })
    assert.equal(fs.statSync(path).mtimeMs, 1e12)
    assert.deepEqual(fs.readdirSync(at('app', '.inno-native')), ['journal'])
  })

  it('never expands the name of a file, or what a constant gave', async () => {
    const dir = at('{app} {{')
    const plan = planOf({ '{tmp}.txt': 't', '{%PATH}/{': 'u', 'app.asar': 'v' }, { dir: '{code:dir}' })
    await install(plan, { code: { dir: () => dir } })
    assert.deepEqual(readTree(dir), readTree(at('src')))
  })

  it('takes a payload as a stream, with external files beside it, and counts all bytes', async () => {
    const payload = fs.createReadStream(pack(writeTree(at('src'), { big: 'x'.repeat(100_000) }), at('p.tar.xz')))
    writeTree(at('disk'), { outside: 'o'.repeat(500) })
    const calls = []
    const files = [everythingIn(), { source: at('disk', 'outside'), destDir: '{app}', flags: ['external'] }]
    await install(planFor(at('app'), { payload, files }), { onProgress: (progress) => calls.push(progress) })
    assert.deepEqual(Object.keys(readTree(at('app'))), ['big', 'outside'])
    assert.equal(calls.at(-1).bytes, calls.at(-1).totalBytes)
    assert.ok(calls.at(-1).bytes > 500 && calls.every(({ bytes }, index) => bytes >= (calls[index - 1]?.bytes ?? 0)))
  })

  it('takes an Inno Setup installer inside a larger file as the payload', async () => {
    const { exe } = buildSetup({
      files: ['{app}\\a', '{app}\\sub\\b', '{sys}\\c'].map((destination) => ({ destination, data: destination })),
    })
    const payload = Buffer.concat([Buffer.alloc(100), exe])
    const files = [{ ...everythingIn(), source: 'app/*' }]
    await install(planFor(at('app'), { payload, payloadOptions: { offset: 100 }, files }))
    assert.deepEqual(readTree(at('app')), { a: '{app}\\a', 'sub/b': '{app}\\sub\\b' })
  })

  it('moves a new folder of the payload in one piece, or file by file if that is refused', async () => {
    const files = { 'lib/a': 'a', 'lib/deep/b': 'b', 'other/c': 'c' }
    const payload = pack(writeTree(at('src'), files), at('p.7z'))
    for (const [name, expected] of [
      ['whole', ['lib', 'other']],
      ['refused', ['lib', 'other', 'lib/a', 'lib/deep/b']],
    ]) {
      const moved = []
      seam.onStep = (step) => {
        if (step.startsWith('move ')) moved.push(step.slice('move '.length))
        if (step === `move ${at('refused', 'lib')}`) throw Object.assign(new Error('A scanner'), { code: 'EACCES' })
      }
      await install(planFor(at(name), { payload, files: [everythingIn()] })).finally(() => (seam.onStep = undefined))
      assert.deepEqual([relativeTo(at(name), moved), readTree(at(name))], [expected, files])
    }
  })

  it('gives the same tree from a payload as from disk, however the entries overlap', async () => {
    const payload = pack(writeTree(at('src'), { ...tree, 'two/c.txt': '2', 'two/deep/e': 'e' }), at('p.7z'))
    const entry = fc.record({
      source: fc.constantFrom('*', 'lib/*', 'two/*', 'lib/deep/*', '*.txt'),
      destDir: fc.constantFrom('{app}', '{app}/lib', '{app}/lib/deep', '{app}/x'),
      excludes: fc.subarray(['*.pdb', 'deep']),
      flags: fc.constantFrom(
        ['recursesubdirs'],
        ['recursesubdirs', 'createallsubdirs'],
        ['recursesubdirs', 'onlyifdoesntexist'],
      ),
    })
    let round = 0
    const property = fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 3 }), async (entries) => {
      const files = entries.map((each) => ({ ...each, flags: [...each.flags, 'skipifsourcedoesntexist'] }))
      const [packed, loose] = [at(`packed${++round}`), at(`loose${round}`)]
      await install(planFor(packed, { payload, files }))
      await install(planFor(loose, { files: files.map((each) => ({ ...each, source: at('src', each.source) })) }))
      assert.deepEqual(readTree(packed), readTree(loose))
      await uninstall(packed)
      assert.equal(fs.existsSync(packed), false)
    })
    await fc.assert(property, { seed: 6, numRuns: isWindows ? 3 : 15 })
  })

  it('leaves no trace of a damaged payload', async () => {
    const payload = fs.readFileSync(pack(writeTree(at('src'), tree), at('p.7z')))
    payload[40] ^= 1
    const plan = planFor(at('new', 'app'), { payload, files: [everythingIn()] })
    await assertRefused(at(), () => install(plan), {
      code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/,
      operation: 'install',
    })
  })

  it('changes nothing in a dry run, and foretells the real one', async () => {
    writeTree(at('app'), { 'a.txt': 'mine', 'old.log': '' })
    let hooks = 0
    const plan = planFor(at('app'), {
      payload: pack(writeTree(at('src'), tree), at('p.7z')),
      files: [{ ...everythingIn(undefined, 'onlyifdoesntexist'), afterInstall: () => hooks++ }],
      installDelete: [{ type: 'files', name: '{app}/*.log' }],
      ini: [{ filename: '{app}/a.ini', section: 's', key: 'k', value: 'v' }],
    })
    const before = snapshot(at())
    const foretold = await install(plan, { dryRun: true })
    assert.deepEqual([snapshot(at()), hooks], [before, 0])
    assert.equal(actionsOf(foretold)['a.txt'], 'skipped')
    assert.deepEqual([...new Set(foretold.actions.map(({ kind }) => kind))], ['delete', 'dir', 'ini'])
    assert.deepEqual(await install(plan), foretold)
  })

  it('calls check, beforeInstall and afterInstall in order, around the change', async () => {
    writeTree(at('src'), { a: 'a', b: 'b' })
    const events = []
    const hooks = (name, wanted = true) => ({
      check: async () => events.push(`check ${name} ${fs.existsSync(at('app'))}`) && wanted,
      beforeInstall: async (path) => events.push(`before ${name} ${fs.existsSync(path)}`),
      afterInstall: (path) => events.push(`after ${name} ${fs.existsSync(path)}`),
    })
    const files = [
      { source: at('src', 'a'), destDir: '{app}', ...hooks('a') },
      { source: at('src', 'b'), destDir: '{app}', ...hooks('b', false) },
    ]
    await install(planFor(at('app'), { files, dirs: [{ name: '{app}/d', ...hooks('d') }] }))
    assert.equal(
      events.join(),
      'check d false,check a false,check b false,before d false,after d true,before a false,after a true',
    )
    assert.deepEqual(readTree(at('app')), { a: 'a', 'd/': '' })
  })

  it('copes with a hook that moves the old file away, and never overwrites what a hook put there', async () => {
    writeTree(at('app'), { a: 'old' })
    writeTree(at('src'), { a: 'new', b: 'new' })
    const entry = (name, beforeInstall, flags) => ({ source: at('src', name), destDir: '{app}', beforeInstall, flags })
    const migrate = (path) => fs.writeFileSync(path, 'migrated')
    const files = [entry('a', (path) => fs.renameSync(path, `${path}.bak`)), entry('b', migrate, ['onlyifdoesntexist'])]
    await install(planFor(at('app'), { files }))
    assert.deepEqual(readTree(at('app')), { a: 'new', 'a.bak': 'old', b: 'migrated' })
    await assert.rejects(install(planFor(at('other'), { files: [entry('b', migrate)] })), { code: 'EEXIST' })
    assert.deepEqual(readTree(at('other')), { b: 'migrated' })
  })

  it('removes deleteafterinstall files and {tmp} once the entries are done', async () => {
    writeTree(at('src'), { tool: 't' })
    const seen = []
    const entry = (destDir, flags) => ({
      source: at('src', 'tool'),
      destDir,
      flags,
      afterInstall: (path) => seen.push(path),
    })
    const plan = planFor(at('app'), {
      files: [entry('{app}/setup', ['deleteafterinstall']), entry('{tmp}/sub')],
      ini: [{ filename: '{app}/i', section: 's', beforeInstall: () => assert.ok(seen.every(fs.existsSync)) }],
    })
    await install(plan)
    assert.deepEqual(
      seen.map((path) => fs.existsSync(join(path, '..'))),
      [false, false],
    )
    assert.deepEqual(await uninstall(at('app')), { removed: [], kept: [], skipped: [], restartRequired: false })
  })

  it('deletes what installDelete names before deciding, and spares the journal', async () => {
    await install(planOf({ 'lib/old.js': 'o', 'was-folder/x': 'x', 'was-file': 'f' }))
    writeTree(at('app'), { 'user.txt': 'u', 'was-file': 'edited' })
    fs.rmSync(at('src'), { recursive: true })
    const next = { 'lib/new.js': 'n', 'was-folder': 'now a file', 'was-file/y': 'y' }
    await assertRefused(at('app'), () => install(planOf(next)), { code: /^E(ISDIR|NOTDIR)$/ })
    const installDelete = [
      { type: 'files', name: '{app}/lib/*.js' },
      { type: 'filesandordirs', name: '{app}' },
    ]
    await install(planOf(next, { installDelete }))
    assert.deepEqual(readTree(at('app')), next)
    await uninstall(at('app'))
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('spares the journal when a deletion spells the folder in another way', async function () {
    if (isWindows) skip(this, 'Unix modes and symbolic links')
    await install(planOf({ a: 'a' }))
    fs.symlinkSync(at('app'), at('alias'))
    await install(planFor(at('app'), { installDelete: [{ type: 'filesandordirs', name: at('alias', '*') }] }))
    assert.deepEqual(fs.readdirSync(at('app'), { recursive: true }), ['.inno-native', '.inno-native/journal'])
  })

  it('deletes only files for the type files, and only an empty folder for dirifempty', async () => {
    writeTree(at('app'), { 'x.log': '', 'y.log/keep': 'k', 'empty/': '', 'full/f': 'f', 'wanted/': '' })
    const installDelete = [
      { type: 'files', name: '{app}/*.log' },
      ...['empty', 'full', 'wanted'].map((name) => ({ type: 'dirifempty', name: `{app}/${name}` })),
    ]
    await install(planFor(at('app'), { installDelete, dirs: ['{app}/wanted'] }))
    assert.deepEqual(readTree(at('app')), { 'y.log/keep': 'k', 'full/f': 'f', 'wanted/': '' })
  })

  it('installs below a path of over 260 characters', async () => {
    const dir = at('d'.repeat(150), 'e'.repeat(150))
    for (const contents of ['one', 'two']) await install(planOf({ 'sub/file': contents }, { dir }))
    assert.deepEqual(readTree(dir), { 'sub/file': 'two' })
    await uninstall(dir)
    assert.deepEqual(fs.readdirSync(at()), ['src'])
  })

  it('installs from a staged layout without taking its journal along', async () => {
    await install(planOf({ a: 'a' }))
    const result = await install(planFor(at('second'), { files: [everythingIn(at('app'))] }))
    assert.deepEqual(actionsOf(result), { a: 'installed' })
  })

  describe('with modes and links', () => {
    before(function () {
      if (isWindows) skip(this, 'Unix modes and symbolic links')
    })

    it('keeps modes and links, and upgrades and removes a file that its source made read-only', async () => {
      writeTree(at('src'), { 'bin/tool': '#!', 'locked/data': 'd' })
      fs.chmodSync(at('src', 'bin', 'tool'), 0o755)
      fs.chmodSync(at('src', 'locked', 'data'), 0o444)
      fs.symlinkSync('bin/tool', at('src', 'link'))
      const fromPayload = planFor(at('app'), { payload: pack(at('src'), at('p.tar.xz')), files: [everythingIn()] })
      for (const plan of [fromPayload, planOf({})]) {
        await install(plan)
        assert.deepEqual(readTree(at('app')), { 'bin/tool': '#!', 'locked/data': 'd', link: '-> bin/tool' })
        assert.equal(fs.statSync(at('app', 'link')).mode & 0o700, 0o700)
      }
      assert.deepEqual((await uninstall(at('app'))).kept, [])
    })

    it('replaces a link at a target, and does not write through it', async () => {
      writeTree(at(), { victim: 'v', 'app/': '' })
      fs.symlinkSync(at('victim'), at('app', 'a'))
      await install(planOf({ a: 'new' }))
      assert.deepEqual([readTree(at('app')), fs.readFileSync(at('victim'), 'utf8')], [{ a: 'new' }, 'v'])
    })

    it('puts a folder in the place of a link that the last version had', async () => {
      writeTree(at('src'), { 'v1/x': '1' })
      fs.symlinkSync('v1', at('src', 'current'))
      await install(planOf({}))
      fs.rmSync(at('src'), { recursive: true })
      await install(planOf({ 'current/x': '2' }))
      assert.deepEqual(readTree(at('app')), { 'v1/x': '1', 'current/x': '2' })
    })

    it("follows a user's link to a folder on another volume", async () => {
      const other = fs.mkdtempSync(join(fs.existsSync('/dev/shm') ? '/dev/shm' : at(), 'inno-native-test-'))
      try {
        writeTree(at('app'), {})
        fs.symlinkSync(other, at('app', 'data'))
        const payload = pack(writeTree(at('src'), { 'data/x': 'x' }), at('p.7z'))
        await install(planFor(at('app'), { payload, files: [everythingIn()] }))
        assert.deepEqual(readTree(other), { x: 'x' })
        await uninstall(at('app'))
        assert.deepEqual(fs.readdirSync(other), [])
      } finally {
        fs.rmSync(other, { recursive: true })
      }
    })

    it('refuses a link of the payload that would lead outside from its new place', async () => {
      writeTree(at('src'), { 'sub/': '', file: 'f' })
      fs.symlinkSync('../file', at('src', 'sub', 'link'))
      const plan = planFor(at('app'), {
        payload: pack(at('src'), at('p.tar.xz')),
        files: [{ source: 'sub/*', destDir: '{app}' }],
      })
      await assertRefused(at(), () => install(plan), { code: 'ERR_UNSAFE_PATH' })
    })
  })
})

describe('install: patterns', () => {
  it('match as the same regular expression does', () => {
    const text = (alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), maxLength: 8 })
    const property = fc.property(text('aAb*?'), text('aBb'), (pattern, name) => {
      const expression = new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('?', '.')}$`, 'i')
      assert.equal(nameMatcher(pattern)(name), expression.test(name))
    })
    fc.assert(property, { seed: 6, numRuns: 2000 })
  })

  it('take a final .* for an optional extension', () => {
    assert.deepEqual(['readme', 'readme.txt', 'readmes'].map(nameMatcher('readme.*')), [true, true, false])
  })

  it('do not backtrack without end', () => {
    assert.equal(exclusionMatcher([`${'*a'.repeat(100)}b`])('a'.repeat(250)), false)
  })
})
