const assert = require('node:assert/strict')
const { cli } = require('../support/cli')
const { isWine, skip } = require('../support/tools')

describe('command line: usage', () => {
  before(function () {
    if (isWine) skip(this, 'parsing is the same everywhere, and Wine is slow to start a process')
  })

  it('has help for each command, and a version', () => {
    const overview = cli(['--help'])
    assert.equal(overview.status, 0)
    for (const name of ['extract', 'list', 'test', 'info', 'pack', 'hash', 'verify', 'install', 'uninstall']) {
      assert.match(overview.stdout, new RegExp(`^  ${name} `, 'm'))
      const { status, stdout } = cli([name, '--help'])
      assert.equal(status, 0)
      assert.match(stdout, new RegExp(`^Usage: inno-native ${name} .*--json`, 's'))
    }
    assert.equal(cli(['--version']).stdout, `${require('../../package.json').version}\n`)
  })

  for (const [args, complaint] of [
    [[], /^Usage:/],
    [['constructor'], /not one of the commands/],
    [['extract'], /ARCHIVE is missing/],
    [['extract', 'a', '--nope'], /unknown option --nope/],
    [['extract', 'a', '-d', '--no-overwrite'], /-d needs a value/],
    [['extract', 'a', '-d', ''], /-d needs a value/],
    [['extract', 'a', '--no-overwrite=no'], /takes no value/],
    [['extract', 'a', '--strip', '1.5'], /whole number/],
    [['list', 'a', '--memory-limit', 'lots'], /takes a size/],
    [['test', 'a', 'b'], /unexpected argument "b"/],
    [['test', 'a', '--sha256', 'abc'], /64 hex digits/],
    [['test', '-', '--password-file', '-'], /both come from standard input/],
    [['pack', 'a'], /-o ARCHIVE is missing/],
    [['pack', 'a', '-o', '-'], /cannot go to standard output/],
    [['pack', 'a', '-o', 'b', '--format', 'rar'], /one of 7z, tar\.xz/],
    [['pack', 'a', '-o', 'b.7z', '--level', '10'], /from 0 to 9/],
    [['pack', 'a', '-o', 'b.7z', '--mtime', '2023-02-29'], /seconds since 1970/],
    [['hash', 'a', '-a', 'crc32'], /md5, sha1, sha256/],
    [['hash', 'a', '--threads', '0'], /from 1 to 1024/],
  ]) {
    it(`exits with 2 for: ${args.join(' ')}`, () => {
      const { status, stdout, stderr } = cli(args)
      assert.deepEqual([status, stdout], [2, ''])
      assert.match(stderr, complaint)
    })
  }

  it('exits with 1, as it was released, for a number that only the library refuses', () => {
    const { status, json } = cli(['extract', 'a', '--strip', '3000000000', '--json'])
    assert.deepEqual([status, json.error.code], [1, 'ERR_OUT_OF_RANGE'])
  })

  it('reports wrong usage as JSON too', () => {
    const { status, json } = cli(['list', '--nope', '--json'])
    assert.deepEqual([status, json.error.code], [2, 'ERR_USAGE'])
  })
})
