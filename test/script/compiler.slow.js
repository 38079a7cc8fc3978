const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { mkdirSync } = require('node:fs')
const { writeSources } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { writeEverything } = require('./everything')
const { generateScript } = require('./generate')
const { MISTAKES } = require('./mistakes')
const { checkAgainstCompiler, HEADER, QUICK, tryCompiling, writeScript } = require('./scripts')

describe('readScript and the compiler', () => {
  const scratch = useScratch()
  let iscc
  before(function () {
    iscc = needIscc(this, '6.4.1')
  })
  const check = (text) => checkAgainstCompiler(iscc, writeScript(scratch(), `${HEADER}${QUICK}${text}`))

  for (let seed = 3; seed <= 40; seed++) {
    it(`agree on the generated script ${seed}`, async () => {
      writeEverything(scratch())
      await checkAgainstCompiler(iscc, writeScript(scratch(), generateScript(seed)))
    })
  }

  it('agree on hidden files, empty folders and SourceDir', async () => {
    writeSources(scratch('in'), {
      'shown.txt': '1',
      'hidden.txt': '2',
      'secret/a.txt': '3',
      'open/hidden.txt': '4',
      bare: '5',
    })
    mkdirSync(scratch('in', 'empty', 'inner'), { recursive: true })
    for (const name of ['hidden.txt', 'secret', 'open\\hidden.txt']) execFileSync('attrib', ['+h', scratch('in', name)])
    const { files } = await check(String.raw`SourceDir=in
      [Files]
      Source: *; DestDir: {app}; Flags: recursesubdirs createallsubdirs
      Source: hidden.txt; DestDir: {app}\named; Flags: recursesubdirs
      Source: secret\*; DestDir: {app}\secret
      Source: ${scratch('in', 'bare')}; DestDir: {app}\absolute`)
    assert.equal(files.length, 6)
  })

  it('agree on encryption and slices', async () => {
    writeSources(scratch(), { 'a.txt': 'a' })
    const setup = await check('Encryption=yes\nPassword=p\nDiskSpanning=yes\n[Files]\nSource: a.txt; DestDir: {app}')
    assert.deepEqual([setup.encryption, setup.diskSpanning], ['files', true])
  })

  for (const code of ['[Code]', '[Code]\n', '[Code]\n\n', '[Code]\n// Nothing\n', '[Code]\n[Run]']) {
    it(`agree on whether ${JSON.stringify(code)} is code`, () => check(code))
  }

  // mistakes.test.js shows that readScript names these lines.
  for (const { title, script, line } of MISTAKES) {
    it(`both refuse ${title}`, async () => {
      assert.match(
        (await tryCompiling(iscc, writeScript(scratch(), script))) ?? 'It compiled',
        new RegExp(`^Error on line ${line} `, 'm'),
      )
    })
  }
})
