const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } = require('node:fs')
const { open } = require('node:fs/promises')
const { cli, startCli, startOnTerminal } = require('../support/cli')
const { useScratch } = require('../support/scratch')
const { isWindows, needProgram, skip } = require('../support/tools')

const digest = (text, algorithm = 'sha256') => createHash(algorithm).update(text).digest('hex')

describe('command line: hash and verify', function () {
  this.timeout(200_000)
  const scratch = useScratch()
  const run = (args, options) => cli(args, { cwd: scratch(), ...options })
  const write = (path, content) => writeFileSync(scratch(path), content)

  beforeEach(() => {
    mkdirSync(scratch('dist', 'sub'), { recursive: true })
    write('dist/a.txt', 'a')
    write('dist/sub/é b.txt', 'b')
  })

  it('hashes files, folders and standard input, in the order given', () => {
    const lines = [
      ['b', 'dist/sub/é b.txt'],
      ['piped', '-'],
      ['a', 'dist/a.txt'],
    ]
    const expected = lines.map(([text, path]) => `${digest(text, 'md5')}  ${path}\n`).join('')
    assert.equal(run(['hash', '-a', 'MD5', 'dist/sub/', '-', 'dist/a.txt'], { input: 'piped' }).stdout, expected)
    assert.deepEqual(run(['hash', 'dist/sub', '--json']).json, [{ path: 'é b.txt', size: 1, digest: digest('b') }])
  })

  it('prints no digest when a path is missing', () => {
    const { status, stdout, stderr } = run(['hash', 'dist', 'absent'])
    assert.deepEqual([status, stdout], [1, ''])
    assert.match(stderr, /ENOENT.*absent/)
  })

  it('verifies its own list, also one written into the folder', () => {
    const output = openSync(scratch('dist/SUMS'), 'w')
    run(['hash', 'dist'], { stdio: ['ignore', output, 'pipe'] })
    closeSync(output)
    assert.equal(readFileSync(scratch('dist/SUMS'), 'utf8'), `${digest('a')}  a.txt\n${digest('b')}  sub/é b.txt\n`)
    const { status, stdout } = run(['verify', 'SUMS', '--strict'], { cwd: scratch('dist') })
    assert.deepEqual([status, stdout], [0, 'OK: 2 files listed\n'])
  })

  it('names what is missing, changed or extra', () => {
    const input = Buffer.from(`\ufeff${run(['hash', '-a', 'sha1', 'dist']).stdout.replaceAll('\n', '\r\n')}`, 'utf16le')
    const verify = (...more) => run(['verify', '-', '-d', 'dist', ...more], { input })
    write('dist/new.txt', '')
    assert.deepEqual([verify().status, verify('--strict').status], [0, 1])
    write('dist/a.txt', 'changed')
    rmSync(scratch('dist/sub/é b.txt'))
    assert.equal(
      verify().stdout,
      'missing  sub/é b.txt\nchanged  a.txt\nFAILED: 2 files listed, 1 missing, 1 changed, 1 extra\n',
    )
    const { status, json } = verify('--json')
    assert.deepEqual(
      [status, json],
      [1, { ok: false, missing: ['sub/é b.txt'], changed: ['a.txt'], extra: ['new.txt'] }],
    )
  })

  it('checks a bare digest against the file that its own name gives', () => {
    write('dist/a.txt.sha512', digest('a', 'sha512'))
    const { status, stdout } = run(['verify', 'dist/a.txt.sha512'])
    assert.deepEqual([status, stdout], [0, 'OK: a.txt\n'])
  })

  it('checks named files against a list for all platforms', () => {
    const entries = {
      'linux/a.txt': 'other',
      'dist/a.txt': 'a',
      'out/é b.txt': 'other',
      'x/gone': '',
      'x/c': '1',
      'y/c': '2',
    }
    const input = Object.entries(entries)
      .map(([path, text]) => `${digest(text)}  ${path}\n`)
      .join('')
    const { status, json } = run(['verify', '-', 'dist/a.txt', 'dist/sub/é b.txt', 'gone', 'new', '--json'], { input })
    const faults = { missing: ['gone'], changed: ['dist/sub/é b.txt'], extra: [], unlisted: ['new'] }
    assert.deepEqual([status, json], [1, { ok: false, ...faults }])
    assert.match(run(['verify', '-', 'c'], { input }).stderr, /both x\/c and y\/c/)
  })

  it('passes over missing files if asked, and says that a signature is not checked', () => {
    const input = ['unsigned', '-----BEGIN PGP SIGNED MESSAGE-----', '', `${digest('a')}  a.txt`, `${digest('')}  gone`]
      .concat('-----BEGIN PGP SIGNATURE-----', '-----END PGP SIGNATURE-----')
      .join('\n')
    const some = run(['verify', '-', '--ignore-missing', '-d', 'dist'], { input })
    assert.equal(some.status, 0)
    assert.match(some.stdout, /^Skipped gone: .*\n.*signature was NOT checked.*\nIgnored 1 line .*\nOK: /)
    const none = run(['verify', '-', '--ignore-missing', '-d', 'dist/sub'], { input })
    assert.equal(none.status, 1)
    assert.match(none.stdout, /FAILED: .*2 skipped.*no file was verified/)
  })

  it('does not pass a list that is empty or no list', () => {
    for (const input of ['', '# nothing\n', '<html>\n']) assert.equal(run(['verify', '-'], { input }).status, 1)
  })

  it('keeps odd names exact for sha256sum, and escapes them on a terminal', async function () {
    if (process.platform !== 'linux') skip(this, 'pseudo-terminals are made on Linux only')
    write('dist/\x1b[2J\n\\', 'odd')
    const input = run(['hash', 'dist']).stdout
    execFileSync(needProgram(this, 'sha256sum'), ['--check', '--strict'], { cwd: scratch('dist'), input })
    const running = startOnTerminal(needProgram(this, 'script'), ['hash', 'dist', '--no-progress'], { cwd: scratch() })
    assert.equal(await running.ended, 0)
    assert.ok(running.seen.includes('\\x1b[2J') && !running.seen.includes('\x1b'))
  })

  it('reads a named pipe, and can be interrupted while that is silent', async function () {
    if (isWindows) skip(this, 'Windows has no FIFOs')
    execFileSync(needProgram(this, 'mkfifo'), [scratch('pipe')])
    for (const interrupted of [false, true]) {
      const running = startCli(['hash', 'pipe'], { cwd: scratch() })
      const writer = await open(scratch('pipe'), 'w')
      await writer.write('a')
      if (interrupted) {
        running.child.kill('SIGINT')
        assert.equal(await running.ended, 'SIGINT')
      }
      await writer.close()
      if (!interrupted) assert.deepEqual([await running.ended, running.seen], [0, `${digest('a')}  pipe\n`])
    }
  })

  it('fails when its output cannot be written', function () {
    if (process.platform !== 'linux') skip(this, 'needs /dev/full')
    const full = openSync('/dev/full', 'w')
    const { status, stderr } = run(['hash', 'dist'], { stdio: ['ignore', full, 'pipe'] })
    closeSync(full)
    assert.equal(status, 1)
    assert.match(stderr, /^inno-native: .*ENOSPC.*\n$/)
  })
})
