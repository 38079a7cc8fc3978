const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } = require('node:fs')
const { cli, startCli, startOnTerminal, until } = require('../support/cli')
const { saveSetup } = require('../support/inno-writer')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { isWindows, needProgram, skip } = require('../support/tools')

describe('command line: archives', function () {
  this.timeout(200_000)
  const scratch = useScratch()
  const run = (args, options) => cli(args, { cwd: scratch(), ...options })
  const tree = (folder) =>
    readdirSync(scratch(folder), { recursive: true })
      .map((name) => name.replaceAll('\\', '/'))
      .sort()
  const text = (...names) => readFileSync(scratch(...names), 'utf8')

  function pack(name, { switches = [], files = { 'b.txt': 'second' } } = {}) {
    mkdirSync(scratch('in', 'top', 'sub'), { recursive: true })
    for (const [path, content] of Object.entries({ 'sub/ä.txt': 'first', ...files })) {
      writeFileSync(scratch('in', 'top', path), content)
      utimesSync(scratch('in', 'top', path), 1e9, 1e9)
    }
    const add = (...args) => runSevenZip(scratch('in'), ['a', '-mx=1', ...args])
    if (name.endsWith('.7z')) {
      add(...switches, scratch(name), 'top')
    } else {
      add('-mm=pax', scratch('in', 'a.tar'), 'top')
      add(scratch(name), 'a.tar')
    }
    return readFileSync(scratch(name))
  }

  for (const [name, format] of [
    ['a.tar.xz', 'tar.xz'],
    ['a.7z', '7z'],
  ]) {
    it(`extracts, lists, tests and describes ${format}`, () => {
      pack(name)
      const { status, stdout, stderr } = run(['extract', name, '-d', 'out'])
      assert.deepEqual([status, stdout, stderr], [0, 'Extracted 2 files, 11 B, to out\n', ''])
      assert.equal(text('out/top/sub/ä.txt'), 'first')
      assert.match(run(['list', name]).stdout, /^- 6 {2}2001-09-09 01:46 {2}top\/b\.txt$/m)
      const entry = run(['list', name, '--json']).json.find(({ path }) => path === 'top/b.txt')
      assert.deepEqual([entry.type, entry.size, entry.mtime], ['file', 6, '2001-09-09T01:46:40.000Z'])
      assert.deepEqual(run(['test', name, '--json']).json, { ok: true, format })
      assert.deepEqual(run(['info', name, '--json']).json, {
        format,
        files: 2,
        bytes: 11,
        directories: 2,
        encrypted: false,
      })
    })

    it(`reads ${format} from standard input`, () => {
      const input = pack(name)
      assert.deepEqual(run(['extract', '-', '--json'], { input }).json, { files: 2, bytes: 11, skipped: [] })
      assert.equal(text('top/b.txt'), 'second')
      assert.equal(run(['extract', '-', 'top/sub', '-d', 'part'], { input }).status, 0)
      assert.deepEqual(tree('part'), ['top', 'top/sub', 'top/sub/ä.txt'])
      assert.equal(run(['test', '-'], { input: input.subarray(0, -9) }).status, 1)
    })
  }

  it('picks paths and strips, and writes nothing when a path names no entry', () => {
    pack('a.7z', { files: { 'sub.txt': '' } })
    assert.equal(run(['extract', 'a.7z', '.\\top\\sub\\', '--strip', '2', '-d', 'out']).status, 0)
    assert.deepEqual(tree('out'), ['ä.txt'])
    assert.equal(run(['extract', 'a.7z', 'top/sub', 'top/su', '-d', 'none', '--json']).json.error.code, 'ENOENT')
    assert.equal(existsSync(scratch('none')), false)
  })

  it('leaves out what --exclude matches, also among picked paths', () => {
    const files = { 'b.txt': '', 'c.PDB': '', 'sub/d.pdb': '' }
    const input = pack('a.tar.xz', { files })
    assert.equal(run(['extract', '-', '-d', 'out', '--exclude', '*.pdb,/sub', '--exclude=b.*'], { input }).status, 0)
    assert.deepEqual(tree('out'), ['top', 'top/sub', 'top/sub/ä.txt'])
    pack('a.7z', { files })
    assert.equal(run(['extract', 'a.7z', 'top/sub', '-d', 'part', '--strip=1', '--exclude=/top/*/d.pdb']).status, 0)
    assert.deepEqual(tree('part'), ['sub', 'sub/ä.txt'])
  })

  it('finds an archive inside a larger file, and checks its digest', () => {
    const archive = pack('a.tar.xz')
    writeFileSync(scratch('both'), Buffer.concat([Buffer.alloc(1024, 1), archive, Buffer.from('end')]))
    assert.equal(run(['test', 'both', '--offset', '1K', '--length', String(archive.length)]).status, 0)
    assert.equal(
      run(['test', 'a.tar.xz', '--sha256', createHash('sha256').update(archive).digest('hex').toUpperCase()]).status,
      0,
    )
  })

  it('exits with 1 and a code, and leaves the destination alone', () => {
    const archive = pack('a.tar.xz')
    writeFileSync(scratch('cut.xz'), archive.subarray(0, -20))
    writeFileSync(scratch('page.xz'), '<!DOCTYPE html><html></html>')
    mkdirSync(scratch('out', 'top'), { recursive: true })
    writeFileSync(scratch('out/top/b.txt'), 'old')
    for (const [code, ...args] of [
      ['ENOENT', 'absent.xz'],
      ['ERR_TRUNCATED', 'cut.xz'],
      ['ERR_UNKNOWN_FORMAT', 'page.xz'],
      ['EEXIST', 'a.tar.xz', '--no-overwrite'],
      ['ERR_CHECKSUM_MISMATCH', 'a.tar.xz', '--sha256', '0'.repeat(64)],
      ['ERR_LIMIT_EXCEEDED', 'a.tar.xz', '--max-entries', '1'],
    ]) {
      const { status, json, stderr } = run(['extract', '-d', 'out', '--json', ...args])
      assert.deepEqual([status, json.error.code], [1, code])
      const advice = code === 'ERR_LIMIT_EXCEEDED' ? 'Here that option is --max-entries.\n' : ''
      assert.match(stderr, new RegExp(`^inno-native: .*${code}.*\n${advice}$`))
    }
    assert.deepEqual(tree('out'), ['top', 'top/b.txt'])
    assert.equal(text('out/top/b.txt'), 'old')
  })

  it('takes a password from a file, a pipe, the environment or an option', () => {
    pack('a.7z', { switches: ['-pse cret', '-mhe=on'] })
    writeFileSync(scratch('password'), '\ufeffse cret\r\nsecond line', 'utf16le')
    assert.match(run(['list', 'a.7z']).stderr, /ERR_PASSWORD_REQUIRED.*--password-file/s)
    assert.equal(run(['test', 'a.7z', '--password-file', 'password']).status, 0)
    assert.equal(run(['test', 'a.7z', '--password-file', '-'], { input: 'se cret\n' }).status, 0)
    const env = { INNO_NATIVE_PASSWORD: 'se cret' }
    assert.equal(run(['test', 'a.7z'], { env }).status, 0)
    assert.equal(run(['test', 'a.7z', '-p', 'wrong', '--json'], { env }).json.error.code, 'ERR_WRONG_PASSWORD')
  })

  it('escapes control characters in names, as text, as JSON and in errors', () => {
    // Windows allows no control character below 0x20 in a name.
    const name = isWindows ? '\x9b2J\u202e' : '\x1b[2J\n\x9b2J\u202e'
    pack('a.7z', { files: { [name]: 'x' } })
    assert.match(run(['list', 'a.7z']).stdout, /\\x9b2J\\u202e$/m)
    const listed = run(['list', 'a.7z', '--json'])
    assert.ok(listed.json.some(({ path }) => path === `top/${name}`))
    const outputs = [listed.stdout, run(['list', 'a.7z']).stdout, run(['list', 'a.7z', `${name}.absent`]).stderr]
    assert.doesNotMatch(outputs.join('').replaceAll('\n', ''), /[\p{Cc}\u202e]/u)
  })

  it('ends quietly when nobody reads its output', async () => {
    pack('a.7z')
    const running = startCli(['list', 'a.7z'], { cwd: scratch() })
    running.child.stdout.destroy()
    assert.deepEqual([await running.ended, running.seen], [0, ''])
  })

  it('describes and extracts an Inno Setup installer, by language and component', () => {
    saveSetup(scratch('mysetup.exe'), {
      header: { appName: 'Product', appVersion: '1.2' },
      languages: [{ name: 'en' }, { name: 'de' }],
      components: [{ name: 'main' }, { name: 'help' }],
      files: [
        { destination: '{app}\\en.txt', data: 'text', languages: 'en' },
        { destination: '{app}\\de.txt', data: 'Text', languages: 'de' },
        { destination: '{app}\\help.txt', data: 'help', components: 'help' },
      ],
      registry: [{ root: 1, subkey: 'Software', type: 'binary', data: '\x01\xff' }],
    })
    assert.equal(run(['extract', 'mysetup.exe', '--language', 'fr']).status, 2)
    assert.match(run(['info', 'mysetup.exe']).stdout, /^Application +Product\nVersion +1\.2$.*^Languages +en, de$/ms)
    assert.equal(run(['info', 'mysetup.exe', '--json']).json.setup.registry[0].data, '01ff')
    assert.equal(run(['extract', 'mysetup.exe', '-d', 'out', '--language', 'de', '--components', 'main']).status, 0)
    assert.deepEqual(tree('out'), ['app', 'app/de.txt'])
  })

  it("hides the passwords of an installer's downloads and archives", () => {
    saveSetup(scratch('mysetup.exe'), { files: [{ downloadPassword: 'se cret', extractArchivePassword: 'se cret' }] })
    const [file] = run(['info', 'mysetup.exe', '--json']).json.setup.files
    assert.deepEqual([file.downloadPassword, file.extractArchivePassword], ['(hidden)', '(hidden)'])
  })

  it("lists an installer's conditions, and prints the variants that it skips", () => {
    saveSetup(scratch('mysetup.exe'), {
      files: [
        { destination: 'C:\\Tools\\a', data: '32', check: 'not IsWin64', bitness: '32bit' },
        { destination: 'C:\\Tools\\a', data: '64', check: 'IsWin64' },
        { destination: '{app}\\..\\Shared\\b', data: 'b' },
        { destination: '{app}\\c', data: 'c' },
      ],
    })
    assert.match(
      run(['list', 'mysetup.exe']).stdout,
      / C:\/Tools\/a {2}\[Check: not IsWin64; Flags: 32bit; Extracted as: C\$\/Tools\/a\]$/m,
    )
    const { stdout } = run(['extract', 'mysetup.exe', 'C:\\Tools', 'Shared', '-d', 'out', '--architecture', 'ia32'])
    assert.match(stdout, /^Skipped C:\/Tools\/a: its check 'IsWin64' is false on ia32$/m)
    assert.deepEqual(tree('out'), ['C$', 'C$/Tools', 'C$/Tools/a', 'Shared', 'Shared/b'])
    assert.equal(text('out', 'C$', 'Tools', 'a'), '32')
  })

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`undoes a half-done extraction on ${signal}`, async function () {
      if (isWindows) skip(this, 'Node cannot send Ctrl-C to a Windows process')
      const archive = pack('a.tar.xz', { files: { 'b.txt': 'new', 'large.bin': randomBytes(4 << 20) } })
      mkdirSync(scratch('out', 'top'), { recursive: true })
      writeFileSync(scratch('out/top/b.txt'), 'old')
      const before = tree('.')
      const running = startCli(['extract', '-', '-d', 'out'], { cwd: scratch() })
      running.child.stdin.write(archive.subarray(0, -1000))
      await until(() => tree('.').length > before.length + 1)
      running.child.kill(signal)
      assert.equal(await running.ended, signal)
      assert.deepEqual(tree('.'), before)
      assert.equal(text('out/top/b.txt'), 'old')
    })
  }

  describe('on a terminal', () => {
    let script
    before(function () {
      if (process.platform !== 'linux') skip(this, 'pseudo-terminals are made on Linux only')
      script = needProgram(this, 'script')
    })

    it('draws a progress bar, and erases it', async () => {
      pack('a.tar.xz')
      const running = startOnTerminal(script, ['extract', 'a.tar.xz'], { cwd: scratch() })
      assert.equal(await running.ended, 0)
      assert.match(running.seen, /\r\[#{24}\] 100%/)
      assert.ok(running.seen.includes('\r\x1b[KExtracted 2 files'))
    })

    it('asks for a password without showing it, and stops at Ctrl-C', async () => {
      pack('a.7z', { switches: ['-pse cret'] })
      for (const [keys, status] of [
        ['se\x03', 130],
        ['se cret\r', 0],
      ]) {
        const running = startOnTerminal(script, ['extract', 'a.7z'], { cwd: scratch() })
        await until(() => running.seen.includes('Password: '))
        running.child.stdin.write(keys)
        assert.equal(await running.ended, status)
        assert.doesNotMatch(running.seen, /cret/)
        assert.equal(existsSync(scratch('top')), status === 0)
      }
    })
  })
})
