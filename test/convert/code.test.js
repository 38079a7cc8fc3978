const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install, planFromScript } = require('../..')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { reasonFor, scriptsIn } = require('./support')

describe("a script's [Code]", () => {
  const at = useScratch()
  const { write, installed, installScript } = scriptsIn(at)
  const sections = `[Files]
    Source: "a.txt"; DestDir: "{app}"; Check: WizardSilent and Wants('it''s', 2, True); AfterInstall: Done
    Source: "b.txt"; DestDir: "{app}\\{code:Folder|x}"; BeforeInstall: Before(ExpandConstant('{app}'))
    Source: "c.txt"; DestDir: "{app}"; Check: IsUninstaller and Wants('never', 0, False)
    [InstallDelete]
    Type: files; Name: "{app}\\mine.txt"; Check: not IsOld`
  const events =
    '\n[Code]\nfunction InitializeSetup: Boolean;\nbegin\nend;\nprocedure CurStepChanged(S: TSetupStep);\nbegin\nend;'

  function recording(calls) {
    const noting =
      (name, result) =>
      (...args) => {
        assert.equal(args.pop().expandConstant('{app}'), at('app'))
        calls.push([name, ...args])
        return result
      }
    return {
      wants: noting('wants', true),
      DONE: noting('done'),
      Before: noting('before'),
      Folder: noting('folder', 'f'),
      IsOld: () => true,
    }
  }

  it('is one error that lists every missing function and every event', async () => {
    const path = write(sections + events, { AppVersion: '{code:Version}' })
    const error = await planFromScript(path, { code: { isold: () => true } }).catch((thrown) => thrown)
    const names = ['Before', 'CurStepChanged', 'Done', 'Folder', 'InitializeSetup', 'Version', 'Wants']
    assert.deepEqual(
      [error.code, error.operation, error.missingCode.toSorted()],
      ['ERR_UNSUPPORTED', 'planFromScript', names],
    )
    for (const name of [...names, 'ignoreCode']) assert.ok(error.message.includes(name), name)
  })

  it("is replaced by the caller's functions, which get the script's arguments", async () => {
    const calls = []
    await installScript(write(sections), { code: recording(calls) })
    assert.deepEqual(installed(), { 'a.txt': 'a.txt', 'f/b.txt': 'b.txt' })
    assert.deepEqual(calls, [
      ['wants', "it's", 2, true],
      ['folder', 'x'],
      ['done', at('app', 'a.txt')],
      ['before', at('app')],
    ])
  })

  it('needs its functions again after JSON, and those given to install win', async () => {
    const plan = await planFromScript(write(sections), { code: recording([]) })
    await assert.rejects(install(JSON.parse(JSON.stringify(plan))), { name: 'TypeError', message: /options\.code/ })
    await install(plan, { code: { WANTS: () => false } })
    assert.deepEqual(Object.keys(installed()), ['f/b.txt'])
  })

  it('with ignoreCode installs what is harmless, deletes nothing in doubt, and reports it all', async () => {
    fs.mkdirSync(at('app'))
    fs.writeFileSync(at('app', 'mine.txt'), 'mine')
    const result = await installScript(write(sections + events), { ignoreCode: true })
    assert.deepEqual(installed(), { 'a.txt': 'a.txt', 'mine.txt': 'mine' })
    for (const name of ['Wants', 'Done', 'Before', 'Folder', 'IsOld', 'InitializeSetup', 'CurStepChanged'])
      assert.match(reasonFor(result, name), /ignored/)
    assert.match(reasonFor(result, '[Files] {app}\\{code:Folder|x}\\b.txt'), /ignored/)
  })

  it('with ignoreCode deletes nothing for a task or component that is in doubt', async () => {
    const path = write(`[Components]
      Name: main; Description: "Main"; Types: full; Check: IsBroken
      Name: main\\child; Description: "Child"; Types: full
      [Tasks]
      Name: reset; Description: "Reset"; Components: main
      [InstallDelete]
      Type: files; Name: "{app}\\a"; Components: main\\child
      Type: files; Name: "{app}\\b"; Tasks: reset
      Type: files; Name: "{app}\\c"; Check: WizardIsTaskSelected('reset')
      Type: files; Name: "{app}\\d"`)
    fs.mkdirSync(at('app'))
    for (const name of 'abcd') fs.writeFileSync(at('app', name), '')
    const result = await installScript(path, { ignoreCode: true })
    assert.deepEqual(Object.keys(installed()).sort(), ['a', 'b', 'c'])
    assert.match(reasonFor(result, '[InstallDelete] {app}\\b'), /check is ignored/)
  })

  it("with ignoreCode upgrades a file in doubt, unless it is the user's", async () => {
    const path = write('[Files]\nSource: "*.txt"; DestDir: "{app}"; Check: FirstInstall')
    fs.mkdirSync(at('app'))
    fs.writeFileSync(at('app', 'c.txt'), 'made')
    await installScript(path, { ignoreCode: true })
    fs.writeFileSync(at('app', 'b.txt'), 'changed')
    fs.writeFileSync(at('src', 'a.txt'), 'new')
    const { files } = await installScript(path, { ignoreCode: true })
    assert.deepEqual(installed(), { 'a.txt': 'new', 'b.txt': 'changed', 'c.txt': 'made' })
    assert.equal(files.filter(({ reason }) => /keepchanged/.test(reason)).length, 2)
  })

  it('with ignoreCode does not repeat the text that it cannot expand', async () => {
    const path = write('[Run]\nFilename: "a.exe"; Parameters: "/password=secret {code:More}"')
    assert.doesNotMatch(JSON.stringify(await planFromScript(path, { ignoreCode: true })), /secret/)
  })

  it("counts the script's own function as missing, even if Setup has one of that name", async () => {
    const path = write(`[Files]
      Source: "a.txt"; DestDir: "{app}"; Check: WizardSilent
      [Code]
      function WizardSilent: Boolean; begin Result := False; end;`)
    await assert.rejects(planFromScript(path), { code: 'ERR_UNSUPPORTED', missingCode: ['WizardSilent'] })
    const result = await installScript(path, { ignoreCode: true })
    assert.deepEqual(Object.keys(installed()), ['a.txt'])
    assert.match(reasonFor(result, 'WizardSilent'), /in its place/)
  })

  it('with ignoreCode gives a directive its default', async () => {
    const plan = await planFromScript(write('', { DefaultDirName: '{code:Where}' }), { ignoreCode: true })
    assert.equal(plan.defaultDir, '{autopf}\\Sample')
  })

  it("passes on what a function throws, and needs none for a program that isn't run", async () => {
    const error = new Error('mine')
    const code = {
      Name() {
        throw error
      },
    }
    await assert.rejects(planFromScript(write('', { AppName: '{code:Name}', AppId: 'id' }), { code }), error)
    const plan = await planFromScript(write('[Run]\nFilename: "a.exe"; Check: Mine; Flags: skipifsilent'))
    assert.equal(plan.run, undefined)
  })
})

describe('a check that is written as in a script', () => {
  const at = useScratch()
  const planWith = (members) => ({ appId: 'a', appName: 'A', appVersion: '1', dir: at('app'), ...members })

  it('is evaluated as JavaScript would, calls and all, for random expressions', async () => {
    const dice = randomBytes(20_000, 'checks').values()
    const roll = (sides) => dice.next().value % sides
    function generate(depth) {
      const kind = depth === 0 ? 0 : roll(4)
      if (kind === 0) {
        const number = roll(200)
        return [`Odd(${number})`, (odd) => odd(number)]
      }
      const [[a, first], [b, second]] = [generate(depth - 1), generate(depth - 1)]
      if (kind === 1) return [`NOT (${a})`, (odd) => !first(odd)]
      if (kind === 2) return [`(${a}) and (${b})`, (odd) => first(odd) && second(odd)]
      return [`(${a}) or (${b})`, (odd) => first(odd) || second(odd)]
    }
    const cases = Array.from({ length: 200 }, () => generate(4))
    const [expectedCalls, calls] = [[], []]
    const oddNoting = (list) => (number) => list.push(number) && number % 2 === 1
    const expected = cases.flatMap(([, value], index) => (value(oddNoting(expectedCalls)) ? [] : `plan.dirs[${index}]`))
    const dirs = cases.map(([check]) => ({ name: '{app}', check }))
    const { skipped } = await install(planWith({ dirs }), { dryRun: true, code: { odd: oddNoting(calls) } })
    assert.deepEqual([skipped.map(({ target }) => target), calls], [expected, expectedCalls])
  })

  it('sees the disk as it will be when its turn comes', async () => {
    fs.writeFileSync(at('a.txt'), 'a')
    const test = (name, path) => `${name}(ExpandConstant('{app}${path}'))`
    const checks = [test('FileExists', '\\sub\\a.txt'), test('DirExists', '\\sub'), test('DirExists', '\\sub\\a.txt')]
    await install(
      planWith({
        files: [{ source: at('a.txt'), destDir: '{app}/sub', check: `${test('DirExists', '')} and not ${checks[0]}` }],
        ini: checks.map((check, index) => ({
          filename: '{app}/a.ini',
          section: 's',
          key: `k${index}`,
          value: '',
          check,
        })),
      }),
    )
    assert.deepEqual(fs.readFileSync(at('app', 'a.ini'), 'utf8').match(/k\d/g), ['k0', 'k1'])
  })

  it('sees what installDelete will have taken away', async () => {
    fs.writeFileSync(at('a.txt'), 'a')
    const fileIn = (destDir) => ({
      source: at('a.txt'),
      destDir,
      check: `not FileExists(ExpandConstant('${destDir}/a.txt'))`,
    })
    const plan = planWith({
      installDelete: [
        { type: 'files', name: '{app}/*.txt' },
        { type: 'filesandordirs', name: '{app}/gone' },
        { type: 'files', name: '{app}/kept' },
      ],
      files: ['{app}', '{app}/gone', '{app}/kept'].map(fileIn),
    })
    await install(plan)
    const { skipped } = await install(plan)
    assert.deepEqual(skipped, [{ target: 'plan.files[2]', reason: 'its check says no' }])
    for (const folder of ['', 'gone', 'kept']) assert.ok(fs.existsSync(at('app', folder, 'a.txt')))
  })

  for (const check of ['', 'IsWin64 and', 'IsWin64(1)', 'IsWin64 or Unknown', "FileExists('a", 'constructor']) {
    it(`is refused before any change: ${JSON.stringify(check)}`, async () => {
      await assert.rejects(install(planWith({ dirs: [{ name: '{app}/a', check }] })), { code: 'ERR_INVALID_ARG_VALUE' })
      assert.ok(!fs.existsSync(at('app')))
    })
  }
})
