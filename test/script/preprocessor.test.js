const assert = require('node:assert/strict')
const { readdirSync } = require('node:fs')
const { basename, sep } = require('node:path')
const { attributeBits, setAttributes } = require('../../dist/files')
const { writeSources } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { EXPRESSIONS, MISTAKES, SCRIPTS, useSampleVariable, writeFiles } = require('./preprocessor-cases')
const { directives, expressions, PRELUDE } = require('./preprocessor-generate')
const { linesOf, ours, theirs } = require('./preprocessor-support')

describe('the preprocessor', () => {
  const at = useScratch()
  const run = (text, options) => ours(at('main.iss'), text, options)
  const fails = (text, code, message, line = text.split('\n').length, options = {}) =>
    assert.rejects(run(text, { codePage: 1252, ...options }), { code, message, line, path: at('main.iss') }, text)
  useSampleVariable()

  it('evaluates expressions and functions', async () => {
    writeFiles(at())
    const results = await run(EXPRESSIONS.map(([expression]) => `#emit ${expression}`).join('\n'), { codePage: 1252 })
    assert.deepEqual(
      EXPRESSIONS.map(([expression], index) => [expression, results[index]]),
      EXPRESSIONS,
    )
  })

  it('runs directives', async () => {
    writeFiles(at())
    for (const [name, script, lines] of SCRIPTS) assert.equal((await run(script)).join('|'), lines, name)
  })

  it('gives the same lines as the real compiler', async function () {
    const iscc = needIscc(this, '6.4.1')
    writeFiles(at())
    writeSources(at(), { 'mixed/a/x': '', 'mixed/b': '', 'mixed/c': '', 'mixed/d': '' })
    setAttributes(at('mixed/b'), attributeBits.hidden, { operation: 'test' })
    setAttributes(at('mixed/c'), attributeBits.system, { operation: 'test' })
    const script = [
      '#define Names(H) FindGetFileName(H) + (FindNext(H) ? "," + Names(H) : "")',
      ...['0', 'faHidden', 'faSysFile', 'faDirectory', 'faAnyFile'].map(
        (each) => `{#Names(FindFirst("mixed\\*.*", ${each}))}`,
      ),
      ...EXPRESSIONS.map(([expression]) => `#emit ${expression}`),
      ...SCRIPTS.map(([, text]) => text),
      '{#TypeOf(Count)}{#Count} {#TypeOf(Flag)} {#TypeOf(Empty)} {#SourcePath} {#__PATHFILENAME__}',
      '{#ReadReg(HKLM, "Software\\Microsoft\\Windows\\CurrentVersion", "ProgramFilesDir")} {#IsWin64}',
      '{#ReadReg(HKLM64, "Software\\Microsoft\\Windows\\CurrentVersion\\", "ProgramFilesDir")}',
      '{#ReadReg(HKLM64, "System\\CurrentControlSet\\Control\\Session Manager\\Environment", "TEMP")}',
      '{#ReadReg(HKLM64, "Software\\Microsoft\\Windows NT\\CurrentVersion", "CurrentMajorVersionNumber") + 1}',
      PRELUDE,
      ...expressions(1, 2000),
      directives(1, 100),
    ].join('\n')
    const expected = await theirs(iscc, at('main.iss'), script, ['/DCount=5', '/DFlag', '/DEmpty='])
    assert.ok(expected.length > 2200)
    assert.deepEqual(await run(script, { defines: { Count: 5, Flag: true, Empty: '' } }), expected)
  })

  it('takes defines as strings, as /D does', async () => {
    const defines = { Count: 5, Flag: true, Empty: '', Off: false }
    const script = '{#Count + "0"} {#TypeOf Flag} {#TypeOf Empty} {#defined Off}'
    assert.deepEqual(await run(script, { defines }), ['50 1 1 0'])
  })

  it('looks in includePaths, also for compiler:', async () => {
    writeSources(at(), { 'one/x.iss': '#include "y.iss"', 'two/Y.iss': 'found', 'y.iss': 'near' })
    const script = '#include <y.iss>\n#include "compiler:y.iss"\n#include "x.iss"\n#include CompilerPath + "\\x.iss"'
    assert.deepEqual(await run(script, { includePaths: [at('one'), at('two')] }), ['found', 'found', 'near', 'near'])
    await fails('\n#include <y.iss>', 'ENOENT', /'y.iss' was not found/)
    await fails('#include "one"', 'ENOENT', /'one' was not found/)
    await fails('#emit GetMD5OfFile("none")', 'ENOENT', /'none' was not found/)
  })

  it('knows some names of later versions, unless the script has its own', async () => {
    writeFiles(at())
    writeSources(at(), { 'inc/x.iss': '{#__DIR__}|{#__FILENAME__}' })
    const script = `#include "inc/x.iss"
{#GetFileCompanyString("app.exe")} {#RemoveBackslashUnlessRoot("a\\")} {#HKLM32 == HKLM}{#__DIR__}
#ifndef Format
#define Format "own"
#endif
{#Format}`
    assert.deepEqual(await run(script), [`${at('inc')}|x.iss`, 'Company a 1', 'own'])
  })

  it("takes apart the script's own path on every platform", async () => {
    const script =
      '{#ExtractFileDir(SourcePath)}\n{#ExtractFileName(RemoveBackslash(SourcePath))}\n{#AddBackslash(SourcePath)}'
    assert.deepEqual(await run(script), [at(), basename(at()), at() + sep])
  })

  it('heeds #preproc in the first line', async () => {
    writeSources(at(), { 'x.iss': '{#1} \\' })
    assert.deepEqual(await run('#preproc builtin\n#include "x.iss"\n// a'), ['{#1} \\', '// a'])
    assert.deepEqual(await run('#preproc ispp\n{#1}'), ['1'])
  })

  it('keeps the place of each line and each error', async () => {
    writeSources(at(), { 'x.iss': '\n#sub Show\na \\\nb\n{#10 / Local[0]}\n#endsub\nx' })
    const lines = await linesOf(at('main.iss'), '#include \\\n "x.iss"\n{#Show(5), __LINE__}\nend \\')
    assert.deepEqual(lines, [
      { path: at('x.iss'), line: 7, text: 'x' },
      { path: at('x.iss'), line: 3, text: 'a b' },
      { path: at('x.iss'), line: 5, text: '2' },
      { path: at('main.iss'), line: 3, text: '3' },
      { path: at('main.iss'), line: 4, text: 'end ' },
    ])
    await assert.rejects(run('#include "x.iss"\n#expr Show(0)'), { path: at('x.iss'), line: 5 })
    await fails('#include "x.iss"\n#expr Show(1), \\\n 1 / 0', 'ERR_CORRUPT_DATA', /zero/, 2)
    await fails('\n#if 1\n#if 2\n#endif', 'ERR_CORRUPT_DATA', /lacks its #endif/, 2)
    await fails('#sub A\na', 'ERR_CORRUPT_DATA', /lacks its #endsub/, 1)
    await fails('#pragma option -c-', 'ERR_CORRUPT_DATA', /turned off/)
  })

  it('refuses mistakes', async () => {
    for (const [script, message, line] of MISTAKES) await fails(script, 'ERR_CORRUPT_DATA', message, line)
  })

  it('refuses to run or write, but only where a script gets that far', async () => {
    const names =
      'Exec ExecAndGetFirstLine WriteIni DeleteFile DeleteFileNow CopyFile ForceDirectories SaveStringToFile'
    for (const name of [...names.split(' '), 'SaveToFile', 'Format', 'EmitLanguagesSection']) {
      const call = `${name}("made", "made")`
      await fails(`\n#expr ${call}`, 'ERR_UNSUPPORTED', new RegExp(`: ${name} is`))
      await fails(`#pragma message ${call}`, 'ERR_UNSUPPORTED', new RegExp(name))
      const unreached = `#define M() ${call}\n#if 0\n#expr ${call}\n#endif\n#emit 1 ? 2 : ${call}`
      assert.deepEqual(await run(unreached), ['2'])
    }
    await fails('Source: {#file "main.iss"}', 'ERR_UNSUPPORTED', /#file/)
    await fails('#include "userdocs:a.iss"', 'ERR_UNSUPPORTED', /userdocs:/)
    assert.deepEqual(readdirSync(at()), ['main.iss'])
  })

  describe('with too much to do', () => {
    const over = (script, message, limits, line) => fails(script, 'ERR_LIMIT_EXCEEDED', message, line, { limits })

    it('stops at each limit', async () => {
      await over('#define F(X) F(X) + 1\n#emit F(1)', /1,000 levels of calls/)
      await over('#sub S\n#expr S\n#endsub\n#expr S', /levels of calls/, {}, 2)
      await over('#emit Power(2, -1)', /levels of calls/)
      await over('#define S "ha"\n#for {0; 1; 0} S += S', /characters in one string/)
      await over('#define S "aa"\n#for {0; 1; 0} S = StringChange(S, "a", S)', /characters in one string/)
      await over(`{#0${'+1'.repeat(125_000)}}`, /one directive/)
      await over('#dim A[MaxInt]', /elements/)
      await over('#include "main.iss"', /includes itself/)
      for (const level of ['(', '!', 'Len(', '1?1:', 'True=']) await over(`#emit ${level.repeat(40_000)}`, /expression/)
      await over('a\nb\nc', /lines in one file/, { fileLines: 2 }, 1)
      await over('#for {0; 1; 0} 0', /rounds/, { loopSteps: 1000 })
      await over('#define F(N) N ? F(N - 1) + F(N - 1) : 0\n#emit F(60)', /steps/, { steps: 20_000 })
      await over('#sub S\nab\n#endsub\n#for {0; 1; 0} S', /lines of output/, { outputLines: 100 }, 2)
      await over('#sub S\nab\n#endsub\n#for {0; 1; 0} S', /characters of output/, { outputLength: 100 }, 2)
      await over('#define S "a"\n#for {0; Len(S) < 999999; 0} S += S\n#emit RPos(S + "b", S + S)', /steps/)
    })

    it('bounds the depth and the number of includes', async () => {
      const twice = (name) => `#include "${name}"\n#include "${name}"`
      writeSources(at(), { 1: twice(2), 2: twice(3), 3: 'leaf' })
      assert.equal((await run(twice(1), { limits: { includeDepth: 3, includes: 14 } })).length, 8)
      for (const limits of [{ includeDepth: 2 }, { includes: 13 }]) {
        await assert.rejects(run(twice(1), { limits }), { code: 'ERR_LIMIT_EXCEEDED', path: at('2') })
      }
    })

    it('takes long and deep expressions within the limits', async () => {
      const deep = `#define F(N) N ? ${'- '.repeat(100)}F(N - 1) : 7\n#emit F(300)`
      assert.deepEqual(await run(`${deep}\n#emit 0${' + 1'.repeat(20_000)}`), ['7', '20000'])
    })

    it('lets the event loop run, and hears an abort', async () => {
      const controller = new AbortController()
      const running = run('#for {0; 1; 0} 0', { signal: controller.signal })
      setImmediate(() => controller.abort())
      await assert.rejects(running, { name: 'AbortError' })
    })
  })
})
