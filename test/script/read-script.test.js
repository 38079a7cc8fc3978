// The main behaviours, on every platform. compiler.test.js compares all the rest with the real compiler.
const assert = require('node:assert/strict')
const iconv = require('iconv-lite')
const { readScript } = require('../..')
const { placeOf } = require('../../dist/script/reader')
const { like } = require('../support/inno')
const { writeSources } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { EVERYTHING, writeEverything } = require('./everything')
const { generateScript } = require('./generate')
const { HEADER, read, writeScript } = require('./scripts')

const assertLike = (actual, expected) => assert.deepEqual(like(actual, expected), expected)

describe('readScript', () => {
  const scratch = useScratch()

  it("fills in the compiler's defaults", async () => {
    assertLike(await read(scratch(), 'LicenseFile=missing.txt\n[Components]\nName: A; Description: a; Types: Full'), {
      appId: 'Sample',
      appVerName: '',
      defaultGroupName: '(Default)',
      uninstallable: 'yes',
      privilegesRequired: 'admin',
      minVersion: '6.1.0sp1',
      license: '',
      hasCode: false,
      languages: [{ name: 'default', displayName: 'English', id: 0x409 }],
      types: [{ name: 'full' }, { name: 'compact' }, { name: 'custom', flags: ['iscustom'] }],
      components: [{ name: 'a', types: ['full'], minVersion: '6.1.0sp1' }],
    })
  })

  it('reads every section, and rewrites entries as the compiler does', async () => {
    writeEverything(scratch())
    const setup = await readScript(writeScript(scratch(), EVERYTHING))
    assertLike(setup, {
      appName: 'Größe ""日本""',
      publisher: 'Publisher ; not a comment',
      license: 'Lizenz für alle',
      minVersion: '6.2.0',
      privilegesRequiredOverridesAllowed: ['commandline', 'dialog'],
      hasCode: true,
      codeEvents: ['InitializeSetup'],
      languages: [
        { displayName: 'Plain English' },
        { rightToLeft: true },
        { displayName: 'Язык', id: 0x419, license: 'Лицензия' },
      ],
      components: [{ flags: ['fixed', 'restart'] }, { name: 'main\\help', extraDiskSpaceRequired: 123 }, {}],
      icons: [{ parameters: '"a b" -h', hotKey: 0x64b }, { iconFilename: '{app}\\a.bat', hotKey: 0x37b }, {}, {}],
      ini: [{ value: ' V ' }, { value: undefined }, { value: '' }],
    })
    assert.deepEqual(
      setup.registry.slice(2, 4).map(({ key, data }) => [key, data]),
      [
        ['HKLM64\\Software\\Sample\\', Buffer.from('007f809fff', 'hex')],
        ['HKCR32\\.sample', '18446744073709551615'],
      ],
    )
    assert.deepEqual(
      setup.messages.filter(({ name }) => /^(both|Three)$/.test(name)).map(({ value }) => value),
      ['2 {#NotExpanded} \\', '3'],
    )
    assertLike(setup.run[2], { filename: '{app}\\A.TXT', tasks: 'icon', afterInstall: '' })
    assert.deepEqual(setup.run[4].flags, ['shellexec', 'skipifdoesntexist', 'nowait', 'runmaximized'])
  })

  it('knows the line of each entry of generated scripts', async () => {
    writeEverything(scratch())
    for (let seed = 1; seed <= 5; seed++) {
      const script = generateScript(seed)
      const lines = script.split('\n')
      const setup = await readScript(writeScript(scratch(), script))
      for (const [section, pattern] of Object.entries({ files: /source/i, registry: /subkey/i, icons: /\{group\}/ })) {
        for (const entry of setup[section]) assert.match(lines[placeOf(entry).line - 1], pattern)
      }
      assert.equal(setup.registry.length, lines.filter((line) => /subkey/i.test(line)).length)
    }
  })

  it('reads Unicode with or without a mark, and ANSI code pages', async () => {
    const text = `${HEADER}AppPublisher=Издатель\r`
    const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le')
    for (const bytes of [Buffer.from(text), Buffer.from(`\uFEFF${text}`), utf16, iconv.encode(text, 'cp1251')]) {
      assert.equal((await readScript(writeScript(scratch(), bytes), { codePage: 1251 })).publisher, 'Издатель')
    }
  })

  it('accepts what later compilers add', async () => {
    const setup = await read(
      scratch(),
      String.raw`SetupArchitecture=x64
      WizardStyle=modern dynamic
      Encryption=full
      Password=p
      UsePreviousTasks=not IsAdmin
      [ISSigKeys]
      Name: key; KeyFile: key.ispublickey
      [Files]
      Source: https://example.com/a?b; DestDir: {app}; DestName: a.7z; ExternalSize: 1_000; Hash: ${'AB'.repeat(32)}; DownloadUserName: me; Excludes: "*.PDB, x"; Flags: external download extractarchive ignoreversion recursesubdirs
      Source: sample.iss; DestDir: {app}; ISSigAllowedKeys: key; Flags: notimestamp issigverify
      [Run]
      Filename: a; OnLog: Logged; Flags: logoutput`,
    )
    assertLike(setup, {
      architecturesAllowed: 'x64compatible',
      architecturesInstallIn64BitMode: 'x64compatible',
      encryption: 'full',
      usePreviousTasks: 'not IsAdmin',
      files: [
        {
          destination: '{app}\\a.7z',
          size: 1000,
          hash: 'ab'.repeat(32),
          downloadUserName: 'me',
          excludes: '*.pdb,x',
          flags: ['ignoreversion', 'recursesubdirs', 'download', 'extractarchive', 'external'],
        },
        { mtime: undefined, flags: ['issigverify'] },
      ],
      run: [{ onLog: 'Logged' }],
    })
  })

  it('accepts what scripts for earlier compilers carry', async () => {
    const text = String.raw`MinVersion=4.1,5.01sp2
      ArchitecturesAllowed=x86 ia64
      UninstallIconFile=a.ico
      [Icons]
      Name: {sendto}\A; Filename: {commonfavorites}; Parameters: {hwnd}; Flags: foldershortcut`
    assertLike(await read(scratch(), text), { minVersion: '5.1.0sp2', icons: [{ flags: ['foldershortcut'] }] })
  })

  describe('with languages', () => {
    const messagesOf = ({ messages }, wanted) =>
      messages.filter(({ name }) => name.toLowerCase() === wanted).map(({ language, value }) => [language, value])
    const LANGUAGES = String.raw`[Languages]
      Name: de; MessagesFile: compiler:Languages\German.isl
      Name: tlh; MessagesFile: compiler:Languages\Klingon.isl
      `

    it("uses English for the compiler's files, unless includePaths has them", async () => {
      const without = await read(scratch(), LANGUAGES)
      assertLike(without.languages, [
        { displayName: 'Deutsch', id: 0x407 },
        { displayName: 'Klingon', id: 0 },
      ])
      assert.deepEqual(messagesOf(without, 'uninstallprogram'), [
        ['de', 'Uninstall %1'],
        ['tlh', 'Uninstall %1'],
      ])
      writeSources(scratch('inno'), { 'languages/german.isl': '[CustomMessages]\nUninstallProgram=Weg mit %1' })
      const found = await read(scratch(), LANGUAGES, { includePaths: [scratch('none'), scratch('inno')] })
      assert.deepEqual(messagesOf(found, 'uninstallprogram')[0], ['de', 'Weg mit %1'])
    })

    it('replaces messages, and lends one to the languages that lack it', async () => {
      const setup = await read(scratch(), `${LANGUAGES}[CustomMessages]\nde.A=1\nA=2\ntlh.a=3%n%%n\ntlh.__proto__=4`)
      assert.deepEqual(messagesOf(setup, 'a'), [
        [undefined, '2'],
        ['tlh', '3\r\n%%n'],
      ])
      assert.deepEqual(messagesOf(setup, '__proto__'), [[undefined, '4']])
    })
  })
})
