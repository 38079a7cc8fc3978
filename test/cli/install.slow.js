const assert = require('node:assert/strict')
const fs = require('node:fs')
const { hash, pack } = require('../..')
const { buildServer } = require('../install/components')
const { startOnTerminal, until } = require('../support/cli')
const { saveSetup } = require('../support/inno-writer')
const { compile } = require('../support/iscc')
const { isWindows, needIscc, needProgram, skip } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { needUnelevated } = require('../support/unelevated')
const { onlyOnWindows } = require('../support/win32')
const { needElevation } = require('../system/support')
const { runNode, useCommands } = require('./install-support')

const HEADER = '[Setup]\nAppName=Commands\nAppVersion=1\nDefaultDirName={autopf}\\Commands\nPrivilegesRequired=lowest\n'

describe('command line: install and uninstall, option by option', function () {
  this.timeout(300_000)
  const { at, options, run, savePlan } = useCommands()
  const namesIn = (folder) => fs.readdirSync(at(folder)).filter((name) => name !== '.inno-native')

  function assertEnds(args, status, pattern) {
    const ended = run(args)
    assert.equal(ended.status, status, `${args.join(' ')}: ${ended.stderr}`)
    assert.match(status === 0 ? ended.stdout : ended.stderr, pattern)
  }

  const lockedSetup = (name) =>
    saveSetup(at(name), {
      version: '6.4.0.1',
      password: 'se cret',
      header: {
        ...{ appId: 'Commands', appVersion: '1', defaultDirName: '{autopf}\\Commands', defaultGroupName: 'Commands' },
        ...{ uninstallable: 'yes', createUninstallRegKey: 'no', privilegesRequired: 'lowest' },
        options: ['Password', 'Encryption', 'CreateAppDir'],
      },
      files: [{ destination: '{app}\\a.txt', data: Buffer.from('a'), minVersion: Buffer.of(0, 0, 0, 0, 0, 0, 1, 6) }],
    })

  it('refuses wrong usage before any change', () => {
    const plan = savePlan({ tasks: ['one'] })
    writeTree(at(), { 'a.iss': HEADER, 'a.ini': '[Project]', 'a.exe': '' })
    for (const [args, pattern] of [
      [['install'], /FILE is missing/],
      [['install', '-'], /not standard input/],
      [['install', plan, '--ignore-code'], /does not apply to a plan/],
      [['install', plan, '--password', 'x'], /a plan without a payload/],
      [['install', plan, '--tasks', 'one', '--no-tasks'], /not both/],
      [['install', plan, '--tasks', 'two'], /two/],
      [['install', plan, '--param', 'a'], /NAME=VALUE/],
      [['install', plan, '--mode', 'root'], /one of admin, user/],
      [['install', 'a.exe', '--include-path', '.'], /does not apply to an installer/],
      [['install', 'a.iss', '--prefix', '.'], /does not apply to a script/],
      [['install', 'a.iss', '--define', '=1'], /name is missing/],
      [['install', 'a.ini', '--components', 'a'], /does not apply to a niminst file/],
      [['install', 'a.ini', ...(isWindows ? ['--prefix', '.'] : ['--mode', 'user'])], /does not apply to a niminst/],
      [['uninstall'], /DIR or --app-id ID is missing/],
      [['uninstall', 'a', 'b'], /unexpected argument/],
      [['uninstall', 'a', '--mode', 'user'], /goes with --app-id/],
    ])
      assertEnds(args, 2, pattern)
    assert.ok(!fs.existsSync(at('app')))
  })

  it('refuses an option that does not apply, and names a broken plan', () => {
    const usage = run(['install', savePlan(), '--define', 'a'])
    assert.deepEqual([usage.status, fs.existsSync(at('app'))], [2, false])
    assert.match(usage.stderr, /--define does not apply to a plan/)
    writeTree(at(), { 'bad.json': '{\n"appId": "a",\n}' })
    const { status, json } = run(['install', 'bad.json', '--json'])
    assert.deepEqual([status, json.error.code, json.error.path], [1, 'ERR_CORRUPT_DATA', 'bad.json'])
    assert.match(json.error.message, /^bad\.json(:3)?: This is not valid JSON/)
    writeTree(at(), { 'bad.json': `{\n"appId": "a",\n"password":\n'secret'\n}` })
    assert.match(run(['install', 'bad.json']).stderr, /bad\.json:4: This is not valid JSON \(/)
  })

  it('tells each kind by its content, and says what is wrong with a file', () => {
    fs.renameSync(lockedSetup('a.exe'), at('setup'))
    const niminst = '#define nothing\n[Project]\nName: Nim\n[Other]\nFiles: script'
    writeTree(at(), { script: `; comment\n${HEADER}`, niminst, text: 'hello', 'list.json': '[]' })
    writeTree(at(), { 'ansi.json': Buffer.from('{"appId":"\xe4"}', 'latin1') })
    assertEnds(['install', 'setup', '-p', 'se cret', '--dry-run'], 0, /Would install Sample 1 in .*: 1 file/)
    assertEnds(['install', 'script', '--dry-run'], 0, /Would install Commands 1 in/)
    assertEnds(['install', 'niminst', '--dry-run', '-d', 'app'], 0, /Would install Nim in .*app: 1 file/)
    fs.mkdirSync(at('empty'))
    assertEnds(['install', 'niminst', '--root', 'empty'], 1, /names no file .* --root/)
    assertEnds(['install', 'text'], 1, /text is not an Inno Setup installer or script/)
    assertEnds(['install', 'list.json'], 1, /list.json: This is not a plan/)
    assertEnds(['install', 'ansi.json'], 1, /save it as UTF-8/)
    assertEnds(['install', 'empty'], 1, /empty is a folder/)
    assertEnds(['install', 'none'], 1, /ENOENT/)
    assertEnds(['uninstall', '--app-id', 'inno-native-none'], 1, /Nothing is installed/)
  })

  it("opens an installer, or a plan's payload, by its password and digest", async () => {
    const digest = hash('sha256', fs.readFileSync(lockedSetup('a.exe')))
    writeTree(at(), { password: 'se cret\n' })
    const start = ['install', 'a.exe', '-d', 'first']
    assertEnds(start, 1, /Give it with --password-file/)
    assertEnds([...start, '-p', 'se cret', '--sha256', '0'.repeat(64)], 1, /ERR_CHECKSUM_MISMATCH/)
    assertEnds([...start, '--password-file', 'password', '--sha256', digest], 0, /: 1 file/)
    assertEnds(['uninstall', 'first'], 0, /Uninstalled first: 1 file/)

    const plan = savePlan({ payload: 'a.7z', files: [{ source: 'packed.txt', destDir: '{app}' }] })
    await pack([{ path: 'packed.txt', data: 'packed' }], at('in', 'a.7z'), { password: 'se cret' })
    assertEnds(['install', plan, '-p', 'se cret', '--sha256', '0'.repeat(64)], 1, /ERR_CHECKSUM_MISMATCH/)
    assertEnds(['install', plan, '-p', 'se cret'], 0, /: 1 file/)
    assert.deepEqual(namesIn('app'), ['packed.txt'])
  })

  it("passes on a script's options, and advises --ignore-code", () => {
    const script = `#include "extra.txt"
${HEADER}[Languages]
Name: en; MessagesFile: compiler:Default.isl
Name: de; MessagesFile: compiler:Default.isl
[Dirs]
Name: {app}\\{language}-{param:Name|none}-{#Extra}{#Valued}
#ifdef Bare
Name: {app}\\arm; Check: IsArm64
#endif
[Code]
procedure CurStepChanged(Step: TSetupStep); begin end;
`
    writeTree(at(), { 'a.iss': script, 'more/extra.txt': Buffer.from('#define Extra "\xe4\xe0"', 'latin1') })
    const args = ['install', 'a.iss', '-d', 'app', '--include-path', 'more', '--code-page', '1251', '-D', 'Bare']
    args.push('--language', 'de', '--param', 'Name=x', '--architecture', 'arm64', '--define', 'Valued==1')
    assertEnds(args, 1, /CurStepChanged.*\nTo install without that code, use --ignore-code/)
    assertEnds([...args, '--ignore-code'], 0, /Skipped .*CurStepChanged/)
    assert.deepEqual(namesIn('app').toSorted(), ['arm', 'de-x-да=1'])
    assertEnds(['uninstall', 'app'], 0, /Uninstalled/)
  })

  it('shares a folder, upgrades, and uninstalls past failures and changes', () => {
    const uninstallRun = [runNode('process.exit(7)')]
    assertEnds(['install', savePlan({ uninstallRun })], 0, /^Installed Sample 1.0/)
    assertEnds(['install', savePlan({ uninstallRun, appVersion: '2' })], 0, /over version 1.0/)
    const guest = savePlan({ appId: 'Guest', files: [{ source: '{src}/a.txt', destDir: '{app}', destName: 'b.txt' }] })
    assertEnds(['install', guest], 1, /--shared-dir/)
    assertEnds(['install', guest, '--shared-dir'], 0, /1 file/)
    assertEnds(['uninstall', 'app', '--app-id', 'Guest'], 0, /Uninstalled Guest: 1 file/)

    writeTree(at('app'), { 'a.txt': 'changed', 'own.txt': '' })
    assertEnds(['uninstall', 'app', '--dry-run'], 0, /^Would run .*exit\(7\)\nSkipped .*a.txt.*\nWould keep .*own.txt/)
    assertEnds(['uninstall', 'app'], 1, /use --ignore-run-failures/)
    assertEnds(['uninstall', 'app', '--ignore-run-failures', '--remove-changed'], 0, /Kept .*own.txt/)
    assert.deepEqual(fs.readdirSync(at('app')), ['own.txt'])
  })

  it('advises administrator rights', async function () {
    const user = needUnelevated(this)
    user.admit(at())
    const plan = savePlan({ mode: 'admin' })
    if (!isWindows) assertEnds(['install', plan], 0, /Installed/)
    const args = isWindows ? ['install', at(plan)] : ['uninstall', at('app')]
    const { status, stderr } = await user.run([require.resolve('../../dist/cli/bin'), ...args])
    assert.equal(status, 1)
    assert.match(stderr, /ERR_ELEVATION_REQUIRED\)\nRun the command as (root|administrator)/)
  })

  it('asks for a password and draws a progress bar on a terminal', async function () {
    if (process.platform !== 'linux') skip(this, 'pseudo-terminals are made on Linux only')
    lockedSetup('a.exe')
    const { NODE_OPTIONS } = process.env
    process.env.NODE_OPTIONS = options().env.NODE_OPTIONS
    const running = startOnTerminal(needProgram(this, 'script'), ['install', 'a.exe', '-d', 'app'], { cwd: at() })
    if (NODE_OPTIONS === undefined) delete process.env.NODE_OPTIONS
    else process.env.NODE_OPTIONS = NODE_OPTIONS
    await until(() => running.seen.includes('Password: '))
    running.child.stdin.write('se cret\r')
    assert.equal(await running.ended, 0)
    assert.match(running.seen, /\r\[#{24}\] 100%/)
    assert.deepEqual(namesIn('app'), ['a.txt'])
  })

  describe('on Windows', () => {
    onlyOnWindows()

    it('lists COM servers and services in a dry run', function () {
      needElevation(this)
      writeTree(at('in'), { 'server.dll': buildServer('Software\\inno-native-never') })
      const plan = savePlan({
        mode: 'admin',
        files: [{ source: 'server.dll', destDir: '{app}', flags: ['regserver'] }],
        services: [{ name: 'inno-native-never', filename: process.execPath }],
      })
      const { stdout } = run(['install', plan, '--dry-run'])
      assert.match(stdout, /^Would register .*server.dll \(as a COM server\)$/m)
      assert.match(stdout, /^Would set up the service inno-native-never/m)
    })

    it('exits with 3010 when an uninstall program asks for a restart', () => {
      assertEnds(['install', savePlan({ uninstallRun: [runNode('process.exit(3010)')] })], 0, /Installed/)
      const { status, stdout } = run(['uninstall', 'app'])
      assert.deepEqual([status, stdout.endsWith('Restart the computer to finish.\n')], [3010, true])
    })

    it('installs what the real compiler has built', async function () {
      writeTree(at('in'), { 'a.txt': 'a' })
      const sections = '[Files]\nSource: a.txt; DestDir: {app}\n[Run]\nFilename: {cmd}; Parameters: "/c exit 1"'
      const setup = await compile(needIscc(this, '6.4.1'), at('in'), { PrivilegesRequired: 'lowest' }, sections)
      assertEnds(['install', setup, '-d', 'app'], 0, /^Ran .*cmd.exe \/c exit 1/m)
      assert.deepEqual(namesIn('app'), ['a.txt'])
      assertEnds(['uninstall', '--app-id', 'Sample', '--mode', 'user'], 0, /1 file/)
    })
  })
})
