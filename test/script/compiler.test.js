// readScript against the real compiler. compiler.slow.js has many more cases.
const assert = require('node:assert/strict')
const { readdirSync } = require('node:fs')
const { dirname, join } = require('node:path')
const { readScript } = require('../..')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { EVERYTHING, writeEverything } = require('./everything')
const { generateScript } = require('./generate')
const { checkAgainstCompiler, compiledSetupOf, HEADER, QUICK, writeScript } = require('./scripts')

describe('readScript gives what the compiler stores', () => {
  const scratch = useScratch()
  let iscc
  before(function () {
    iscc = needIscc(this, '6.4.1')
  })

  it('for every directive, parameter and flag', async () => {
    writeEverything(scratch())
    const setup = await checkAgainstCompiler(iscc, writeScript(scratch(), EVERYTHING))
    assert.ok(setup.files.length > 80)
  })

  it('for a script that leaves all to the defaults', async () => {
    const script = `[Setup]\nAppName=A\nAppVerName=B\nCreateAppDir=no\n${QUICK}[Components]\nName: a; Description: A; Types: full`
    await checkAgainstCompiler(iscc, writeScript(scratch(), script))
  })

  for (const seed of [1, 2]) {
    it(`for the generated script ${seed}`, async () => {
      writeEverything(scratch())
      await checkAgainstCompiler(iscc, writeScript(scratch(), generateScript(seed)))
    })
  }

  it("for the compiler's languages without their files, but for the messages' wording", async () => {
    const files = ['Default.isl', ...readdirSync(join(dirname(iscc), 'Languages')).map((name) => `Languages\\${name}`)]
    const lines = files.map((file, index) => `Name: l${index}; MessagesFile: "compiler:${file}"`)
    const path = writeScript(scratch(), `${HEADER}${QUICK}[Languages]\n${lines.join('\n')}`)
    const [ours, theirs] = [await readScript(path), await compiledSetupOf(iscc, path)]
    assert.ok(ours.languages.length > 20)
    assert.deepEqual(ours.languages, theirs.languages)
    const inEnglish = ({ messages }) =>
      messages
        .filter(({ language }) => language === 'l0')
        .map(({ name, value }) => [name, /^(NameAndVersion|UninstallProgram|ProgramOnTheWeb)$/.test(name) && value])
    assert.deepEqual(inEnglish(ours), inEnglish(theirs))
  })
})
