const assert = require('node:assert/strict')
const { existsSync, mkdtempSync, readdirSync } = require('node:fs')
const fc = require('fast-check')
const { extract, install } = require('../..')
const { evaluate } = require('../../dist/script/expression')
const { entriesOf, filesIn, withArchive } = require('../support/inno')
const { buildSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { isWindows } = require('../support/tools')

const named = (...names) => names.map((name) => ({ name }))
const file = (name, data, conditions) => ({ destination: `{app}\\${name}`, data, ...conditions })

describe('Inno Setup: selecting entries', () => {
  const scratch = useScratch()
  let exe
  before(() => {
    ;({ exe } = buildSetup({
      header: { architecturesInstallIn64BitMode: 'x64compatible' },
      languages: named('en', 'de', 'fr'),
      components: named('main', 'help', 'help\\pdf', 'help\\html'),
      files: [
        file('readme', 'english', { languages: 'en' }),
        file('readme', 'deutsch', { languages: 'de' }),
        file('README', 'french', { languages: 'not (en or de)' }),
        file('tool', 'x86', { components: 'main', check: 'not Is64BitInstallMode' }),
        file('tool', 'x64', { components: 'main', check: 'Is64BitInstallMode' }),
        file('index', 'index', { components: 'help' }),
        file('pdf', 'pdf', { components: 'help\\pdf and main' }),
        file('html', 'html', { components: 'help\\html', languages: 'de fr' }),
      ],
    }))
  })

  async function extracted(options) {
    const folder = mkdtempSync(scratch('out'))
    await extract(exe, folder, options)
    return Object.values(filesIn(folder, 'utf8')).sort().join(' ')
  }

  it('lists every language variant of a file, and reads each', async () => {
    await withArchive(exe, {}, async (archive) => {
      const variants = (await archive.entries()).filter(({ path }) => path === 'app/readme')
      assert.deepEqual(
        variants.map(({ languages }) => languages),
        ['en', 'de'],
      )
      assert.deepEqual((await Promise.all(variants.map((entry) => archive.read(entry)))).map(String), [
        'english',
        'deutsch',
      ])
    })
  })

  it("writes the last entry for the installer's first language by default", async () => {
    assert.equal(await extracted(), 'english html index pdf x64')
  })

  it('reads by path the entry that extracting would write', async () => {
    const read = (options) => withArchive(exe, options, async (archive) => String(await archive.read('app/readme')))
    assert.deepEqual([await read(), await read({ language: 'de' })], ['english', 'deutsch'])
  })

  it('selects by language', async () => {
    assert.equal(await extracted({ language: 'en' }), 'english index pdf x64')
    assert.equal(await extracted({ language: 'DE' }), 'deutsch html index pdf x64')
    assert.equal(await extracted({ language: 'fr' }), 'french html index pdf x64')
  })

  it('selects by component', async () => {
    assert.equal(await extracted({ components: [] }), 'english')
    assert.equal(await extracted({ components: ['help'] }), 'english index')
    assert.equal(await extracted({ components: ['*help'] }), 'english html index')
    assert.equal(await extracted({ components: ['Main', 'help/pdf'], language: 'de' }), 'deutsch index pdf x64')
  })

  it('reports each entry that it leaves out, but for those that the filter refuses', async () => {
    const { skipped } = await extract(exe, scratch(), {
      components: ['main'],
      filter: ({ path }) => path !== 'app/pdf',
    })
    assert.deepEqual(
      skipped.map(({ path, reason }) => `${path}: ${reason}`),
      [
        "app/readme: it is for the languages 'de', and the language is 'en'",
        "app/README: it is for the languages 'not (en or de)', and the language is 'en'",
        "app/tool: its check 'not Is64BitInstallMode' is false on x64",
        "app/index: it is for the components 'help', which do not fit those chosen",
        "app/html: it is for the components 'help\\html', which do not fit those chosen",
      ],
    )
  })

  it('lets a filter choose among variants', async () => {
    assert.equal(await extracted({ filter: ({ check }) => check?.startsWith('not') ?? false }), 'x86')
  })

  it('refuses a name that the installer lacks, and lists those it has', async () => {
    await assert.rejects(extracted({ language: 'es' }), {
      code: 'ERR_INVALID_ARG_VALUE',
      message: /"en", "de", "fr".*'es'/,
    })
    await assert.rejects(extracted({ components: ['mian'] }), { code: 'ERR_INVALID_ARG_VALUE', message: /"main"/ })
    await assert.rejects(extracted({ components: 'main' }), { code: 'ERR_INVALID_ARG_TYPE' })
  })

  it('verifies the variants that it would not write too', async () => {
    const files = [file('a', 'first', { stored: { digest: Buffer.alloc(32) } }), file('a', 'second')]
    const verified = withArchive(buildSetup({ files }).exe, {}, (archive) => archive.verify())
    await assert.rejects(verified, { code: 'ERR_CHECKSUM_MISMATCH' })
  })

  it('evaluates conditions by the usual precedence', () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(['yes', 'true'], ['no', 'false']),
        tie('expression').map(([inno, js]) => [`not ${inno}`, `! ${js}`]),
        tie('expression').map(([inno, js]) => [`${inno} no`, `${js} || false`]),
        tie('expression').map(([inno, js]) => [`${inno} yes`, `${js} || true`]),
        tie('expression').map(([inno, js]) => [`(${inno})`, `(${js})`]),
        fc
          .tuple(tie('expression'), fc.constantFrom(['and', '&&'], ['OR', '||']), tie('expression'))
          .map((parts) => [0, 1].map((side) => parts.map((part) => part[side]).join(' '))),
      ),
    }))
    const agrees = ([inno, js]) => evaluate(inno, new Set(['yes'])) === require('node:vm').runInThisContext(js)
    fc.assert(fc.property(expression, agrees), { seed: 1, numRuns: 300 })
    for (const bad of ['a and', '(a', 'a)', 'or a', 'a not b', 'a (b)', '('.repeat(100_000)]) {
      assert.equal(evaluate(bad, new Set()), undefined)
    }
  })

  it('calls an installer damaged if a condition is no expression', async () => {
    const damaged = buildSetup({ languages: named('en'), files: [file('a', 'data', { languages: 'en and' })] })
    await assert.rejects(extract(damaged.exe, scratch('out'), { language: 'en' }), { code: 'ERR_CORRUPT_DATA' })
  })
})

describe('Inno Setup: paths', () => {
  const scratch = useScratch()
  const holding = (...destinations) =>
    buildSetup({ files: destinations.map((destination) => ({ destination, data: 'x' })) }).exe

  it('turns constants into names', async () => {
    const paths = {
      '{app}\\a\\b': 'app/a/b',
      '{app}/a\\\\.\\c': 'app/a/c',
      '{app}{\\}d': 'app/d',
      '{app}\\{{x}\\{{y}.txt': 'app/{x}/{y}.txt',
      '{code:GetDir|a}\\f': 'code$GetDir$a/f',
      '{reg:HKLM\\Software\\A,Path|{pf}\\A}\\f': 'reg$HKLM$Software$A,Path$pf$A/f',
      '{%TEMP}\\name-{code:X\\Y}.txt': '%TEMP/name-code$X$Y.txt',
    }
    const exe = holding(...Object.keys(paths))
    assert.deepEqual(
      (await entriesOf(exe)).map(({ path }) => path),
      Object.values(paths),
    )
    await extract(exe, scratch())
    assert.deepEqual(Object.keys(filesIn(scratch())).sort(), Object.values(paths).sort())
  })

  it('makes one folder of spellings that differ in case, as Windows does', async () => {
    await extract(holding('{app}\\Bin\\a', '{app}\\bin\\b', '{app}\\BIN\\sub\\c'), scratch())
    assert.deepEqual(Object.keys(filesIn(scratch())).sort(), ['app/Bin/a', 'app/Bin/b', 'app/Bin/sub/c'])
  })

  it('creates empty folders, and lists no file whose data is elsewhere', async () => {
    const { exe } = buildSetup({
      dirs: named('{app}\\logs'),
      files: [{ source: '{src}\\big', destination: '{app}\\' }],
    })
    assert.deepEqual(await extract(exe, scratch()), { files: 0, bytes: 0, skipped: [] })
    assert.deepEqual(readdirSync(scratch('app')), ['logs'])
  })

  it('writes inside the destination what Setup would write anywhere', async () => {
    const places = {
      'C:\\Tools\\a': ['C:/Tools/a', 'C$/Tools/a'],
      'c:\\..\\TOOLS\\b': ['C:/../TOOLS/b', 'C$/Tools/b'],
      'D:c': ['D:c', 'D$/c'],
      '\\\\?\\C:\\Tools\\d': ['?/C:/Tools/d', 'C$/Tools/d'],
      '\\\\.\\C:\\e': ['C:/e', 'C$/e'],
      '\\\\server\\share\\f': ['server/share/f', 'server/share/f'],
      '\\\\?\\UNC\\server\\share\\g': ['?/UNC/server/share/g', 'server/share/g'],
      '{app}\\..\\Shared\\h': ['app/../Shared/h', 'Shared/h'],
      '{app}\\..\\..\\..\\i': ['app/../../../i', 'i'],
      '{..}\\j': ['../j', 'j'],
      '{app}\\..\\E:\\k': ['app/../E:/k', 'E$/k'],
    }
    const files = Object.keys(places).map((destination) => ({ destination, data: destination }))
    const { exe } = buildSetup({ files, dirs: named('{app}\\..', 'F:\\', '{app}\\..\\Empty') })
    assert.deepEqual((await extract(exe, scratch('a', 'out'))).skipped, [])
    assert.deepEqual(
      filesIn(scratch(), 'utf8'),
      Object.fromEntries(Object.entries(places).map(([destination, [, place]]) => [`a/out/${place}`, destination])),
    )
    assert.ok(existsSync(scratch('a', 'out', 'Empty')) && existsSync(scratch('a', 'out', 'F$')))
    await withArchive(exe, {}, async (archive) => {
      const listed = (await archive.entries()).filter(({ type }) => type === 'file')
      assert.deepEqual(
        listed.map(({ path, extractedAs = path }) => [path, extractedAs]),
        Object.values(places),
      )
      for (const [destination, paths] of Object.entries(places)) {
        for (const path of paths) assert.equal(String(await archive.read(path)), destination)
      }
    })
  })

  it('shows a filter the listed path, and reports an entry whose place another takes', async () => {
    const exe = holding('{app}\\a', '{app}\\sub\\..\\A', 'C:\\Tools\\x')
    const { skipped } = await extract(exe, scratch(), { filter: ({ path }) => path !== 'C:/Tools/x' })
    assert.deepEqual(skipped, [{ path: 'app/a', reason: "a later entry has the same destination, 'app/A'" }])
    assert.deepEqual(Object.keys(filesIn(scratch())), ['app/A'])
  })

  it('lets a plan name such files either way', async () => {
    const payload = holding('C:\\Tools\\a', 'C:\\Tools\\b', '{app}\\..\\Shared\\c', '{app}\\..\\Shared\\d')
    const files = ['C:\\Tools\\a', 'C$/Tools/b', 'app/../Shared/c', 'Shared/d*'].map((source) => ({
      source,
      destDir: '{app}',
    }))
    const payloadOptions = { architecture: 'ia32' }
    await install({
      appId: 'Sample',
      appName: 'Sample',
      appVersion: '1',
      dir: scratch('app'),
      payload,
      payloadOptions,
      files,
    })
    assert.ok(['a', 'b', 'c', 'd'].every((name) => existsSync(scratch('app', name))))
  })

  it('never writes outside, whatever a destination is made of', async () => {
    const parts = fc.array(fc.constantFrom('..', '.', '', '?', 'C:', 'c:..', 'UNC', '{app}', 'a'), { maxLength: 6 })
    let count = 0
    const staysInside = async (folders) => {
      const top = scratch(`${count++}`)
      const refused = (error) => assert.equal(error.code, 'ERR_UNSAFE_PATH')
      const result = await extract(holding([...folders, 'file'].join('\\')), `${top}/out`).catch(refused)
      // Windows has no names with a colon or a question mark.
      if (result || !isWindows) assert.deepEqual([result.files, readdirSync(top)], [1, ['out']])
    }
    await fc.assert(fc.asyncProperty(parts, staysInside), { seed: 1, numRuns: 40 })
    await assert.rejects(extract(holding('{app}\\a\\..'), scratch('none')), { code: 'ERR_UNSAFE_PATH' })
  })
})
