const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, everythingIn, planFor, readTree, runScript, writeTree } = require('./support')

describe('install: run entries', () => {
  const at = useScratch()
  const planOf = (rest) => planFor(at('app'), { files: [everythingIn(writeTree(at('src'), { a: 'new' }))], ...rest })
  const appending = (text, rest) =>
    runScript('fs.appendFileSync(...process.argv.slice(1))', { args: [at('ran'), text], ...rest })

  it('runs after the files are in place, with each argument as it is and no shell', async () => {
    const args = ['a b', '"q"', '%PATH%', '$HOME', '&|>x', 'back\\', '']
    const script = 'console.log(JSON.stringify([fs.readFileSync("a", "utf8"), ...process.argv.slice(1)]))'
    const log = []
    const run = [
      runScript(script, { args: [...args, '{app}'], workingDir: '{app}', flags: ['logoutput', 'dontlogparameters'] }),
    ]
    await install(planOf({ run }), { onLog: (line) => log.push(line) })
    assert.deepEqual(
      log.filter((line) => line.includes('$HOME')),
      [JSON.stringify(['new', ...args, at('app')])],
    )
  })

  it('rolls back after a failure, unless the entry accepts it', async () => {
    writeTree(at(), { 'app/a': 'old' })
    const failing = (rest) => planOf({ run: [runScript('process.exit(7)', rest)] })
    await assertRefused(at('app'), () => install(failing({ acceptExitCodes: [6] })), {
      code: 'ERR_RUN_FAILED',
      exitCode: 7,
    })
    await assertRefused(at('app'), () => install(planOf({ run: [{ filename: '{app}/none.exe' }] })), { code: 'ENOENT' })
    assert.equal((await install(failing({ acceptExitCodes: [7] }))).restartRequired, false)
  })

  it('goes on after a failure with noerror, and tells of it', async () => {
    const flags = ['noerror']
    const failing = [runScript('process.exit(7)', { flags }), { filename: '{app}/none', flags }]
    const { actions, skipped } = await install(planOf({ run: failing, uninstallRun: failing }))
    const runs = actions.filter(({ kind }) => kind === 'run')
    assert.deepEqual(
      runs.map(({ action, reason }) => [action, reason.split(':')[0]]),
      [
        ['run', 'it failed'],
        ['skipped', 'it could not be started'],
      ],
    )
    for (const passedOver of [skipped, (await uninstall(at('app'))).skipped]) {
      assert.deepEqual(
        passedOver.map(({ target }) => target),
        [process.execPath, at('app', 'none')],
      )
      assert.match(passedOver[0].reason, /exited with code 7/)
    }
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('lists each program with its arguments, secret ones only in a dry run', async () => {
    const filename = at('app', 'a')
    const entries = [
      { filename, args: ['{app}', 'b c'], flags: ['noerror'] },
      { filename, flags: ['noerror'] },
      { filename, args: ['secret'], flags: ['noerror', 'dontlogparameters'] },
    ]
    const run = [...entries, { filename, args: ['later'], flags: ['postinstall'] }]
    const argsIn = async (options) =>
      (await install(planOf({ run, uninstallRun: entries }), options)).actions
        .filter(({ kind }) => kind === 'run')
        .map(({ args }) => args)
    assert.deepEqual(await argsIn({ dryRun: true }), [[at('app'), 'b c'], undefined, ['secret'], ['later']])
    assert.deepEqual(await argsIn(), [[at('app'), 'b c'], undefined, undefined, ['later']])
    assert.deepEqual((await uninstall(at('app'), { dryRun: true })).programs, [
      { filename, args: [at('app'), 'b c'] },
      { filename },
      { filename, args: ['secret'] },
    ])
    // None of them can be started, since the file is no program.
    assert.equal('programs' in (await uninstall(at('app'))), false)
  })

  it('takes 3010 and 1641 for a request to restart', async function () {
    if (!isWindows) skip(this, 'an exit code over 255')
    for (const code of [3010, 1641]) {
      assert.equal((await install(planOf({ run: [runScript(`process.exit(${code})`)] }))).restartRequired, true)
    }
  })

  it('ends the program and rolls back after an abort', async () => {
    const controller = new AbortController()
    const plan = planOf({
      run: [runScript('console.log("started"); setInterval(() => {}, 1000)', { flags: ['logoutput'] })],
    })
    const onLog = (line) => line === 'started' && controller.abort()
    await assertRefused(at(), () => install(plan, { signal: controller.signal, onLog }), { code: 'ABORT_ERR' })
  })

  it('skips a missing program if asked, and does not roll back for a postinstall one', async () => {
    const run = [
      runScript('process.exit(1)', { flags: ['postinstall'] }),
      { filename: '{app}/none', flags: ['skipifdoesntexist'] },
    ]
    const { actions } = await install(planOf({ run }))
    assert.deepEqual(
      actions.map(({ action, reason }) => [action, /failed/.test(reason)]),
      [
        ['run', true],
        ['skipped', false],
      ],
    )
    assert.deepEqual(readTree(at('app')), { a: 'new' })
  })

  it('does not wait for a nowait program', async () => {
    const script =
      'setInterval(() => { if (fs.existsSync(process.argv[1])) { fs.unlinkSync(process.argv[1]); process.exit(1) } }, 10)'
    await install(planOf({ run: [runScript(script, { args: [at('stop')], flags: ['nowait'] })] }))
    fs.writeFileSync(at('stop'), '')
    while (fs.existsSync(at('stop'))) await new Promise((wake) => setTimeout(wake, 20))
    assert.deepEqual(readTree(at('app')), { a: 'new' })
  })

  it('runs uninstallRun in order, once each however many upgrades named it', async () => {
    await install(planOf({ uninstallRun: [appending('1'), appending('old', { runOnceId: 'id' })] }))
    await install(
      planOf({ uninstallRun: [appending('1'), appending('2', { runOnceId: 'id' }), { filename: '{app}/gone' }] }),
    )
    assert.equal(fs.existsSync(at('ran')), false)
    await uninstall(at('app'))
    assert.deepEqual(readTree(at()), { ran: '12', 'src/a': 'new' })
  })

  it('removes nothing if uninstallRun fails, unless told to go on', async () => {
    await install(
      planOf({
        uninstallRun: [runScript('process.exit(fs.existsSync(process.argv[1]) ? 9 : 0)', { args: ['{app}/a'] })],
      }),
    )
    await assertRefused(at(), () => uninstall(at('app')), {
      code: 'ERR_RUN_FAILED',
      exitCode: 9,
      operation: 'uninstall',
    })
    assert.deepEqual((await uninstall(at('app'), { ignoreRunFailures: true })).removed, [at('app', 'a')])
  })
})
