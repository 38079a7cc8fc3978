const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { existsSync, mkdtempSync } = require('node:fs')
const { extract } = require('../..')
const { entriesOf, filesIn, withArchive } = require('../support/inno')
const { galaxyParts } = require('../support/inno-galaxy')
const { buildSetup, saveSetup } = require('../support/inno-writer')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')

const GAME = { 'game.exe': mixedBytes(300_000), "data/it's {1}.pak": mixedBytes(5000, 2), empty: Buffer.alloc(0) }
const partsOf = (game) =>
  Object.entries(game).flatMap(([name, data]) => galaxyParts(name.replace('/', '\\'), data, 70_000))
const only = (languages, bitness = '32#64#') => ({ check: `check_if_install('${languages}','${bitness}','')` })

describe('Inno Setup: GOG Galaxy parts', () => {
  const scratch = useScratch()

  async function extracted(source, options, encoding) {
    const folder = mkdtempSync(scratch('out'))
    const { skipped } = await extract(source, folder, { strip: 1, ...options })
    return { files: filesIn(folder, encoding), skipped }
  }

  for (const packing of [
    { version: '5.6.2' },
    { compression: 'lzma2', solid: true },
    { version: '5.5.7', compression: 'zip', password: 'secret', sliceSize: 30_000 },
  ]) {
    it(`puts the files together, with ${JSON.stringify(packing)}`, async () => {
      const files = partsOf(GAME).toSpliced(2, 0, { destination: '{app}\\plain', data: 'between' })
      const path = saveSetup(scratch('setup.exe'), { ...packing, files })
      const options = { password: packing.password }
      const expected = { ...GAME, plain: Buffer.from('between') }
      assert.deepEqual(await extracted(path, options), { files: expected, skipped: [] })
      await withArchive(path, options, async (archive) => {
        assert.deepEqual(
          Object.fromEntries((await archive.entries()).map(({ path, size }) => [path, size])),
          Object.fromEntries(Object.entries(expected).map(([name, { length }]) => [`app/${name}`, length])),
        )
        assert.deepEqual(await archive.read("app/data/it's {1}.pak"), GAME["data/it's {1}.pak"])
      })
    })
  }

  it('agrees with innoextract', async function () {
    const innoextract = needProgram(this, 'innoextract')
    const files = partsOf({ 'game.exe': GAME['game.exe'], 'data/a.pak': 'text' })
    const path = saveSetup(scratch('setup.exe'), { version: '5.6.2', header: { publisher: 'GOG.com' }, files })
    const { status, stderr } = spawnSync(innoextract, ['-q', '-d', scratch('theirs'), path], { encoding: 'utf8' })
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' })
    assert.deepEqual((await extracted(path)).files, filesIn(scratch('theirs')))
  })

  it('reads parts that the compiler stored once for several uses', async () => {
    const game = { a: 'xxyyxxxx', b: 'yyzz', copy: 'yyzz' }
    const parts = Object.entries(game).flatMap(([name, text]) => galaxyParts(name, text, 2))
    const stored = [...new Set(parts.map(({ destination }) => destination))]
    const files = parts.map((part) => {
      const isFirst = parts.find(({ destination }) => destination === part.destination) === part
      return { ...part, data: isFirst ? part.data : undefined, location: stored.indexOf(part.destination) }
    })
    for (const solid of [false, true]) {
      assert.deepEqual((await extracted(buildSetup({ files, solid, compression: 'zip' }).exe, {}, 'utf8')).files, game)
    }
  })

  it('needs the memory of one part, however many there are', async () => {
    const data = mixedBytes(1000 * 50)
    const { exe } = buildSetup({ compression: 'lzma2', files: galaxyParts('a', data, 50) })
    assert.deepEqual((await extracted(exe, { memoryLimit: 2 << 20 })).files, { a: data })
    await assert.rejects(extracted(exe, { maxOutputSize: data.length - 1 }), { limit: 'maxOutputSize' })
  })

  it("selects by the game's languages and bitness", async () => {
    const { exe } = buildSetup({
      languages: [{ name: 'english' }],
      files: [
        ...galaxyParts('voice', 'de', 9, only('de-DE#')),
        ...galaxyParts('voice', 'en', 9, only('en-US#')),
        ...galaxyParts('voice', 'other', 9, only('!en-US#!de-DE#')),
        ...galaxyParts('game', '64', 9, only('en-US#de-DE#pl-PL#', '64#')),
        ...galaxyParts('game', '32', 9, only('en-US#de-DE#pl-PL#', '32#')),
      ],
    })
    const chosen = async (options) => (await extracted(exe, options, 'utf8')).files
    assert.deepEqual(await chosen(), { voice: 'en', game: '64' })
    assert.deepEqual(await chosen({ language: 'de-DE', architecture: 'ia32' }), { voice: 'de', game: '32' })
    assert.deepEqual(await chosen({ language: 'pl-PL' }), { voice: 'other', game: '64' })
    assert.deepEqual(await chosen({ language: 'english' }), await chosen())
    await assert.rejects(chosen({ language: 'klingon' }), { code: 'ERR_INVALID_ARG_VALUE', message: /"de-DE"/ })
  })

  it('refuses a file that is damaged or incomplete, and still reads the others', async () => {
    const [first, second] = galaxyParts('bad', 'aaaabbbb', 4)
    const stating = (sizes) => ({ ...first, afterInstall: `after_install('', ${sizes})` })
    for (const [parts, code] of [
      [[first, galaxyParts('bad', 'aaaacccc', 4)[1]], 'ERR_CHECKSUM_MISMATCH'],
      [[first], 'ERR_CORRUPT_DATA'],
      [[second], 'ERR_CORRUPT_DATA'],
      [[stating(`${first.data.length + 1}, 4`), second], 'ERR_CORRUPT_DATA'],
      [[stating(`${first.data.length}, 3`), second], 'ERR_CORRUPT_DATA'],
      [[stating(`${first.data.length}, 5`), second], 'ERR_CORRUPT_DATA'],
      [[{ ...first, data: Buffer.alloc(first.data.length) }, second], 'ERR_CORRUPT_DATA'],
    ]) {
      const { exe } = buildSetup({ files: [...parts, ...galaxyParts('good', 'good', 3)] })
      await assert.rejects(extract(exe, scratch('none')), { code })
      assert.equal(existsSync(scratch('none')), false)
      assert.equal(String(await withArchive(exe, {}, (archive) => archive.read('app/good'))), 'good')
    }
  })

  it("leaves alone another script's functions of the same names", async () => {
    const calls = { beforeInstall: "before_install('a', 'b', 1)", afterInstall: "after_install('a', 1, 1)" }
    const [{ path }] = await entriesOf(buildSetup({ files: [{ destination: '{app}\\a', data: 'a', ...calls }] }).exe)
    assert.equal(path, 'app/a')
  })
})
