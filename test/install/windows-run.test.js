const assert = require('node:assert/strict')
const fs = require('node:fs')
const { getFolderPath, install, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { onlyOnWindows } = require('../support/win32')
const { until } = require('../system/support')
const { buildRecorder, readRecords } = require('./recorder')
const { everythingIn, planFor, writeTree } = require('./support')

describe('install: run entries on Windows', () => {
  onlyOnWindows()
  const at = useScratch()
  const filename = '{app}\\note.exe'
  const records = () => readRecords(at('log'))
  function planOf(rest) {
    const src = writeTree(at('src'), { 'note.exe': buildRecorder(at('log')), 'bin/a b.bat': '@"%~dp0..\\note" %*\r\n' })
    return planFor(at('app'), { files: [everythingIn(src)], ...rest })
  }

  it('gives a program the window that is asked for', async () => {
    const ways = [['runminimized'], ['runmaximized'], ['runmaximized', 'shellexec', 'waituntilterminated']]
    await install(planOf({ run: ways.map((flags) => ({ filename, flags })) }))
    assert.deepEqual(
      records().map(({ show }) => show),
      ['minimized', 'maximized', 'maximized'],
    )
  })

  it('does not wait for the end of a waituntilidle program, nor for a console program at all', async () => {
    const waitForFile = [
      '-e',
      'setInterval(() => fs.existsSync(process.argv[1]) && process.exit(fs.rmSync(process.argv[1])), 20)',
      at('go'),
    ]
    const run = [
      { filename, flags: ['waituntilidle'] },
      { filename, flags: ['waituntilidle', 'shellexec'] },
      { filename: process.execPath, args: waitForFile, flags: ['waituntilidle', 'runhidden'] },
    ]
    await install(planOf({ run }))
    writeTree(at(), { go: '' })
    await until(() => records().length === 2 && !fs.existsSync(at('go')))
  })

  it('runs a batch file through cmd.exe, but only with the flag batch', async () => {
    const entry = { filename: '{app}\\bin\\a b.bat', args: '"x  y" z' }
    await assert.rejects(install(planOf({ run: [entry] })), TypeError)
    const uninstallRun = [{ ...entry, args: ['a&b'], flags: ['batch'] }]
    await install(planOf({ run: [{ ...entry, flags: ['batch'] }], uninstallRun }))
    const { programs } = await uninstall(at('app'))
    assert.deepEqual(programs, [{ filename: at('app', 'bin', 'a b.bat'), args: ['a&b'] }])
    assert.deepEqual(
      records().map(({ commandLine, workingDir }) => [commandLine.replace(/^.*?note\S* +/, ''), workingDir]),
      [
        ['"x  y" z', at('app', 'bin')],
        ['"a&b"', at('app', 'bin')],
      ],
    )
  })

  it('finds a name from the system folder of its bitness with fromsystemdir, never in its working folder', async () => {
    const entry = (name, args, ...flags) => ({
      ...{ filename: name, args, workingDir: '{app}' },
      flags: ['fromsystemdir', 'batch', 'noerror', 'runhidden', ...flags],
    })
    const tell = '/C note %PROCESSOR_ARCHITECTURE%'
    const run = [entry('cmd', tell, '32bit'), entry('cmd.exe', tell, '64bit'), entry('note.exe', 'planted')]
    const { skipped } = await install(planOf({ run: [...run, entry('bin\\a b.bat', 'batch'), entry('..\\none', '')] }))
    assert.deepEqual(
      records().map(({ commandLine }) => commandLine.split(' ').at(-1)),
      ['x86', 'AMD64', 'batch'],
    )
    assert.deepEqual(
      skipped.map(({ target }) => target),
      ['note.exe', `${getFolderPath('windows')}\\none`],
    )
  })

  it('runs an uninstallRun program that is named without its .exe', async () => {
    await install(planOf({ uninstallRun: [{ filename: '{app}\\note', args: '' }] }))
    await uninstall(at('app'))
    assert.deepEqual(
      records().map(({ commandLine }) => commandLine),
      [`"${at('app', 'note')}"`],
    )
  })
})
