const assert = require('node:assert/strict')
const { outlineOfCompiled } = require('../../dist/archive/inno/code-events')
const { CODE_EVENTS } = require('../../dist/script/code-events')
const { outlineOfSource } = require('../../dist/script/pascal')
const { setupOf } = require('../support/inno')
const { buildCode } = require('../support/inno-code')
const { buildSetup } = require('../support/inno-writer')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { CASES, checkWithCompiler, linesOf } = require('./code-cases')

describe('the events of compiled code', () => {
  const PROCEDURES = [
    { name: 'DEINITIALIZESETUP' },
    { name: 'CHECKSERIAL', isImported: true },
    { name: 'CHECKPASSWORDS' },
    { name: 'A', event: 'initializewizard' },
    { name: 'B', event: 'CurStepChanged', isAnsi: true },
  ]
  const EVENTS = ['CurStepChanged', 'DeinitializeSetup', 'InitializeWizard']
  const eventsIn = (code) => outlineOfCompiled(code, { operation: 'test' }).codeEvents

  it('are its own procedures and their attributes, in each build', async () => {
    for (const [build, version] of [
      [20, '5.0.0'],
      [22, '5.2.5'],
      [23, '7.0.0.3'],
    ]) {
      const { exe } = buildSetup({ version, header: { code: buildCode(PROCEDURES, build) } })
      assert.deepEqual((await setupOf(exe)).codeEvents, EVENTS)
    }
  })

  it('are all the names in code of an unknown form', () => {
    const all = [...EVENTS, 'CheckPassword', 'CheckSerial', 'NeedRestart'].sort()
    assert.deepEqual(eventsIn(buildCode(PROCEDURES, 24)), all)
    assert.deepEqual(eventsIn(buildCode(PROCEDURES).subarray(0, -1)), all)
  })

  it('are not lost through a wrong byte outside their names', () => {
    const code = buildCode(PROCEDURES)
    const text = code.toString('latin1')
    const names = [...text.matchAll(/DEINITIALIZESETUP|CurStepChanged|i\0n\0(.\0){14}/g)]
    for (const [at, noise] of randomBytes(code.length, 'damage').entries()) {
      if (names.some(({ 0: name, index }) => at >= index && at < index + name.length)) continue
      const found = eventsIn(Buffer.from(code).fill(noise, at, at + 1))
      assert.deepEqual(
        found.filter((event) => EVENTS.includes(event)),
        EVENTS,
        `byte ${at}`,
      )
    }
  })
})

describe('the events of a [Code] section', function () {
  const scratch = useScratch()
  const eventsOf = (code) => outlineOfSource(linesOf(code)).codeEvents

  it('are not in comments, strings, types or imports', () => {
    for (const { code, events } of Object.values(CASES)) assert.deepEqual(eventsOf(code), events)
  })

  it('are found whatever stands between the words', () => {
    const gaps = [' ', '\n', '\t', "{'\n(*}", '(* } //\n*)', "// { '\n", '{;procedure NeedRestart;}']
    const dice = randomBytes(2000, 'gaps').values()
    const pick = (list) => list[dice.next().value % list.length]
    for (let round = 0; round < 40; round++) {
      const [named, marked] = [pick(CODE_EVENTS), pick(CODE_EVENTS)]
      const code = `procedure ${named} ( A : B ; C : D ) ; begin end ; < event ( '${marked}' ) > function F : G ; begin end ;`
      assert.deepEqual(eventsOf(code.replaceAll(' ', () => pick(gaps))), [...new Set([named, marked])].sort())
    }
  })

  it('survive code that is cut off or grows without end, and refuse an attribute that has no value here', () => {
    for (const end of ['{', '(*', "'", 'procedure', 'function F(', 'type I = interface', 'const A ='])
      assert.deepEqual(eventsOf(`procedure InitializeWizard; begin end; ${end}`), ['InitializeWizard'])
    const doubling = Array.from({ length: 100 }, (_, index) => `C${index + 1} = C${index} + C${index};`)
    assert.deepEqual(eventsOf(`const C0 = 'x'; ${doubling.join('')} <event(C100)> procedure P;`), [])
    assert.throws(() => eventsOf('\n<event(Unknown)> procedure P;'), { code: 'ERR_UNSUPPORTED', line: 2 })
  })

  // code-events.slow.js does this with every compiler.
  it('are those of the real compiler and of its Setup', async function () {
    this.timeout(600_000)
    await checkWithCompiler(needIscc(this, '6.4.1'), '6.4.1', scratch)
  })
})
