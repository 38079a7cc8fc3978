const assert = require('node:assert/strict')
const fs = require('node:fs')
const { relative } = require('node:path')
const inno = require('../..')
const { readShortcut } = require('../../dist/system/shortcut')
const { createDice } = require('../install/choice-plans')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { needUnelevated } = require('../support/unelevated')
const win32 = require('../support/win32')

const { install, planFromNiminst, uninstall } = inno

const PROJECT = `
[Project]
Name: "Tool"
DisplayName: "My {app} Tool"
Version: "$version"
Authors: "One;Two"
Description: """A {tool}
in two lines"""
App: GUI
[Config]
Files: "config/*.cfg"
[Data]
Files: "assets"
[Documentation]
Files: "doc"
Start: "doc/index.html"
[Lib]
Files: "lib"
[Other]
Files: "{sys}.txt;extra/a.txt"
[Windows]
Files: r"bin\\tool.exe"
BinPath: r"bin;{tmp}\\bin"
[WinBin]
Files: "bin/*.dll"
[Unix]
Files: "run.sh"
[UnixBin]
Files: "bin/tool"
`
const SOURCES = [
  ...['config/a.cfg', 'assets/{app}/b.png', 'doc/index.html', 'lib/pure/c.nim', '{sys}.txt', 'extra/a.txt'],
  ...['bin/tool.exe', 'bin/d.dll', 'run.sh', 'bin/tool'],
]

const filesIn = (folder) =>
  Object.fromEntries(Object.entries(describeTree(folder)).filter(([path, text]) => text && !/\.inno-native/.test(path)))

describe('planFromNiminst', () => {
  const at = useScratch()
  /** Each file holds its own path. */
  const writeSources = (paths) => writeTree(at('{src}'), Object.fromEntries(paths.map((path) => [path, path])))
  beforeEach(() => writeSources([]))

  function planOf(text, options) {
    fs.writeFileSync(at('tool.ini'), text)
    return planFromNiminst(at('tool.ini'), { root: at('{src}'), ...options })
  }
  const sourcesOf = ({ files }) =>
    files.map(({ source }) => relative(at('{src}'), source.replaceAll('{{', '{')).replaceAll('\\', '/')).toSorted()
  const reasonsOf = ({ skipped }) => skipped.map(({ target, reason }) => `${target}: ${reason}`)
  const versionOf = async (text, options) => (await planOf(text, options)).appVersion

  describe('reading', () => {
    it('takes every way to write a value', async () => {
      for (const [written, value] of [
        ['Version: 1.0 beta  # comment', '1.0 beta'],
        ['; comment\r\nV_ersion\r\n=\r\n"a;b#c"', 'a;b#c'],
        [String.raw`version: "\x41\66\\\"\'\xc3\xa9"`, 'AB\\"\'é'],
        [String.raw`Version: R"a\n\"`, 'a\\n\\'],
        ['Version: """\na\\n "b" c"""', 'a\\n "b" c'],
        ['"Version": "1" Name: "x" Version: "2"', '2'],
        ['Version\xa0:\xa0"1"\xa0', '1'],
        ['Version', ''],
      ])
        assert.equal(await versionOf(`[ pro_JECT ]\n${written}`), value, written)
    })

    it('expands variables from the options, earlier keys and the environment', async () => {
      process.env.NIMINST_TEST = 'env'
      const text = '[Var]\nlater_one = "$given!"\n[Project]\nName: n\nVersion: "${LaterOne}$name $$ $1 $NIMINST_TEST $"'
      const version = await versionOf(text, { variables: { GIVEN: '$name' } }).finally(
        () => delete process.env.NIMINST_TEST,
      )
      assert.equal(version, '$name!n $ $1 env $')
      const plan = await planOf('[Project]\nVersion: "$constructor${__proto__}1"')
      assert.deepEqual([plan.appId, plan.appVersion], ['tool', '1'])
      assert.match(reasonsOf(plan)[0], /^tool.ini:2: the variable \$constructor is not set/)
    })

    it('reads any encoding', async () => {
      const text = '[Project]\r\nVersion: "größe"'
      const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le')
      for (const bytes of [text, `\ufeff${text}`, utf16, Buffer.from(utf16).swap16(), Buffer.from(text, 'latin1')])
        assert.equal(await versionOf(bytes, { codePage: 1252 }), 'größe')
      assert.equal(await versionOf(Buffer.from('[Project]\nVersion: "\xe4\xe0"', 'latin1'), { codePage: 1251 }), 'да')
    })

    it('names the file and the line of each mistake', async () => {
      const doubling = `[Var] a = "0123456789"\n${'a = "$a$a" '.repeat(40)}`
      for (const [text, message, code = 'ERR_CORRUPT_DATA'] of [
        ['\nName: x', /before the first \[section\]/],
        ['\n[Nope]', /'Nope' is not one of niminst's sections/],
        ['\n[Project\nName: x', /Expected '\]'/],
        ['[Lib]\nconstructor: x', /keys of \[Lib\], which are Files/],
        ['[Project] Description: """\n""" Name: "x', /does not end on its line/],
        ['[Project]\nName: """x\n\n', /never ends/],
        ['[Project]\nName:', /Expected a value for 'Name'/],
        ['[Project]\nName:\nVersion: 1', /'Name' has no value/],
        ['[Project]\n--name: x', /Expected a key/],
        ['[Project]\nName: "../x"', /fit for a folder/],
        ['[Project]\nName: ".."', /fit for a folder/],
        ['[Project]\nApp: web', /Console or GUI/],
        ['[Project]\nName: "${x"', /not closed/],
        ['[Project]\n\0', /not a text file/],
        ['[Unix]\nInstallScript: perhaps', /yes or no/],
        ['[Lib]\nFiles: lib/*.nim', /needs quotes, since it holds '\*'/],
        ['[Lib]\nFiles: "lib\\pure"', /\\p is not an escape/],
        ['[Lib]\nFiles: "\\256"', /from 1 to 255/],
        ['[Lib]\nFiles: "lib/../../tool.ini"', /is outside/, 'ERR_UNSAFE_PATH'],
        ['[Lib]\nFiles: r"..\\*"', /is outside/, 'ERR_UNSAFE_PATH'],
        ['[Lib]\nFiles: "$nowhere/lib"', /\$nowhere is not set/, 'ERR_UNSAFE_PATH'],
        ...(isWindows ? [['[Windows]\nBinPath: r"bin\\..\\.."', /inside the installation/, 'ERR_UNSAFE_PATH']] : []),
        [doubling, /expand to more than/, 'ERR_LIMIT_EXCEEDED'],
      ]) {
        const expected = { code, path: at('tool.ini'), line: 2, operation: 'planFromNiminst' }
        await assert.rejects(
          planOf(text),
          { ...expected, message: new RegExp(`tool.ini:2: .*${message.source}`) },
          text,
        )
      }
    })

    it('refuses wrong options, and hears an abort', async () => {
      await assert.rejects(planFromNiminst(at('none.ini')), { code: 'ENOENT', operation: 'planFromNiminst' })
      await assert.rejects(planOf('', { root: at('none') }), { code: 'ENOENT', path: at('none') })
      await assert.rejects(planOf(' '.repeat(2 ** 22 + 1)), { code: 'ERR_LIMIT_EXCEEDED', path: at('tool.ini') })
      await assert.rejects(planOf('', { variables: { a: 1 } }), { code: 'ERR_INVALID_ARG_TYPE' })
      await assert.rejects(planOf('', { prefix: at(), dir: at() }), { code: 'ERR_INVALID_ARG_VALUE' })
      await assert.rejects(planOf('', { signal: AbortSignal.abort() }), { name: 'AbortError' })
    })

    it('gives back any text, however it is quoted', async () => {
      const spellings = [
        (text) => `"""${text} """`,
        (text) => `"${text.replace(/["\\]/g, '\\$&')}"`,
        (text) => `"${Array.from(Buffer.from(text), (byte) => `\\x${byte.toString(16)}`).join('')}"`,
        (text) => (text.includes('"') ? `r"""${text} """` : `r"${text}"`),
      ]
      for (let seed = 0; seed < 40; seed++) {
        const { pick } = createDice(seed)
        const text = Array.from({ length: 12 }, () => pick([...'ar\\$#;:=[]{}-é語😀', '"x', '$a', '${'])).join('')
        const gap = () => pick(['', ' ', '\t', '\r\n', ' # "\n', '\r;[\r'])
        const value = pick(spellings)(text.replaceAll('$', () => '$$'))
        const ini = ['[', 'Project', ']', pick(['VERSION', 'v_ersion']), pick([':', '=']), value, ''].join(gap())
        assert.equal(await versionOf(ini), text, `seed ${seed}: ${ini}`)
      }
    })
  })

  describe('finding files', () => {
    it('leaves out what niminst does, unless it is named in full, and reports it', async () => {
      const taken = ['a/doc/x/b.html', 'a/x.txt', 'a/named', 'b/1/x.cfg', 'b/2/x.cfg', 'c/sub/y.txt', '.named']
      const left = ['a/.hidden.txt', 'a/README', 'a/x.exe', 'a/x.html', 'a/x.o', 'c/.y.txt', 'c/y.dylib']
      writeSources([...taken, ...left, 'a/.git/x.txt', 'a/nimcache/x.c', 'b/1/x.txt', 'b/.3/x.cfg'])
      const plan = await planOf('[Other]\nFiles: "a/; b/?/*.cfg;;./a/named"\nfiles = "c/*;.named;a;none/*;gone"')
      assert.deepEqual(sourcesOf(plan), taken.toSorted())
      const targets = plan.skipped.map(({ target }) => target)
      assert.deepEqual(targets.toSorted(), [...left, 'a/.git', 'a/nimcache', 'tool.ini:3', 'tool.ini:3'].toSorted())
      assert.ok(reasonsOf(plan).includes("tool.ini:3: no file matches 'gone'"))
    })

    it('accounts for every file of a random tree, and installs each as it is named', async () => {
      for (let seed = 0; seed < 2; seed++) {
        const { pick } = createDice(seed)
        const folder = () => pick(['', 'doc/', '{app}/', '.git/', 'nimcache/', 'a b/', '{{/', '%7d}/'])
        const name = () => pick(['x', '.x', '{tmp}', '$x', '[é]']) + pick(['', '.txt', '.nim', '.html', '.o'])
        const paths = Array.from({ length: 25 }, () => `top${seed}/${folder()}${folder()}${name()}`)
        writeSources(paths)
        const plan = await planOf(`[Other]\nFiles: "top${seed}"`, { dir: at(`{out${seed}}`) })
        const { skipped } = await install({ ...plan, icons: [], uninstallCommand: undefined })
        const installed = filesIn(at(`{out${seed}}`))
        for (const path of paths) {
          const isReported = skipped.some(({ target }) => `${path}/`.startsWith(`${target}/`))
          assert.equal(installed[path], isReported ? undefined : Buffer.from(path).toString('latin1'), path)
        }
      }
    })

    it('reports the keys that it does not act on, and a list that a comment cuts off', async () => {
      const plan = await planOf(`[Project] License: "copying.txt" OS: "linux"
        [Windows] Download: "Docs|doc|docs.zip|1|https://example.com/docs.zip" InnoSetup: yes
        [Unix] InstallScript: "no" UninstallScript: "Yes"
        [Nimble] PkgName: "tool" PkgFiles: "*"
        [Other] Files: a.txt;b.txt
        [C_Compiler] Flags: "-w"`)
      const expected = [/1: License/, /2: Download offers 'Docs'/, /3: UninstallScript/, /4: PkgFiles/, /5: ';b.txt'/]
      assert.equal(plan.skipped.length, expected.length + 1)
      expected.forEach((pattern, index) => assert.match(reasonsOf(plan)[index], pattern))
    })
  })

  describe('off Windows', () => {
    before(function () {
      if (isWindows) skip(this, 'is about the other systems')
    })
    beforeEach(() => {
      writeSources(SOURCES)
      fs.chmodSync(at('{src}', 'bin/tool'), 0o755)
    })
    const stored = async (options) => JSON.parse(JSON.stringify(await planOf(PROJECT, options)))

    it('installs, upgrades and uninstalls in a prefix that it shares', async () => {
      const prefix = at('{usr}')
      writeTree(prefix, { 'bin/other': 'other', 'share/': null })
      const before = describeTree(prefix)
      const plan = await stored({ prefix, variables: { version: '1.0' } })
      assert.deepEqual([plan.appId, plan.appName, plan.publisher], ['Tool', 'My {app} Tool', 'One, Two'])
      const { dir, skipped } = await install(plan)
      assert.deepEqual(filesIn(prefix), {
        'bin/other': 'other',
        'bin/tool': 'bin/tool',
        'etc/tool/a.cfg': 'config/a.cfg',
        'lib/tool/pure/c.nim': 'lib/pure/c.nim',
        'share/tool/data/{app}/b.png': 'assets/{app}/b.png',
        'share/tool/doc/index.html': 'doc/index.html',
        'share/tool/{sys}.txt': '{sys}.txt',
        'share/tool/extra/a.txt': 'extra/a.txt',
        'share/tool/run.sh': 'run.sh',
      })
      assert.equal(fs.statSync(at('{usr}', 'bin/tool')).mode & 0o777, 0o755)
      assert.deepEqual(fs.readdirSync(at()).toSorted(), ['tool.ini', '{src}', '{usr}'])
      assert.match(reasonsOf({ skipped }).join('\n'), /\[Windows\].*\n.*\[WinBin\].*\n.*Start.*\n.*BinPath/)

      writeTree(at('{src}'), { 'bin/tool': 'second', 'lib/new.nim': 'new' })
      const { previous } = await install(await stored({ prefix, variables: { version: '2.0' } }))
      assert.deepEqual([previous.appVersion, filesIn(prefix)['bin/tool']], ['1.0', 'second'])
      assert.deepEqual((await uninstall(dir)).kept, [])
      assert.deepEqual(describeTree(prefix), before)
    })

    it('keeps all in one folder with dir', async () => {
      await install(await stored({ dir: at('opt') }))
      const names = ['bin', 'config', 'data', 'doc', 'extra', 'lib', 'run.sh', '{sys}.txt']
      assert.deepEqual(fs.readdirSync(at('opt')).toSorted(), ['.inno-native', ...names])
      await uninstall(at('opt'))
      assert.ok(!fs.existsSync(at('opt')))
    })

    it("chooses root's folders, or a user's, whose own settings stay", async function () {
      const user = needUnelevated(this)
      const folders = (await stored()).files.map(({ destDir }) => destDir).filter((path) => path.startsWith('/'))
      assert.deepEqual(folders, ['/etc/tool', '/usr/local/lib/tool/pure', '/usr/local/bin'])

      const home = user.makeFolder(at('home'))
      const left = await user.call(
        async (inno, path, root, home) => {
          Object.assign(process.env, { HOME: home, XDG_CONFIG_HOME: `${home}/.config` })
          const { writeTree } = require('./tree')
          const [settings] = writeTree(inno.getFolderPath('appData'), { 'tool/a.cfg': 'mine' })
          require('../../dist/core/seam').seam.receiptsFolder = home
          await inno.install(await inno.planFromNiminst(path, { root }))
          const { removed } = await inno.uninstall({ appId: 'Tool' })
          return { removed, settings: require('node:fs').readFileSync(settings, 'utf8') }
        },
        ...[at('tool.ini'), at('{src}'), home],
      )
      assert.ok(left.removed.includes(at('home/.local/bin/tool')))
      assert.equal(left.settings, 'mine')
    })

    it('reports links, odd names, clashes and a program that cannot be run', async () => {
      writeSources(['odd/a*.txt', 'odd/..\\..\\b.txt', 'odd/x\\..\\..\\c.txt', 'odd/plain', 'other/pure/c.nim'])
      for (const [name, target] of Object.entries({ 'file.txt': '../run.sh', up: '..', 'loop.txt': 'loop.txt' }))
        fs.symlinkSync(target, at('{src}', 'odd', name))
      const plan = await planOf('[Lib] Files: "odd;lib;other;odd/*/*/*" [UnixBin] Files: "odd/plain"', {
        dir: at('out'),
      })
      assert.deepEqual(sourcesOf(plan), ['odd/file.txt', 'odd/plain', 'other/pure/c.nim'])
      const { skipped } = await install(plan)
      assert.deepEqual(skipped.map(({ target }) => target).toSorted(), [
        ...['lib/pure/c.nim', 'odd/..\\..\\b.txt', 'odd/a*.txt', 'odd/loop.txt', 'odd/plain', 'odd/up'],
        ...['odd/x\\..\\..\\c.txt', 'tool.ini:1'],
      ])
      assert.equal(filesIn(at('out'))['lib/file.txt'], 'run.sh')
    })
  })

  describe('on Windows', () => {
    win32.onlyOnWindows()
    const hive = win32.useScratchKey()

    // An inner afterEach runs first, and HKCU must be back before the scratch key is deleted.
    describe('for one user', () => {
      afterEach(() => win32.redirectRoot('HKCU'))

      it('installs, upgrades and uninstalls, with shortcuts, PATH and Installed apps', async () => {
        const group = `${inno.getFolderPath('programs', { create: true })}\\My {app} Tool`
        win32.redirectRoot('HKCU', hive())
        writeSources(SOURCES)
        const put = async (version) => {
          const plan = JSON.parse(JSON.stringify(await planOf(PROJECT, { variables: { version } })))
          assert.equal(plan.defaultDir, '{autopf}/My {{app} Tool')
          return install({ ...plan, dir: at('app'), mode: 'user' })
        }
        const { skipped } = await put('1.0')
        assert.deepEqual(filesIn(at('app')), Object.fromEntries(SOURCES.slice(0, -2).map((path) => [path, path])))
        assert.match(reasonsOf({ skipped }).join('\n'), /^.*\[Unix\].*\n.*\[UnixBin\].*$/)
        assert.deepEqual(inno.getEnvironmentVariable('Path').split(';'), [at('app', 'bin'), at('app', '{tmp}', 'bin')])
        for (const [name, target] of Object.entries({
          Documentation: 'doc/index.html',
          'My {app} Tool': 'bin/tool.exe',
        }))
          assert.equal((await readShortcut(`${group}\\${name}.lnk`, { operation: 'test' })).target, at('app', target))

        assert.equal((await put('2.0')).previous.appVersion, '1.0')
        const listing = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\Tool_is1'
        const values = ['DisplayName', 'Comments'].map((name) => inno.registry.get(listing, name))
        assert.deepEqual(values, ['My {app} Tool 2.0', 'A {tool} in two lines'])
        await uninstall({ appId: 'Tool' })
        const left = [fs.existsSync(at('app')), fs.existsSync(group), inno.registry.hasKey(listing)]
        assert.deepEqual([...left, inno.getEnvironmentVariable('Path')], [false, false, false, undefined])
      })
    })

    it('keeps a display name from climbing, and reports a prefix', async () => {
      const plan = await planOf('[Project] Name: "a" DisplayName: r"..\\..\\b: c."', { prefix: at('usr') })
      assert.deepEqual([plan.defaultDir, plan.groupName], ['{autopf}/.. .. b c', '.. .. b c'])
      assert.deepEqual([plan.icons[0].filename, plan.skipped[0].target], ['{cmd}', at('usr')])
    })
  })
})
