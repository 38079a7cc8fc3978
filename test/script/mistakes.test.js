const assert = require('node:assert/strict')
const { writeFileSync } = require('node:fs')
const { InnoNativeError, readScript } = require('../..')
const { useScratch } = require('../support/scratch')
const { MISTAKES } = require('./mistakes')
const { read, writeScript } = require('./scripts')

describe('readScript refuses', () => {
  const scratch = useScratch()

  it('what the compiler refuses, with the file and the line', async () => {
    for (const { title, script, line, message } of MISTAKES) {
      const path = writeScript(scratch(), script)
      const error = await readScript(path).catch((thrown) => thrown)
      assert.ok(error instanceof InnoNativeError, title)
      assert.deepEqual(
        [title, error.code, error.operation, error.path, error.line],
        [title, 'ERR_CORRUPT_DATA', 'readScript', path, line],
      )
      assert.ok(error.message.startsWith(`${path}:${line}: `), error.message)
      assert.match(error.message, message)
    }
  })

  it('a missing directive at [Setup], or else at the first line', async () => {
    for (const [script, line, message] of [
      ['', 1, /needs an AppName/],
      ['\n\n[Setup]\nAppName=A', 3, /AppVersion or an AppVerName/],
      ['\n[Setup]\nAppName=A\nAppVersion=1', 2, /needs a DefaultDirName/],
    ]) {
      await assert.rejects(readScript(writeScript(scratch(), script)), { code: 'ERR_CORRUPT_DATA', line, message })
    }
  })

  it('a fault in a language file at its own line, and a missing one at the line that names it', async () => {
    const languages = '[Languages]\nName: de; MessagesFile: own.isl'
    await assert.rejects(read(scratch(), languages), { code: 'ENOENT', path: scratch('sample.iss'), line: 6 })
    writeFileSync(scratch('own.isl'), '[CustomMessages]\nA=1\nde.B=2')
    await assert.rejects(read(scratch(), languages), { code: 'ERR_CORRUPT_DATA', path: scratch('own.isl'), line: 3 })
    writeFileSync(scratch('own.isl'), '[LangOptions]\nLanguageCodePage=37')
    await assert.rejects(read(scratch(), languages), { code: 'ERR_UNSUPPORTED', line: 2 })
  })

  it('with a short message that is safe for a terminal', async () => {
    const error = await read(scratch(), `\u009b2J${'x'.repeat(100_000)}=1`).catch((thrown) => thrown)
    assert.match(error.message, /no directive '\\x9b2Jx{117}…'$/)
  })

  it('what is past its limits', async () => {
    const nested = (depth) => `[Dirs]\nName: ${'{param:a|'.repeat(depth)}${'}'.repeat(depth)}`
    assert.equal((await read(scratch(), nested(32))).dirs.length, 1)
    const limit = { code: 'ERR_LIMIT_EXCEEDED', line: 6 }
    await assert.rejects(read(scratch(), nested(1000)), limit)
    await assert.rejects(read(scratch(), `[Dirs]\nName: ${'a'.repeat(2 ** 20)}`), limit)
    await assert.rejects(
      read(scratch(), `[Languages]\nName: a; MessagesFile: ${'compiler:Default.isl,'.repeat(1001)}`),
      limit,
    )
    const deep = `[Dirs]\nName: a; Check: ${'('.repeat(10_000)}A${')'.repeat(10_000)}`
    await assert.rejects(read(scratch(), deep), { code: 'ERR_CORRUPT_DATA', line: 6 })
  })

  it('bad arguments, a missing script and an aborted call', async () => {
    await assert.rejects(readScript(1), { code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(read(scratch(), '', { codePage: 1 }), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(readScript(scratch('none.iss')), { code: 'ENOENT', operation: 'readScript' })
    await assert.rejects(read(scratch(), '', { signal: AbortSignal.abort() }), { name: 'AbortError' })
  })
})
