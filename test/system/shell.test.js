const assert = require('node:assert/strict')
const { existsSync, readFileSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const fc = require('fast-check')
const { notifyAssociationsChanged, shellExecute } = require('../..')
const { commandLineFor, joinArguments } = require('../../dist/system/command-line')
const { useScratch } = require('../support/scratch')
const { api, onlyOnWindows } = require('../support/win32')
const { needElevation, until } = require('./support')

const recorder = join(__dirname, 'programs', 'record-arguments.js')
const hidden = { show: 'hidden', wait: true }

describe('command lines', () => {
  it('quote only what needs it', () => {
    const args = ['/D=C:\\a\\', '', 'a b\\', 'say "x"', 'a\\"b', 'a&b']
    assert.equal(joinArguments(args), '/D=C:\\a\\ "" "a b\\\\" "say \\"x\\"" "a\\\\\\"b" "a&b"')
  })

  it('refuse what cmd.exe would not take as text, for anything that may be a batch file', () => {
    for (const file of ['a.bat', 'A.CMD', 'a.bat. .', '"a.bat"', 'C:\\v1.0\\tool']) {
      for (const argument of ['a"b', '%PATH%', 'a\nb']) {
        assert.throws(() => commandLineFor(file, [argument], 'args'), { code: 'ERR_INVALID_ARG_VALUE' })
      }
    }
    assert.equal(commandLineFor('a.exe', ['%PATH%'], 'args'), '%PATH%')
    assert.equal(commandLineFor('a.bat', ['/S', 'a=b', '(c)', ''], 'args'), '/S "a=b" "(c)" ""')
    assert.equal(commandLineFor('a.bat', '%AS% "it is', 'args'), '%AS% "it is')
  })
})

describe('shellExecute', () => {
  onlyOnWindows()
  const scratch = useScratch()
  const recorded = () => JSON.parse(readFileSync(scratch('record'), 'utf8'))

  it("quotes so that Windows' own parser gets every argument back", () => {
    const koffi = require('koffi')
    const parse = api('shell32', 'void *CommandLineToArgvW(str16, _Out_ int *)')
    const argument = fc.string({ unit: fc.constantFrom(...'\\" \t\na^&%é') })
    const roundTrip = fc.property(fc.array(argument), (args) => {
      const count = [0]
      const parsed = parse(`program ${joinArguments(args)}`, count)
      assert.deepEqual(koffi.decode(parsed, koffi.array('str16', count[0], 'Array')), ['program', ...args])
    })
    fc.assert(roundTrip, { seed: 2, numRuns: 500 })
  })

  it('passes the arguments and the working directory, and gives the exit code', async () => {
    const args = ['', 'two words', 'end\\', 'sp ace\\', '"quoted"', 'a&b|c', '%TEMP%', '%1', '漢字']
    const options = { ...hidden, args: [recorder, scratch('record'), ...args], workingDirectory: scratch() }
    assert.deepEqual(await shellExecute(process.execPath, options), { exitCode: 3010 })
    assert.deepEqual(recorded(), { args, cwd: scratch() })
  })

  it("keeps a batch file's arguments text", async () => {
    writeFileSync(scratch('run me.cmd'), '@echo [%1] [%2]>"%~dp0seen"\r\n@exit 7\r\n')
    const options = { ...hidden, args: ['a&b', 'c d'] }
    assert.deepEqual(await shellExecute(scratch('run me.cmd'), options), { exitCode: 7 })
    assert.equal(readFileSync(scratch('seen'), 'latin1').trim(), '["a&b"] ["c d"]')
  })

  it('starts with the verb runas', async function () {
    // Anyone else would be shown the consent prompt.
    needElevation(this)
    const options = { ...hidden, verb: 'runas', args: [recorder, scratch('record'), 'elevated'] }
    assert.deepEqual(await shellExecute(process.execPath, options), { exitCode: 3010 })
    assert.deepEqual(recorded().args, ['elevated'])
  })

  it('leaves the program running when it does not wait, or stops waiting', async () => {
    const script = `const fs = require('fs'), file = process.argv[1]
      fs.writeFileSync(file, '')
      setInterval(() => fs.existsSync(file + '.go') && (fs.unlinkSync(file), process.exit()), 20)`.replace(/\n/g, ';')
    const files = [scratch('unwaited'), scratch('aborted')]
    assert.deepEqual(await shellExecute(process.execPath, { show: 'hidden', args: ['-e', script, files[0]] }), {})
    const controller = new AbortController()
    const waiting = shellExecute(process.execPath, {
      ...hidden,
      args: ['-e', script, files[1]],
      signal: controller.signal,
    })
    await until(() => files.every(existsSync))
    controller.abort()
    await assert.rejects(waiting, { code: 'ABORT_ERR' })
    for (const file of files) writeFileSync(`${file}.go`, '')
    await until(() => !files.some(existsSync))
  })

  it('fails with a code, not a dialog', async () => {
    const path = scratch('missing.exe')
    await assert.rejects(shellExecute(path), { code: 'ENOENT', path, operation: 'shellExecute' })
    await assert.rejects(shellExecute(path, { args: [1] }), { code: 'ERR_INVALID_ARG_TYPE' })
  })
})

describe('notifyAssociationsChanged', () => {
  onlyOnWindows()

  it('returns without waiting for the shell', () => assert.equal(notifyAssociationsChanged(), undefined))
})
