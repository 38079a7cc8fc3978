const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const { chmodSync, mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } = require('node:fs')
const { openArchive } = require('../..')
const { cli, startCli, startOnTerminal, until } = require('../support/cli')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { isWindows, isWine, needProgram, skip } = require('../support/tools')

const notUnderWine = (context) =>
  isWine && skip(context, 'this is the same everywhere, and Wine starts a process slowly')

describe('command line: pack', function () {
  this.timeout(200_000)
  const scratch = useScratch()
  const run = (args, env) => cli(['pack', ...args], { cwd: scratch(), env: { SOURCE_DATE_EPOCH: undefined, ...env } })

  beforeEach(() => {
    mkdirSync(scratch('in', 'docs'), { recursive: true })
    mkdirSync(scratch('in', 'lib', 'docs'), { recursive: true })
    for (const path of ['ä.txt', 'app.PDB', 'docs/a', 'lib/docs/b']) writeFileSync(scratch('in', path), 'text')
  })

  async function entriesOf(name, options) {
    const archive = await openArchive(scratch(name), options)
    return archive.entries().finally(() => archive.close())
  }
  const pathsOf = async (name, options) => (await entriesOf(name, options)).map(({ path }) => path).sort()

  it('writes an archive that 7-Zip opens, and says what it wrote', () => {
    const { status, stdout, stderr } = run(['in', '-o', 'a.7z'])
    const { length } = readFileSync(scratch('a.7z'))
    assert.deepEqual([status, stdout, stderr], [0, `Packed 4 files, 16 B, to a.7z (${length} B)\n`, ''])
    runSevenZip(scratch(), ['x', 'a.7z', '-oout'])
    assert.equal(readFileSync(scratch('out', 'ä.txt'), 'utf8'), 'text')
  })

  it('takes a format, a stub and a prefix, excludes by the path below DIR, and prints JSON', async () => {
    writeFileSync(scratch('stub'), 'MZ and so on')
    const choices = ['--format=7z', '--stub=stub', '--prefix=top', '--exclude', '*.pdb,*.map', '--exclude', '/docs']
    const { json } = run(['in', '-o', 'a.exe', '--level=1', '--json', ...choices])
    const bytes = readFileSync(scratch('a.exe'))
    const sha256 = createHash('sha256').update(bytes).digest('hex')
    assert.deepEqual(json, { files: 2, bytes: 8, packedBytes: bytes.length, sha256, skipped: [] })
    assert.equal(bytes.toString('latin1', 0, 14), 'MZ and so on7z')
    const paths = await pathsOf('a.exe', { offset: 12 })
    assert.deepEqual(paths, ['top', 'top/lib', 'top/lib/docs', 'top/lib/docs/b', 'top/ä.txt'])
  })

  it('reads a time as seconds or as a date, in UTC unless it has a zone', async function () {
    notUnderWine(this)
    for (const [args, expected] of [
      [[], '1970-01-12T13:46:40.000Z'],
      [['--mtime=1000000000'], '2001-09-09T01:46:40.000Z'],
      [['--mtime=2024-05-01'], '2024-05-01T00:00:00.000Z'],
      [['--mtime=2024-05-01 12:30'], '2024-05-01T12:30:00.000Z'],
      [['--mtime=2024-05-01T00:30:05+02:00'], '2024-04-30T22:30:05.000Z'],
    ]) {
      assert.equal(run(['in', '-o', 'a.tar.xz', ...args], { TZ: 'Asia/Tokyo', SOURCE_DATE_EPOCH: '1000000' }).status, 0)
      const times = (await entriesOf('a.tar.xz')).map(({ mtime }) => mtime.toJSON())
      assert.deepEqual([...new Set(times)], [expected])
    }
  })

  it('encrypts with a password from a file or the environment, and says so', async function () {
    notUnderWine(this)
    writeFileSync(scratch('password'), 'se cret\n')
    for (const [args, env] of [[['--password-file=password']], [[], { INNO_NATIVE_PASSWORD: 'se cret' }]]) {
      assert.match(run(['in', '-o', 'a.7z', ...args], env).stdout, /, encrypted\)$/m)
      await assert.rejects(entriesOf('a.7z'), { code: 'ERR_PASSWORD_REQUIRED' })
      assert.match(runSevenZip(scratch(), ['t', '-pse cret', 'a.7z']), /Everything is Ok/)
    }
  })

  it('names what it skipped, with control characters escaped', function () {
    execFileSync(isWindows ? skip(this, 'Windows has no FIFOs') : needProgram(this, 'mkfifo'), [
      scratch('in', '\x1b[2J'),
    ])
    assert.match(run(['in', '-o', 'a.7z']).stdout, /^Skipped \\x1b\[2J: .+\nPacked 4 files/)
  })

  it('refuses a link that leads outside unless told otherwise, and takes a rule for modes', async function () {
    if (isWindows) skip(this, 'needs symbolic links and Unix modes')
    symlinkSync('../elsewhere', scratch('in', 'link'))
    chmodSync(scratch('in', 'ä.txt'), 0o600)
    assert.equal(run(['in', '-o', 'a.7z', '--json']).json.error.code, 'ERR_UNSAFE_PATH')
    assert.match(run(['in', '-o', 'a.7z', '--external-links=skip', '--modes=portable']).stdout, /^Skipped link: /)
    assert.equal((await entriesOf('a.7z')).find(({ path }) => path === 'ä.txt').mode, 0o644)
  })

  it('fails with a status and a code, and leaves an earlier archive alone', function () {
    notUnderWine(this)
    writeFileSync(scratch('a.7z'), 'earlier')
    writeFileSync(scratch('empty'), '')
    for (const [expected, ...args] of [
      [[1, 'ENOENT'], 'absent', '-o', 'a.7z'],
      [[1, 'ENOENT'], 'in', '-o', 'a.7z', '--stub=absent'],
      [[1, 'ERR_LIMIT_EXCEEDED'], 'in', '-o', 'a.7z', '--memory-limit=1K'],
      [[2, 'ERR_INVALID_ARG_VALUE'], 'in', '-o', 'a.7z', '--password-file=empty'],
      [[2, 'ERR_USAGE'], 'in', '-o', 'a.zip', '-p', 'secret'],
      [[2, 'ERR_USAGE'], 'in', '-o', 'a.7z', '--mtime=20240501'],
      [[2, 'ERR_INVALID_ARG_VALUE'], 'in', '-o', 'a.rar'],
      [[2, 'ERR_OUT_OF_RANGE'], 'in', '-o', 'a.7z', '--dictionary-size=1G'],
    ]) {
      const { status, json, stderr } = run([...args, '--json'])
      assert.deepEqual([status, json.error?.code], expected, args.join(' '))
      assert.doesNotMatch(stderr, /secret/)
    }
    assert.deepEqual(readdirSync(scratch()).sort(), ['a.7z', 'empty', 'in'])
    assert.equal(readFileSync(scratch('a.7z'), 'utf8'), 'earlier')
  })

  it('leaves nothing behind at Ctrl-C', async function () {
    if (isWindows) skip(this, 'Node cannot send Ctrl-C to a Windows process')
    truncateSync(scratch('in', 'docs', 'a'), 64 * 2 ** 30)
    mkdirSync(scratch('out'))
    const running = startCli(['pack', 'in', '-o', 'out/a.7z'], { cwd: scratch() })
    try {
      await until(() => readdirSync(scratch('out')).length > 0)
    } finally {
      running.child.kill('SIGINT')
    }
    assert.equal(await running.ended, 'SIGINT')
    assert.deepEqual(readdirSync(scratch('out')), [])
  })

  it('draws a progress bar on a terminal, and erases it', async function () {
    if (process.platform !== 'linux') skip(this, 'pseudo-terminals are made on Linux only')
    const running = startOnTerminal(needProgram(this, 'script'), ['pack', 'in', '-o', 'a.zip'], { cwd: scratch() })
    assert.equal(await running.ended, 0)
    assert.match(running.seen, /\r\[#{24}\] 100%/)
    assert.ok(running.seen.includes('\r\x1b[KPacked 4 files'))
  })
})
