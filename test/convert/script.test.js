const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install, pack, planFromScript, readInstallation, uninstall } = require('../..')
const { closestLanguage } = require('../../dist/install/convert/language')
const { serving, sha256, useServers } = require('../download/support')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { reasonFor, scriptsIn } = require('./support')

const file = (source, rest = '') => `Source: "${source}"; DestDir: "{app}"; ${rest}`

describe('planFromScript', () => {
  const at = useScratch()
  const { write, installed, installScript } = scriptsIn(at)
  const { serve } = useServers()

  it('gives plain data that installs, upgrades and uninstalls', async () => {
    const sections = `[Files]
      Source: "tree\\*"; DestDir: "{app}"; Excludes: "*.bak"; Flags: recursesubdirs createallsubdirs
      Source: "a.txt"; DestDir: "{app}\\SUB"; DestName: "{{renamed}.txt"
      [Dirs]
      Name: "{app}\\empty"`
    const sources = ['a.txt', 'tree/{x}.txt', 'tree/sub/b.txt', 'tree/sub/b.bak']
    const plan = await planFromScript(write(sections, { AppId: '{{1234}' }, sources))
    assert.deepEqual(JSON.parse(JSON.stringify(plan)), plan)
    assert.equal(plan.appId, '{1234}')
    await install(plan)
    assert.deepEqual(installed(), {
      '{x}.txt': 'tree/{x}.txt',
      'sub/b.txt': 'tree/sub/b.txt',
      'sub/{renamed}.txt': 'a.txt',
    })
    assert.ok(fs.statSync(at('app', 'empty')).isDirectory())

    const moved = { AppId: '{{1234}', AppVersion: '2.0', DefaultDirName: at('elsewhere') }
    const { dir, previous } = await installScript(write(sections, moved, sources))
    assert.deepEqual([dir, previous.appVersion], [at('app'), '1.0'])
    await uninstall(dir)
    assert.ok(!fs.existsSync(dir))
  })

  it('leaves the previous folder for the default one with UsePreviousAppDir=no', async () => {
    await installScript(write(''))
    const { dir } = await installScript(write('', { DefaultDirName: at('new'), UsePreviousAppDir: 'no' }))
    assert.equal(dir, at('new'))
  })

  it('makes a plan without the sources, which install then misses before any change', async () => {
    const plan = await planFromScript(write(`[Files]\n${file('a.txt')}\n${file('gone\\*.dll')}`))
    await assert.rejects(install(plan), { code: 'ENOENT', message: /sample\.iss:9: .*\*\.dll/ })
    assert.ok(!fs.existsSync(at('app')))
  })

  const choices = `[Types]
    Name: "small"; Description: "Small"
    Name: "mine"; Description: "Mine"; Flags: iscustom
    [Components]
    Name: "main"; Description: "{cm:NameAndVersion,A,1}"; Types: small
    Name: "help"; Description: "Help"
    [Tasks]
    Name: "extra"; Description: "Extra"; Flags: unchecked
    [Files]
    ${file('a.txt', 'Components: main')}
    ${file('b.txt', 'Components: help')}
    ${file('c.txt', 'Tasks: extra')}`

  it('takes the default type, and reports the other entries by name', async () => {
    const plan = await planFromScript(write(choices))
    assert.equal(plan.components[0].description, 'A version 1')
    const result = await install(plan)
    assert.deepEqual(Object.keys(installed()), ['a.txt'])
    assert.match(reasonFor(result, '[Files] {app}\\b.txt'), /components/)
  })

  it("takes a choice from its own options, unless install's say otherwise", async () => {
    await installScript(write(choices), { components: ['help'], tasks: ['extra'] }, { tasks: [] })
    assert.deepEqual(Object.keys(installed()), ['b.txt'])
  })

  for (const [directives, components, tasks] of [
    [{}, ['help'], ['extra']],
    [{ UsePreviousTasks: 'no' }, ['help'], []],
    [{ UsePreviousSetupType: 'no' }, ['main'], ['extra']],
  ]) {
    it(`remembers choices as ${JSON.stringify(directives)} says`, async () => {
      await installScript(write(choices), {}, { components: ['help'], tasks: ['extra'] })
      await installScript(write(choices, directives))
      const now = await readInstallation(at('app'))
      assert.deepEqual([now.components, now.tasks], [components, tasks])
    })
  }

  it('remembers choices when the program moves to another folder', async () => {
    await installScript(write(choices), {}, { components: ['help'], tasks: ['extra'] })
    await installScript(write(choices, { DefaultDirName: at('new'), UsePreviousAppDir: 'no' }))
    assert.deepEqual(Object.keys(installed('new')).sort(), ['b.txt', 'c.txt'])
  })

  it('takes a component or a task that is declared twice', async () => {
    const twice = `[Components]
      Name: "Main"; Description: "Again"
      [Tasks]
      Name: "extra"; Description: "Again"`
    await installScript(write(`${choices}\n${twice}`))
    assert.deepEqual(Object.keys(installed()).sort(), ['a.txt', 'c.txt'])
  })

  it('decides Uninstallable by the tasks that install is given', async () => {
    const path = write(choices, { Uninstallable: "not WizardIsTaskSelected('extra')" })
    await installScript(path, {}, { tasks: ['extra'] })
    assert.equal(await readInstallation(at('app')), undefined)
    await installScript(path)
    assert.equal((await readInstallation(at('app'))).appName, 'Sample')
  })

  it('takes the language that is asked for, then the previous one', async () => {
    const path = write(
      `[Languages]
      Name: "en"; MessagesFile: "compiler:Default.isl"
      Name: "de"; MessagesFile: "compiler:Languages\\German.isl"
      [CustomMessages]
      Docs=Manual
      de.docs=Handbuch
      [Files]
      Source: "a.txt"; DestDir: "{app}\\{cm:Docs}"; Languages: de
      ${file('b.txt', 'Languages: en')}`,
      { LanguageDetectionMethod: 'none' },
    )
    assert.equal((await planFromScript(path)).language, 'en')
    await installScript(path, { language: 'DE' })
    assert.deepEqual(installed(), { 'Handbuch/a.txt': 'a.txt' })
    assert.equal((await planFromScript(path)).language, 'de')
    await assert.rejects(planFromScript(path, { language: 'fr' }), { name: 'TypeError', message: /en, de/ })
  })

  it("takes a variant of the user's language, but Chinese only in their script", () => {
    const languages = [0x0409, 0x0416, 0x0816, 0x0804].map((id) => ({ id }))
    const found = [0x0816, 0x0809, 0x1004, 0x0404, 0x0407].map((id) => closestLanguage(languages, id)?.id)
    assert.deepEqual(found, [0x0816, 0x0409, 0x0804, undefined, undefined])
  })

  it('follows the architecture in its 64-bit mode and its checks', async () => {
    const same = (source, check) => file(source, `DestName: "tool"; Check: ${check}`)
    const path = write(
      `[Files]\n${same('a.txt', 'Is64BitInstallMode and not IsArm64')}\n${same('b.txt', 'not IsWin64')}`,
      { ArchitecturesInstallIn64BitMode: 'x64compatible', ArchitecturesAllowed: 'not arm64' },
    )
    for (const [architecture, bitness, tool] of [
      ['x64', 64, 'a.txt'],
      ['ia32', 32, 'b.txt'],
    ]) {
      const plan = await planFromScript(path, { architecture })
      await install(plan)
      assert.deepEqual([plan.bitness, installed()], [bitness, { tool }])
    }
    await assert.rejects(planFromScript(path, { architecture: 'arm64' }), {
      code: 'ERR_UNSUPPORTED',
      message: /not arm64/,
    })
  })

  it("decides conditions on Windows's version, off Windows for a recent one", async () => {
    const entries = [file('a.txt', 'MinVersion: 6.1'), file('b.txt', 'OnlyBelowVersion: 6.2'), file('c.txt')]
    await installScript(write(`[Files]\n${entries.join('\n')}`))
    assert.deepEqual(Object.keys(installed()).sort(), ['a.txt', 'c.txt'])
  })

  it('gives files the time of touch, and leaves out dontcopy and what a silent Setup does not run', async () => {
    const path = write(
      `[Files]
      ${file('a.txt', 'Flags: touch')}
      Source: "b.txt"; Flags: dontcopy
      [Run]
      Filename: "{app}\\one.exe"; Flags: postinstall skipifsilent
      Filename: "{app}\\two.exe"; Flags: postinstall unchecked`,
      { TouchDate: '2001-02-03', TouchTime: '04:05:06', TimeStampsInUTC: 'yes', AlwaysRestart: 'yes' },
    )
    const result = await installScript(path)
    assert.deepEqual(Object.keys(installed()), ['a.txt'])
    assert.equal(fs.statSync(at('app', 'a.txt')).mtime.toISOString(), '2001-02-03T04:05:06.000Z')
    assert.match(reasonFor(result, '[Files] {tmp}\\b.txt'), /dontcopy/)
    assert.match(reasonFor(result, '[Run] {app}\\one.exe'), /skipifsilent/)
    assert.match(reasonFor(result, '[Run] {app}\\two.exe'), /unchecked/)
    assert.equal(result.restartRequired, true)
  })

  it('takes external files from beside the script, and parameters from argv', async () => {
    const path = write('[Files]\nSource: "{src}\\?.txt"; DestDir: "{app}\\{param:Sub|none}"; Flags: external', {}, [
      'a.txt',
    ])
    await installScript(path, { argv: ['/sub=given'] })
    assert.deepEqual(installed(), { 'given/a.txt': 'a.txt' })
  })

  it('takes an external source from the earlier entry that installs it', async () => {
    const copy = (source, folder, flags = '') =>
      `Source: "${source}"; DestDir: "{app}\\${folder}"; Flags: external ${flags}`
    const path = write(`[Tasks]
      Name: "on"; Description: "On"
      Name: "off"; Description: "Off"; Flags: unchecked
      [Files]
      ${copy('{app}\\a.txt', 'before')}
      ${file('a.txt', 'Tasks: off on')}
      ${file('b.txt', 'Flags: onlyifdoesntexist')}
      Source: "c.txt"; DestDir: "{tmp}\\deep"
      Source: "c.txt"; DestDir: "{tmp}"; Tasks: off
      ${copy('{app}\\A.txt', 'after')}; Tasks: on
      ${copy('{app}\\b.txt', 'after')}
      ${copy('{tmp}\\*.txt', 'moved', 'recursesubdirs')}`)
    writeTree(at('app'), { 'a.txt': 'old', 'b.txt': 'old' })
    await installScript(path)
    assert.deepEqual(installed(), {
      ...{ 'a.txt': 'a.txt', 'before/a.txt': 'old', 'after/a.txt': 'a.txt' },
      ...{ 'b.txt': 'old', 'after/b.txt': 'old', 'moved/deep/c.txt': 'c.txt' },
    })
  })

  it('refuses external searches whose product with the files is beyond a million', async () => {
    const lines = [file('a.txt'), file('{app}\\*.none', 'Flags: external')].map((line) => `${line}\n`.repeat(1001))
    await assert.rejects(planFromScript(write(`[Files]\n${lines.join('')}`)), { code: 'ERR_LIMIT_EXCEEDED' })
  })

  it('downloads a file and an archive, and checks the hash', async () => {
    await pack([{ path: 'deep/packed.txt', data: 'packed' }], at('all.7z'))
    const bodies = { '/get?a=1': Buffer.from('fetched'), '/all.7z': fs.readFileSync(at('all.7z')) }
    const credentials = {}
    const { origin } = await serve((request, response) => {
      credentials[request.url] = request.headers.authorization
      serving(bodies[request.url])(request, response)
    })
    const download = (url, rest) => file(origin + url, `ExternalSize: 1; ${rest} external download ignoreversion`)
    const script = (hash) =>
      write(`[Files]
        ${download('/get?a=1', `DestName: "a.txt"; Hash: ${hash}; DownloadUserName: u; DownloadPassword: p; Flags:`)}
        ${download('/all.7z', 'DestName: "all.7z"; Flags: extractarchive recursesubdirs')}
        ${download('/all.7z', 'DestName: "all.7z"; Flags:').replace('{app}', '{tmp}')}
        Source: "{tmp}\\all.7z"; DestDir: "{app}\\again"; Flags: external extractarchive recursesubdirs ignoreversion`)
    await assert.rejects(installScript(script(sha256('other'))), { code: 'ERR_CHECKSUM_MISMATCH' })
    await installScript(script(sha256('fetched')))
    assert.deepEqual(installed(), {
      'a.txt': 'fetched',
      'deep/packed.txt': 'packed',
      'again/deep/packed.txt': 'packed',
    })
    assert.deepEqual(credentials, { '/get?a=1': `Basic ${btoa('u:p')}`, '/all.7z': undefined })
  })

  it('names System32 in what it stores in 32-bit mode, as Setup does', async () => {
    const { icons, run } = await planFromScript(
      write('[Icons]\nName: {group}\\A; Filename: {cmd}\n[Run]\nFilename: {sys}\\a.exe; Parameters: {sys}'),
    )
    assert.deepEqual(
      [icons[0].filename, run[0].filename, run[0].args],
      ['{win}\\system32\\cmd.exe', '{sys}\\a.exe', '{win}\\system32'],
    )
  })

  it('deletes nothing for a name that ends in a separator, as Setup does', async () => {
    const deletions = ['{app}\\', '{app}\\{param:none}']
      .map((name) => `Type: filesandordirs; Name: "${name}"`)
      .join('\n')
    writeTree(at('app'), { mine: 'mine' })
    const { skipped } = await installScript(write(`[InstallDelete]\n${deletions}\n[UninstallDelete]\n${deletions}`))
    assert.equal(skipped.filter(({ reason }) => reason.includes('ends in a separator')).length, 4)
    await uninstall(at('app'))
    assert.deepEqual(installed(), { mine: 'mine' })
  })

  it('points a shortcut to the uninstaller at the uninstall command', async () => {
    const path = write('[Icons]\nName: "{group}\\Remove"; Filename: "{uninstallexe}"; Parameters: "/SILENT"')
    const { icons } = await planFromScript(path, { uninstallCommand: '"{app}\\my tool.exe" --remove' })
    assert.deepEqual([icons[0].filename, icons[0].args], ['{app}\\my tool.exe', '--remove'])
    const { uninstallCommand } = await planFromScript(path)
    assert.ok(uninstallCommand.includes(process.execPath) && uninstallCommand.includes('--app-id=Sample'))
  })

  it("reports optional sources that are missing, a password, and a call of Setup's uninstaller", async () => {
    const path = write(
      `[Files]
      ${file('none.txt', 'Flags: skipifsourcedoesntexist')}
      ${file('{src}\\none.txt', 'DestName: "outer"; Flags: external skipifsourcedoesntexist')}
      [Run]
      Filename: "{app}\\unins000.exe"; Flags: skipifdoesntexist`,
      { Password: 'abc' },
    )
    const result = await installScript(path)
    assert.match(reasonFor(result, `${path}:9: [Files] none.txt`), /skipifsourcedoesntexist/)
    assert.match(reasonFor(result, '[Files] {app}\\outer'), /skipifsourcedoesntexist/)
    assert.match(reasonFor(result, '[Run] {app}\\unins000.exe'), /uninstaller/)
    assert.match(reasonFor(result, '[Setup] Password'), /not encrypted/)
  })

  it('refuses relative destinations with their lines, and a folder of absurd depth', async () => {
    const path = write('[Dirs]\nName: "logs"\n[UninstallDelete]\nType: files; Name: "logs"')
    await assert.rejects(planFromScript(path), { code: 'ERR_UNSUPPORTED', message: /iss:8: .*iss:10: / })
    const deep = write(`[Dirs]\nName: "{app}${'\\a'.repeat(9000)}"`)
    await assert.rejects(installScript(deep, {}, { dryRun: true }), { code: 'ENAMETOOLONG' })
  })

  it('refuses a signature that it would not check', async () => {
    const sections = `[ISSigKeys]
      Name: key; PublicX: ${'1'.repeat(64)}; PublicY: ${'2'.repeat(64)}
      [Files]
      ${file('{src}\\a.txt', 'Flags: external issigverify')}`
    await assert.rejects(planFromScript(write(sections), { ignoreCode: true }), {
      code: 'ERR_UNSUPPORTED',
      message: /issigverify/,
    })
  })

  describe('off Windows', () => {
    before(function () {
      if (isWindows) skip(this, 'Windows leaves nothing out')
    })

    it("takes no path of Windows's for one at the root, and deletes only in {app}", async () => {
      const places = ['{%NO_SUCH_VARIABLE}', '', '{drive:{app}}', '{param:x|C:}'].map(
        (start) => start + at('mine').replaceAll('/', '\\'),
      )
      const deletions = [...places, at('mine')].map((name) => `Type: filesandordirs; Name: "${name}"`)
      const files = places.map((folder) => `Source: "a.txt"; DestDir: "${folder}"`)
      fs.mkdirSync(at('mine'))
      const { skipped } = await installScript(write(['[InstallDelete]', ...deletions, '[Files]', ...files].join('\n')))
      assert.deepEqual([fs.readdirSync(at('mine')), skipped.length], [[], 9])
      await assert.rejects(installScript(write('', { AppId: 'other', DefaultDirName: places[0] })), {
        code: 'ERR_UNSUPPORTED_PLATFORM',
      })
    })

    it('ignores case as Windows does, and finds nothing in its folders', async () => {
      const path = write(`[InstallDelete]
        Type: files; Name: "{app}\\OLD.DLL"
        [Files]
        ${file('{src}\\A.TXT', 'DestName: "Config.ini"; Flags: external')}
        ${file('b.txt', 'DestName: "config.ini"; Flags: onlyifdoesntexist')}
        ${file('c.txt', "Check: not FileExists(ExpandConstant('{sys}\\c.dll'))")}`)
      fs.mkdirSync(at('app'))
      fs.writeFileSync(at('app', 'old.dll'), '')
      await installScript(path)
      assert.deepEqual(installed(), { 'Config.ini': 'a.txt', 'c.txt': 'c.txt' })
    })

    it('installs the files and folders, and reports all the rest', async () => {
      const path = write(
        `[Files]
        ${file('a.txt', 'Permissions: users-modify; Attribs: hidden; Flags: sharedfile')}
        Source: "b.txt"; DestDir: "{sys}"
        Source: "c.txt"; DestDir: "C:\\Tools"
        ${file('c.txt', "Check: SameText(ExpandConstant('{reg:HKLM\\Software\\A,B|c}'), 'c')")}
        [Icons]
        Name: "{group}\\Sample"; Filename: "{app}\\a.txt"
        [INI]
        Filename: "{app}\\a.ini"; Section: "S"; Key: "K"; String: "{app}"
        [Registry]
        Root: HKLM; Subkey: "Software\\Sample"; ValueType: string; ValueName: "Path"; ValueData: "{app}"
        [Run]
        Filename: "touch"; Parameters: "ran"`,
        { PrivilegesRequired: 'admin', CreateUninstallRegKey: 'yes', DefaultDirName: 'C:\\Sample', AppMutex: 'm' },
      )
      const plan = await planFromScript(path)
      await assert.rejects(install(plan), { code: 'ERR_UNSUPPORTED_PLATFORM', message: /Give the plan a dir/ })
      const { skipped } = await install({ ...plan, dir: at('app') })
      assert.deepEqual(installed(), { 'a.txt': 'a.txt' })
      assert.deepEqual(skipped.map(({ target }) => target).sort(), [
        'Installed apps',
        '[Files] C:\\Tools\\c.txt',
        '[Files] {app}\\a.txt',
        '[Files] {app}\\c.txt',
        '[Files] {sys}\\b.txt',
        '[INI] {app}\\a.ini [S] K',
        '[Icons] {group}\\Sample',
        '[Registry] HKLM\\Software\\Sample, Path',
        '[Run] touch',
        'plan.appMutex',
      ])
      assert.match(reasonFor({ skipped }, '[Files] {app}\\a.txt'), /sharedfile.*hidden.*permissions/)
    })
  })
})
