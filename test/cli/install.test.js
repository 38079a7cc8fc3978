const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const { registry } = require('../..')
const { startCli, until } = require('../support/cli')
const { isWindows, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { runNode, useCommands } = require('./install-support')

describe('command line: install and uninstall', () => {
  const { at, options, run, savePlan } = useCommands()
  const namesIn = (folder) => fs.readdirSync(at(folder)).filter((name) => name !== '.inno-native')

  it('lists every program in a dry run, and changes nothing', () => {
    const mark = "require('fs').writeFileSync(process.argv[1],'')"
    const plan = savePlan({
      alwaysRestart: true,
      run: [runNode(mark, '{src}/ran', 'two words', '\x1b[2J')],
      uninstallRun: [runNode('0', '{param:Why}')],
      skipped: [{ target: 'thing', reason: 'it is odd' }],
    })
    options()
    const before = describeTree(at())
    const { status, stdout } = run(['install', plan, '--dry-run', '--param', 'why=a', '--param', 'why=b=c'])
    assert.equal(status, 0)
    assert.match(stdout, /^Would install .*a\.txt$/m)
    assert.match(stdout, /^Would run .* -e .*in\/ran"? "two words" \\x1b\[2J/m)
    assert.match(stdout, /^A later uninstall would run .* -e 0 b=c$/m)
    assert.match(stdout, /^Skipped thing: it is odd\nWould install Sample 1.0 in .*app: 1 file\nA restart would/m)
    assert.deepEqual(describeTree(at()), before)
  })

  it('installs a UTF-16 plan of any name, asks for a restart, and uninstalls from inside the folder', () => {
    const members = { alwaysRestart: true, tasks: ['extra'], dirs: [{ name: '{app}/extra', tasks: 'extra' }] }
    const plan = savePlan(members, 'in/plan', (text) => Buffer.from(`\ufeff${text}`, 'utf16le'))
    const { status, json } = run(['install', plan, '-d', '{tmp}', '--no-tasks', '--json'])
    assert.deepEqual([status, json.dir, json.restartRequired], [isWindows ? 3010 : 0, at('{tmp}'), true])
    assert.deepEqual(namesIn('{tmp}'), ['a.txt'])
    const removal = run(['uninstall', '--app-id=Sample', '--mode=user', '.'], { cwd: at('{tmp}') })
    assert.deepEqual([removal.status, removal.stdout], [0, 'Uninstalled Sample: 1 file\n'])
    assert.ok(!fs.existsSync(at('{tmp}')))
  })

  it('installs a script, and removes it as Installed apps would', () => {
    const script = `[Setup]
AppName=Commands
AppVersion=2.1
DefaultDirName={autopf}\\Commands
PrivilegesRequired=lowest
[Components]
Name: main; Description: Main; Types: full
Name: help; Description: Help; Types: full
[Files]
Source: a.txt; DestDir: {app}; Components: main
Source: b.txt; DestDir: {app}; Components: help
`
    writeTree(at('in'), { 'a.iss': script, 'a.txt': 'a', 'b.txt': 'b' })
    const { status, stdout } = run(['install', 'in/a.iss', '-d', 'my app', '--components=main'])
    assert.equal(status, 0)
    assert.match(stdout, /^Skipped .*b\.txt.*\n(.*\n)*Installed Commands 2.1 in .*my app: 1 file\n$/m)
    assert.deepEqual(namesIn('my app'), ['a.txt'])
    if (isWindows) {
      const listing = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\Commands_is1'
      const [, program, rest] = /^"(.+?)" (.*)$/.exec(registry.get(listing, 'UninstallString'))
      const verbatim = { argv0: `"${program}"`, windowsVerbatimArguments: true }
      assert.equal(spawnSync(program, [rest], { ...options(), ...verbatim, cwd: at('my app') }).status, 0)
      assert.ok(!registry.hasKey(listing))
    } else {
      assert.equal(run(['uninstall', '--app-id', 'Commands']).status, 0)
    }
    assert.ok(!fs.existsSync(at('my app')))
  })

  describe('off Windows', () => {
    before(function () {
      if (isWindows) skip(this, 'needs a prefix or a signal; the slow tests have more for Windows')
    })

    it('installs a niminst file under a prefix', () => {
      writeTree(at(), { 'tool.ini': '[Project]\nVersion: $v\n[Lib]\nFiles: lib', 'in/lib/a.nim': 'a', 'in/lib/.b': '' })
      const { stdout } = run(['install', 'tool.ini', '-D', 'v=3', '--root', 'in', '--prefix', 'usr'])
      assert.equal(stdout, `Skipped lib/.b: it is hidden\nInstalled tool 3 in ${at('usr/share/tool')}: 1 file\n`)
      assert.deepEqual(run(['uninstall', '--app-id', 'tool', '--json']).json.removed, [at('usr/lib/tool/a.nim')])
      assert.ok(!fs.existsSync(at('usr')))
    })

    it('rolls back at Ctrl-C', async () => {
      const plan = savePlan({ run: [{ filename: '/bin/sh', args: ['-c', ': > "$0"; exec sleep 60', at('started')] }] })
      writeTree(at('app'), { 'a.txt': 'old' })
      const running = startCli(['install', plan], options())
      await until(() => fs.existsSync(at('started')))
      running.child.kill('SIGINT')
      assert.equal(await running.ended, 'SIGINT')
      assert.deepEqual(describeTree(at('app')), { 'a.txt': 'old' })
    })
  })
})
