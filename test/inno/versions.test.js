const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { statSync } = require('node:fs')
const { extract } = require('../..')
const { before, KNOWN_VERSIONS, since } = require('../../dist/archive/inno/version')
const { filesIn, like, setupOf } = require('../support/inno')
const { buildSetup, FILE_TIME, saveSetup } = require('../support/inno-writer')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { isWindows, needProgram, skip } = require('../support/tools')

/** Dense in what the call filters look for, and across their 64 KiB blocks. */
const CODE = randomBytes(70_000).map((byte, at) =>
  at % 65536 > 65528 ? 0xe8 : ([0xe8, 0xe9, 0, 0xff][byte % 8] ?? byte),
)
/** The whole of it goes only to the versions on each side of a change of filter. */
const codeFor = ({ version }) =>
  CODE.subarray(0, ['5.1.13', '5.2.0', '5.3.8', '5.3.9'].includes(version) ? Infinity : 1000)
const filesOf = (variant) => ({ 'app/tool.exe': codeFor(variant), 'app/docs/café.txt': Buffer.from('text') })

const VARIANTS = KNOWN_VERSIONS.flatMap((name) => [
  ...(before('6.0.0')({ name }) ? [{ version: name, codePage: 1252 }] : []),
  ...(since('5.2.5')({ name }) ? [{ version: name }] : []),
])

const fullPlan = (variant) => ({
  ...variant,
  compression: 'zip',
  password: 'pässword',
  header: { appName: 'Café', appVersion: '1.0' },
  languages: [{ name: 'en', codePage: 1252 }],
  messages: [{ name: 'Hello', value: 'Grüße', language: 0 }],
  permissions: [{}],
  types: [{ name: 'full', flags: ['iscustom'] }],
  components: [{ name: 'main', types: 'full', flags: ['fixed'] }],
  tasks: [{ name: 'icon', flags: ['unchecked'] }],
  dirs: [{ name: '{app}\\docs', flags: ['uninsalwaysuninstall'] }],
  files: [
    { destination: '{app}\\tool.exe', data: codeFor(variant), isCode: true, flags: ['ignoreversion'] },
    { destination: '{app}\\docs\\café.txt', data: 'text' },
  ],
  icons: [{ name: '{group}\\Tool', show: 3, flags: ['useapppaths'] }],
  ini: [{ filename: 'a.ini', value: 'v', flags: ['hasValue'] }],
  registry: [{ root: 0x8000_0002, subkey: 'Software\\A', type: 'string', data: 'é', flags: ['noerror'] }],
  installDelete: [{ name: 'old', type: 'dirifempty' }],
  uninstallDelete: [{ name: 'log' }],
  run: [{ filename: 'tool.exe', show: 0, wait: 'nowait', flags: ['hidewizard'] }],
  uninstallRun: [{ filename: 'undo.exe', show: 1 }],
})

const EXPECTED = {
  appName: 'Café',
  encryption: 'files',
  messages: [{ name: 'Hello', value: 'Grüße', language: 'en' }],
  components: [{ name: 'main', types: ['full'], flags: ['fixed'] }],
  files: [{ flags: ['ignoreversion'], mtime: FILE_TIME }, { flags: [] }],
  icons: [{ flags: ['useapppaths', 'runmaximized'] }],
  ini: [{ value: 'v', flags: [] }],
  registry: [{ key: 'HKLM\\Software\\A', data: 'é', flags: ['noerror'] }],
  run: [{ flags: ['hidewizard', 'nowait', 'runhidden'] }],
  uninstallRun: [{ filename: 'undo.exe' }],
}

describe('Inno Setup: data versions', () => {
  const scratch = useScratch()

  it('extracts an encrypted, filtered installer of each', async () => {
    for (const variant of VARIANTS) {
      const { exe } = buildSetup(fullPlan(variant))
      await extract(exe, scratch('out'), { password: 'pässword' })
      assert.deepEqual(filesIn(scratch('out')), filesOf(variant), variant.version)
      const expected = { ...EXPECTED, dataVersion: variant.version, codePage: variant.codePage }
      assert.deepEqual(like(await setupOf(exe), expected), expected)
    }
    assert.equal(Math.round(statSync(scratch('out/app/tool.exe')).mtimeMs), FILE_TIME.getTime())
  })

  it('lays out each version that innoextract knows as it does', async function () {
    const innoextract = needProgram(this, 'innoextract')
    // It knows 5.5.8 only as Unicode.
    const known = VARIANTS.filter(
      ({ version, codePage }) => before('6.3.0')({ name: version }) && !(version === '5.5.8' && codePage),
    )
    for (const [index, variant] of known.entries()) {
      const path = saveSetup(scratch('setup.exe'), fullPlan(variant))
      const args = ['-q', '-P', 'pässword', '-d', scratch(`${index}`), path]
      const { status, stderr } = spawnSync(innoextract, args, {
        encoding: 'utf8',
        env: { ...process.env, LC_ALL: 'C.UTF-8' },
      })
      assert.deepEqual({ ...variant, status, stderr }, { ...variant, status: 0, stderr: '' })
      assert.deepEqual(filesIn(scratch(`${index}`)), filesOf(variant))
    }
  })

  it('names a version that is too old, too new or unofficial', async () => {
    const ids = ['4.2.6', '5.3.1', '7.2.0'].map((version) => `Inno Setup Setup Data (${version})`)
    for (const id of [...ids, 'My Inno Setup Extensions Setup Data (3.0.6.1)', 'i1.2.10--32']) {
      const { exe, headers } = buildSetup({ id })
      for (const source of [exe, headers]) {
        await assert.rejects(setupOf(source), (error) => error.code === 'ERR_UNSUPPORTED' && error.message.includes(id))
      }
    }
  })

  it('finds the setup data behind a 64-bit loader, and before a signature', async () => {
    const { exe } = buildSetup({ is64Bit: true, files: [{ destination: '{app}\\a', data: 'a' }] })
    await extract(Buffer.concat([exe, randomBytes(3000)]), scratch())
    assert.deepEqual(filesIn(scratch(), 'utf8'), { 'app/a': 'a' })
  })

  it("converts a local time with this machine's offset, and leaves out a time of zero", async function () {
    if (isWindows) skip(this, 'the TZ variable needs Unix')
    const files = [{ flags: [] }, {}, { time: 0 }].map((stored) => ({ destination: 'a', data: '', stored }))
    const { exe } = buildSetup({ files })
    const zone = process.env.TZ
    process.env.TZ = 'Asia/Tokyo'
    try {
      const times = (await setupOf(exe)).files.map(({ mtime }) => mtime)
      assert.deepEqual(times, [new Date(FILE_TIME - 9 * 3_600_000), FILE_TIME, undefined])
    } finally {
      if (zone === undefined) delete process.env.TZ
      else process.env.TZ = zone
    }
  })

  it('reports the bitness byte of 7.0.0.3 as the flags that it replaced', async () => {
    const records = {
      files: [{ data: '', destination: 'a' }],
      registry: [{ root: 1, subkey: 'A' }],
      run: [{ show: 1 }],
    }
    for (const [version, fields] of [
      ['7.0.0.1', { flags: ['64bit'] }],
      ['7.0.0.3', { bitness: '64bit' }],
    ]) {
      const sections = Object.entries(records).map(([name, [record]]) => [name, [{ ...record, ...fields }]])
      const { files, registry, run } = await setupOf(buildSetup({ version, ...Object.fromEntries(sections) }).exe)
      assert.deepEqual(
        [files[0].flags, registry[0].key, run[0].flags],
        [['64bit'], 'HKA64\\A', ['64bit', 'waituntilterminated']],
      )
    }
  })
})

describe('Inno Setup: ANSI code pages', () => {
  const leadBytes = (...ranges) => {
    const set = Buffer.alloc(32)
    for (const [from, to] of ranges) for (let byte = from; byte <= to; byte++) set[byte >> 3] |= 1 << (byte & 7)
    return set
  }
  const build = (codePage, name, pages, header) =>
    buildSetup({
      version: '5.5.7',
      codePage,
      header: { appName: name, ...header },
      languages: pages.map((page) => ({ name: `l${page}`, codePage: page })),
      files: [{ destination: `{app}\\${name}`, data: '' }],
    }).exe

  const cases = [
    [1252, '€ “café”', [0]],
    [1252, 'café', [1251, 0, 1252]],
    [1252, 'café', [0, 932]],
    [1251, 'Привет', [0, 1251]],
    [1250, 'Příliš', [1250]],
    // The second byte of each of these is a backslash or a brace.
    [932, '表ソ本', [0], leadBytes([0x81, 0x9f], [0xe0, 0xfc])],
    [950, '功許', [0, 932, 950], leadBytes([0x81, 0xfe])],
    [949, '똠방각하', [949], leadBytes([0x81, 0xfe])],
    [936, '安装', [0], leadBytes([0x81, 0xfe])],
  ]
  for (const [codePage, name, pages, set] of cases) {
    it(`tells ${codePage} from languages with ${pages.join(', ')}`, async () => {
      const setup = await setupOf(build(codePage, name, pages, { leadBytes: set }))
      assert.deepEqual([setup.codePage, setup.appName, setup.files[0].path], [codePage, name, `app/${name}`])
    })
  }

  it('takes the code page from the caller', async () => {
    const exe = build(1253, 'Γειά', [0])
    assert.equal((await setupOf(exe, { codePage: 1253 })).appName, 'Γειά')
    await assert.rejects(setupOf(exe, { codePage: 7 }), { code: 'ERR_INVALID_ARG_VALUE', message: /codePage/ })
  })

  it("decodes a language's messages and texts in its own code page", async () => {
    const yes = Buffer.of(0xc4, 0xe0)
    const languages = [
      { name: 'de', codePage: 1252 },
      { name: 'ru', codePage: 1251, license: yes, displayName: Buffer.from('Ру', 'utf16le') },
    ]
    const messages = [-1, 1].map((language) => ({ name: 'Yes', value: yes, language }))
    const setup = await setupOf(buildSetup({ version: '5.1.13', codePage: 1252, languages, messages }).exe)
    assert.deepEqual(
      setup.messages.map(({ value }) => value),
      ['Äà', 'Да'],
    )
    assert.deepEqual([setup.languages[1].license, setup.languages[1].displayName], ['Да', 'Ру'])
  })

  it('reads a licence in whichever encoding its author saved it', async () => {
    const text = 'I agree: Да'
    const wide = (string) => Buffer.from(string, 'utf16le')
    const saved = [text, `\ufeff${text}`].flatMap((each) => [Buffer.from(each), wide(each), wide(each).swap16()])
    const languages = saved.map((license, index) => ({ name: `l${index}`, codePage: 1251, license }))
    const setup = await setupOf(buildSetup({ version: '5.1.13', codePage: 1252, languages }).exe)
    assert.deepEqual(
      setup.languages.map(({ license }) => license),
      saved.map(() => text),
    )
  })
})
