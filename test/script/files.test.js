const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { mkdirSync, symlinkSync, utimesSync, writeFileSync } = require('node:fs')
const { SOURCE_TIME, writeSources } = require('../support/iscc')
const { buildVersionedPe } = require('../support/pe')
const { useScratch } = require('../support/scratch')
const { read } = require('./scripts')

describe("readScript's [Files]", () => {
  const scratch = useScratch()
  const filesOf = async (lines, directives = '') => (await read(scratch(), `${directives}\n[Files]\n${lines}`)).files
  const destinationsOf = async (lines) => (await filesOf(lines)).map(({ destination }) => destination)
  const writeNames = (...names) => writeSources(scratch(), Object.fromEntries(names.map((name) => [name, name])))

  it('describes a source that exists, in whatever case the script names it', async () => {
    const library = buildVersionedPe({ fileVersion: '1.2.3.4' })
    writeSources(scratch(), { 'in/Bin/a.dll': library, 'in/Bin/b.dll': library })
    const lines = 'Source: bin\\A.DLL; DestDir: {app}\nSource: bin\\b*; DestDir: {app}\\; Flags: ignoreversion'
    const files = await filesOf(lines, 'SourceDir=IN')
    const lower = process.platform === 'linux' ? (path) => path : (path) => path.toLowerCase()
    assert.deepEqual(
      files.map((file) => [file.destination, file.source, lower(file.sourcePath), file.size, file.version, file.mtime]),
      [
        ['{app}\\A.DLL', 'bin\\A.DLL', lower(scratch('in', 'Bin', 'a.dll')), library.length, '1.2.3.4', SOURCE_TIME],
        ['{app}\\b.dll', 'bin\\b.dll', lower(scratch('in', 'Bin', 'b.dll')), library.length, undefined, SOURCE_TIME],
      ],
    )
  })

  it("expands wildcards in the compiler's order, and adds the folders that would be lost", async () => {
    writeNames('in/z', 'in/_a', 'in/B{1}', 'in/a/x', 'in/a b/y', 'in/a/obj/x', 'in/c/x.pdb')
    mkdirSync(scratch('in', 'd', 'e'), { recursive: true })
    const text = '[Files]\nSource: in\\*; DestDir: {app}; Excludes: OBJ,*.pdb; Flags: recursesubdirs createallsubdirs'
    const { files, dirs } = await read(scratch(), text)
    assert.deepEqual(
      files.map(({ destination }) => destination.slice(6)),
      ['B{{1}', 'z', '_a', 'a\\x', 'a b\\y'],
    )
    assert.deepEqual(
      dirs.map(({ name }) => name),
      ['{app}\\c\\', '{app}\\d\\e\\'],
    )
  })

  // Wine's own search gives the compiler every file for this pattern, so the two are not compared.
  it('takes *. for the names without an extension', async () => {
    writeNames('in/a', 'in/b.txt')
    assert.deepEqual(await destinationsOf('Source: in\\*.; DestDir: {app}'), ['{app}\\a'])
  })

  it('keeps one entry for a source that is missing, unless it may be', async () => {
    const files = await filesOf(String.raw`Source: out\{a}.exe; DestDir: {app}
      Source: out\*.dll; DestDir: {app}\lib; Excludes: Test*; Flags: recursesubdirs
      Source: out\b.exe; DestDir: {app}; Flags: skipifsourcedoesntexist`)
    assert.deepEqual(
      files.map((file) => [file.destination, file.sourcePath, file.size, file.mtime, file.excludes, file.flags]),
      [
        ['{app}\\{{a}.exe', scratch('out', '{a}.exe'), 0, undefined, '', []],
        ['{app}\\lib\\', scratch('out', '*.dll'), 0, undefined, 'test*', ['recursesubdirs']],
      ],
    )
  })

  it('takes a source that is missing for one, whatever is wrong with its name', async () => {
    writeNames('file')
    const sources = ['file\\a', 'file\\*', 'Q:\\a', 'a<b|c', 'x'.repeat(300), 'compiler:a.dll', 'compiler:a\\*', '*\\a']
    const files = await filesOf(sources.map((source) => `Source: ${source}; DestDir: {app}`).join('\n'))
    assert.deepEqual(
      files.map(({ source, mtime }) => [source, mtime]),
      sources.map((source) => [source, undefined]),
    )
  })

  it('rounds and touches times', async () => {
    writeNames('a')
    utimesSync(scratch('a'), 1_600_000_003.5, 1_600_000_003.5)
    const timeOf = async (directives, flags = '') =>
      (
        await filesOf(`Source: a; DestDir: {app}; Flags: ${flags}`, `TimeStampsInUTC=yes\n${directives}`)
      )[0].mtime.toISOString()
    assert.equal(await timeOf(''), '2020-09-13T12:26:42.000Z')
    assert.equal(await timeOf('TimeStampRounding=0'), '2020-09-13T12:26:43.500Z')
    assert.equal(await timeOf('TouchDate=2001-02-03\nTouchTime=none', 'touch'), '2001-02-03T12:26:42.000Z')
    assert.equal(await timeOf('TouchDate=none\nTouchTime=4:05', 'touch'), '2020-09-13T04:05:00.000Z')
    const before = Date.now()
    const now = Date.parse(await timeOf('TimeStampRounding=0', 'touch'))
    assert.ok(now >= before && now <= Date.now())
  })

  describe('off Windows', () => {
    const ALL = 'Source: in\\*; DestDir: {app}; Flags: recursesubdirs'
    before(function () {
      if (process.platform === 'win32') this.skip()
    })

    it('follows links, but not in circles, and keeps a broken one as a missing file', async () => {
      writeNames('in/.dot', 'other/file')
      const links = { 'in/file': '../other/file', 'in/folder': '../other', 'other/back': '../in', 'in/gone': 'nowhere' }
      for (const [path, target] of Object.entries(links)) symlinkSync(target, scratch(path))
      assert.deepEqual(
        (await filesOf(ALL)).map(({ source, size }) => `${source} ${size}`),
        ['in\\.dot 7', 'in\\file 10', 'in\\gone 0', 'in\\folder\\file 10'],
      )
    })

    it('refuses a name that would lead out of DestDir, and what is not a file', async () => {
      mkdirSync(scratch('in'))
      writeFileSync(scratch('in', '..\\escape'), '')
      await assert.rejects(filesOf(ALL), { code: 'ERR_UNSAFE_PATH', line: 7 })
      execFileSync('mkfifo', [scratch('in', 'pipe')])
      await assert.rejects(filesOf(`${ALL}; Excludes: *escape`), { code: 'ERR_UNSUPPORTED', line: 7 })
      assert.deepEqual(await destinationsOf(`${ALL} skipifsourcedoesntexist; Excludes: *escape,pipe`), [])
    })

    it('stops a search that is too large', async () => {
      writeNames(...Array.from({ length: 201 }, (_, index) => `in/${index}`))
      await assert.rejects(filesOf(`${ALL}; Excludes: ${'a,'.repeat(100_000)}`), {
        code: 'ERR_LIMIT_EXCEEDED',
        line: 7,
      })
    })
  })
})
