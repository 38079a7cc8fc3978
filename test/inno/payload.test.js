// An installer as a plan's payload, with entries that name its files by their position.
const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const fs = require('node:fs')
const { join } = require('node:path')
const { gzipSync } = require('node:zlib')
const { install, pack, uninstall } = require('../..')
const { entryIndexesOf } = require('../../dist/archive/inno/entry-indexes')
const { seam } = require('../../dist/core/seam')
const { planFor, readTree, snapshot, writeTree } = require('../install/support')
const { entriesOf, withArchive } = require('../support/inno')
const { galaxyParts } = require('../support/inno-galaxy')
const { buildSetup, FILE_TIME } = require('../support/inno-writer')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')

const sha256 = (text) => createHash('sha256').update(text).digest('hex')

const setupWith = (files, more) =>
  buildSetup({ files: files.map(([destination, data, rest]) => ({ destination, data, ...rest })), ...more }).exe

describe('a file entry with an entryIndex', () => {
  const scratch = useScratch()
  afterEach(() => (seam.onStep = undefined))

  /** Each of `wanted` is an entry, which by default has the right `source` and goes to {app}. */
  async function installFrom(payload, wanted, more, options) {
    const listed = await entriesOf(payload)
    const files = wanted.map((entry) => ({ source: listed[entry.entryIndex]?.path, destDir: '{app}', ...entry }))
    return install(planFor(scratch('app'), { payload, files, ...more }), options)
  }
  const underOwnNames = (count) => Array.from({ length: count }, (_, at) => ({ entryIndex: at, destName: `${at}` }))
  const installed = () => readTree(scratch('app'))

  it('gets its own file, whatever the path, the rivals and the options say', async () => {
    const files = [
      ['{app}\\same', { languages: 'de' }],
      ['{app}\\same', { check: 'not Is64BitInstallMode', bitness: '64bit' }],
      ['{app}\\SAME'],
      ['{app}\\same\\below'],
      ['{app}\\folder\\below'],
      ['{app}\\folder'],
      ['C:\\top'],
      ['{app}\\..\\..\\up'],
      ['{app}\\..'],
      ['{app}\\*'],
      ['{app}\\nul'],
      ['{app}\\dot.'],
      ['~0\\same'],
      ['{app}\\\u00e9'],
      ['{app}\\e\u0301'],
      [`{app}\\${'long'.repeat(100)}`],
      ['.inno-native\\journal'],
    ].map(([destination, rest], index) => [destination, `file ${index}`, rest])
    const payload = setupWith(files, { languages: [{ name: 'en' }, { name: 'de' }] })
    const payloadOptions = { language: 'en', architecture: 'ia32' }
    const result = await installFrom(payload, underOwnNames(files.length), { payloadOptions })
    assert.deepEqual(installed(), Object.fromEntries(files.map(([, data], index) => [index, data])))
    assert.deepEqual(result.skipped, [])
  })

  it('keeps files apart whatever their names have in common', async () => {
    const names = ['a', 'A', 'b', '..', '~0', '~1', '\u212a', 'k', 'a.', 'x:']
    const dice = randomBytes(400, 'names')
    const files = Array.from({ length: 60 }, (_, index) => {
      const [depth, ...picks] = dice.subarray(4 * index, 4 * index + 4)
      const parts = picks.slice(depth % 3).map((pick) => names[pick % names.length])
      return [parts.join('\\'), `file ${index}`]
    })
    await installFrom(setupWith(files, { solid: true }), underOwnNames(files.length))
    assert.deepEqual(installed(), Object.fromEntries(files.map(([, data], index) => [index, data])))
  })

  it('may share its file with other entries, also with one that goes by name', async () => {
    const payload = setupWith([
      ['{app}\\a', 'first'],
      ['{app}\\a', 'second'],
      ['{app}\\b', 'other'],
    ])
    await installFrom(payload, [
      { entryIndex: 0 },
      { entryIndex: 0, destDir: '{app}/again' },
      { entryIndex: 2 },
      { source: '*', destDir: '{app}/all', flags: ['recursesubdirs', 'createallsubdirs'] },
    ])
    const byName = { 'all/app/a': 'second', 'all/app/b': 'other' }
    assert.deepEqual(installed(), { a: 'first', 'again/a': 'first', b: 'other', ...byName })
  })

  it('decodes no other file, and names a damaged one by its own path', async () => {
    const payload = setupWith([
      ['{app}\\good', 'good'],
      ['{app}\\bad', 'bad', { stored: { digest: Buffer.alloc(32) } }],
    ])
    await assert.rejects(installFrom(payload, [{ entryIndex: 1 }]), (error) => {
      assert.deepEqual([error.code, error.path], ['ERR_CHECKSUM_MISMATCH', 'app/bad'])
      assert.doesNotMatch(error.message, /inno-native/)
      return true
    })
    const { skipped } = await installFrom(payload, [{ entryIndex: 0 }])
    assert.deepEqual([installed(), skipped], [{ good: 'good' }, []])
  })

  it('moves a folder into place at once, with the mode of a new folder', async () => {
    const payload = setupWith(['a', 'b', 'c'].map((name) => [`{app}\\lib\\${name}`, name]))
    const steps = []
    seam.onStep = (step) => void steps.push(step)
    await installFrom(
      payload,
      [0, 1, 2].map((entryIndex) => ({ entryIndex, destDir: '{app}/lib' })),
    )
    assert.deepEqual(installed(), { 'lib/a': 'a', 'lib/b': 'b', 'lib/c': 'c' })
    const moves = steps.filter((step) => step.startsWith(`move ${scratch('app', 'lib')}`))
    assert.deepEqual(moves, [`move ${scratch('app', 'lib')}`])
    fs.mkdirSync(scratch('new'))
    assert.equal(fs.statSync(scratch('app', 'lib')).mode, fs.statSync(scratch('new')).mode)
  })

  it('is decided against what an earlier entry leaves at its destination', async () => {
    const payload = setupWith([
      ['{app}\\a', 'first'],
      ['{app}\\a', 'second'],
    ])
    const cases = {
      plain: [{}, {}, 'second'],
      kept: [{}, { flags: ['onlyifdoesntexist'] }, 'first'],
      needed: [{}, { flags: ['onlyifdestfileexists'] }, 'second'],
      neither: [{ flags: ['onlyifdestfileexists'] }, { flags: ['onlyifdoesntexist'] }, 'second'],
      older: [{ mtime: 2e12 }, { mtime: 1e12, flags: ['comparetimestamp'] }, 'first'],
      newer: [{ mtime: 1e12 }, { flags: ['comparetimestamp'] }, 'second'],
    }
    const wanted = Object.entries(cases).flatMap(([destName, entries]) =>
      [0, 1].map((entryIndex) => ({ entryIndex, destName, ...entries[entryIndex] })),
    )
    await installFrom(payload, wanted)
    assert.deepEqual(installed(), Object.fromEntries(Object.entries(cases).map(([name, each]) => [name, each[2]])))
    await uninstall(scratch('app'))
    assert.equal(fs.existsSync(scratch('app')), false)
  })

  it('is no different from a file that two archives of one entry hold', async () => {
    for (const name of ['a', 'b']) await pack(writeTree(scratch(name), { same: name }), scratch(`${name}.zip`))
    const files = [{ source: scratch('*.zip'), destDir: '{app}', flags: ['extractarchive'] }]
    await install(planFor(scratch('app'), { files }))
    assert.deepEqual(installed(), { same: 'b' })
  })

  it('works for a zip and a 7z, and for an archive inside', async () => {
    const folder = writeTree(scratch('tree'), { 'sub/a': 'one', empty: '', unwanted: 'x' })
    fs.writeFileSync(join(folder, 'notes.gz'), gzipSync('unpacked'))
    for (const format of ['zip', '7z']) {
      const payload = scratch(`payload.${format}`)
      await pack(folder, payload)
      const paths = (await entriesOf(payload)).map(({ path }) => path)
      const at = (path, rest) => ({ entryIndex: paths.indexOf(path), destDir: `{app}/${format}`, ...rest })
      await installFrom(payload, [at('sub/a'), at('empty'), at('notes.gz', { flags: ['extractarchive'] })])
      assert.deepEqual(readTree(scratch('app', format)), { a: 'one', empty: '', notes: 'unpacked' })
    }
  })

  it('is refused before any change if it does not fit', async () => {
    const payload = setupWith(
      [
        ['{app}\\a', 'a'],
        ['{app}\\..', 'b'],
      ],
      { dirs: [{ name: '{app}\\folder' }] },
    )
    const wrong = 'ERR_INVALID_ARG_VALUE'
    for (const [entry, code, message, more] of [
      [{ entryIndex: 1, source: 'app/A' }, 'ENOENT', /expects 'app\/A' at the entryIndex 1, but that is 'app\/a'/],
      [{ entryIndex: 3, source: 'app/a', flags: ['skipifsourcedoesntexist'] }, 'ENOENT', /only 3 entries/],
      [{ entryIndex: 0 }, 'ERR_UNSUPPORTED', /is a directory/],
      [{ entryIndex: 2 }, 'ERR_UNSAFE_PATH', /destName/],
      [{ entryIndex: 1 }, 'ERR_UNSUPPORTED', /table of contents/, { payload: gzipSync('text') }],
      [{ entryIndex: 1 }, wrong, /without a payload/, { payload: undefined }],
      [{ entryIndex: 1, flags: ['external'] }, wrong, /'external'/],
      [{ entryIndex: 1, flags: ['recursesubdirs'] }, wrong, /'recursesubdirs'/],
      [{ entryIndex: 1, excludes: ['a'] }, wrong, /excludes/],
      [{ entryIndex: 1, sha256: sha256('b') }, 'ERR_CHECKSUM_MISMATCH', /'app\/a'/],
    ]) {
      await assert.rejects(installFrom(payload, [entry], more), { code, message })
      assert.equal(fs.existsSync(scratch('app')), false)
    }
  })

  it('is known for each file of the script', async () => {
    const files = [
      { destination: '{app}\\a', data: 'a' },
      { destination: '{app}', source: '{src}\\outside' },
      ...galaxyParts('game.dat', 'abcdef', 2),
      { destination: '{app}\\a', data: 'again' },
    ]
    const payload = buildSetup({ files, dirs: [{ name: '{app}\\folder' }] }).exe
    assert.deepEqual(await withArchive(payload, {}, entryIndexesOf), [1, undefined, 2, 2, 2, 3])
    await installFrom(payload, [{ entryIndex: 2, sha256: sha256('abcdef') }])
    assert.deepEqual(installed(), { 'game.dat': 'abcdef' })
  })
})

describe("a file entry's mtime and sha256", () => {
  const scratch = useScratch()
  const TIME = new Date('2011-02-03T04:05:06Z')
  const timeOf = (...names) => fs.statSync(scratch(...names)).mtime
  const installFiles = (files, more, options) =>
    install(planFor(scratch('app'), { files: files.map((each) => ({ destDir: '{app}', ...each })), ...more }), options)

  it('gives the time to the installed file alone', async () => {
    const source = join(writeTree(scratch('source'), { a: 'a' }), 'a')
    const before = snapshot(scratch('source'))
    const forms = { date: TIME, number: +TIME, text: TIME.toISOString(), zoned: '2011-02-03T06:05:06+02:00' }
    const fromDisk = Object.entries(forms).map(([destName, mtime]) => ({
      source,
      destName,
      mtime,
      flags: ['external'],
    }))
    const packed = [
      { source: 'app/p', mtime: TIME },
      { source: 'app/p', destName: 'plain' },
    ]
    await installFiles([...fromDisk, ...packed], { payload: setupWith([['{app}\\p', 'p']]) })
    for (const name of [...Object.keys(forms), 'p']) assert.deepEqual(timeOf('app', name), TIME, name)
    assert.deepEqual(timeOf('app', 'plain'), FILE_TIME)
    assert.deepEqual(snapshot(scratch('source')), before)
  })

  it('compares by that time, and gives it to a file that is right already', async () => {
    const source = join(writeTree(scratch('source'), { a: 'a' }), 'a')
    await installFiles([{ source }])
    const { files: older } = await installFiles([{ source, mtime: TIME, flags: ['comparetimestamp'] }])
    assert.equal(older[0].reason, 'the existing file has a later time stamp')
    const { files: right } = await installFiles([{ source, mtime: TIME }])
    assert.deepEqual([right[0].unchanged, timeOf('app', 'a')], [true, TIME])
  })

  it('refuses what is no time, and a digest for several files', async () => {
    for (const mtime of ['5', '2021-02-30', '2021-01-01T25:00', NaN, 1e18, new Date(NaN), '1500-01-01', true])
      await assert.rejects(installFiles([{ source: 'a', mtime }]), { name: 'TypeError', message: /mtime/ })
    for (const entry of [{ source: '*' }, { source: 'a', flags: ['recursesubdirs'] }])
      await assert.rejects(installFiles([{ ...entry, sha256: sha256('') }]), { name: 'TypeError', message: /sha256/ })
  })

  it('checks a file on disk before any change, and its copy again', async () => {
    const source = join(writeTree(scratch('source'), { a: 'a' }), 'a')
    const mismatch = { code: 'ERR_CHECKSUM_MISMATCH', path: source }
    await assert.rejects(installFiles([{ source, sha256: sha256('b') }], {}, { dryRun: true }), mismatch)
    await installFiles([{ source, sha256: sha256('a') }])
    const before = snapshot(scratch('app'))
    const swapping = { source, sha256: sha256('a'), flags: ['confirmoverwrite'] }
    const onConfirm = () => (fs.writeFileSync(source, 'b'), true)
    await assert.rejects(installFiles([swapping], {}, { onConfirm }), mismatch)
    assert.deepEqual(snapshot(scratch('app')), before)
  })
})
