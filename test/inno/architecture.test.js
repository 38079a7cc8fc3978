const assert = require('node:assert/strict')
const { mkdtempSync } = require('node:fs')
const fc = require('fast-check')
const { extract } = require('../..')
const { evaluateCheck, parseCall } = require('../../dist/script/calls')
const { filesIn, withArchive } = require('../support/inno')
const { buildSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')

const file = (name, data, more) => ({ destination: name.includes('\\') ? name : `{app}\\${name}`, data, ...more })
const IN_64_BIT_MODE = { architecturesInstallIn64BitMode: 'x64compatible' }
const PAIR = [
  file('tool', '64', { check: 'Is64BitInstallMode' }),
  file('tool', '32', { check: 'not Is64BitInstallMode' }),
]

describe('Inno Setup: architectures', () => {
  const scratch = useScratch()

  async function run(plan, options) {
    const folder = mkdtempSync(scratch('out'))
    const { skipped } = await extract(buildSetup(plan).exe, folder, options)
    return { written: Object.values(filesIn(folder, 'utf8')).sort().join(' '), skipped }
  }
  const written = async (plan, architecture) => (await run(plan, { architecture })).written
  const onEach = (plan) => Promise.all(['x64', 'ia32', 'arm64'].map((architecture) => written(plan, architecture)))

  it('takes the 64-bit file by default, whatever the order, and reports the other', async () => {
    for (const files of [PAIR, PAIR.toReversed()]) {
      const plan = { header: IN_64_BIT_MODE, files }
      assert.deepEqual(await run(plan), {
        written: '64',
        skipped: [{ path: 'app/tool', reason: "its check 'not Is64BitInstallMode' is false on x64" }],
      })
      await withArchive(buildSetup(plan).exe, {}, async (archive) => {
        assert.equal(String(await archive.read('app/tool')), '64')
        assert.equal(String(await archive.read('app/tool', { architecture: 'ia32' })), '32')
      })
    }
  })

  it('reads the winner by the path of a rival that differs in case', async () => {
    const files = [file('Tool', '64', { check: 'IsWin64' }), file('tool', '32', { check: 'not IsWin64' })]
    assert.equal(String(await withArchive(buildSetup({ files }).exe, {}, (archive) => archive.read('app/tool'))), '64')
  })

  it("knows Setup's functions", async () => {
    const names = 'Arm32Compatible ARM64 IA64 Win64 X64 X64Compatible X64OS X86 X86Compatible X86OS'.split(' ')
    assert.deepEqual(await onEach({ files: names.map((name) => file(name, name, { check: `Is${name}` })) }), [
      'Win64 X64 X64Compatible X64OS X86Compatible',
      'X86 X86Compatible X86OS',
      'ARM64 Arm32Compatible Win64 X64Compatible X86Compatible',
    ])
  })

  it('finds the install mode from sets and from expressions', async () => {
    for (const [version, header, expected] of [
      ['5.0.4', {}, '32 32 32'],
      ['5.5.0', { architectureSet64: ['x64'] }, '64 32 64'],
      ['6.1.0', { architectureSet64: ['x64', 'ia64'] }, '64 32 32'],
      ['6.1.0', { architectureSet64: ['arm64'] }, '32 32 64'],
      ['6.3.0', {}, '32 32 32'],
      ['6.3.0', IN_64_BIT_MODE, '64 32 64'],
      ['7.0.0.3', { architecturesInstallIn64BitMode: 'win64 and not arm64' }, '64 32 32'],
    ]) {
      assert.equal((await onEach({ version, header, files: PAIR })).join(' '), expected, version)
    }
  })

  it('leaves out a file without a rival only when the architecture is given', async () => {
    const plan = { files: [file('a', 'a', { check: 'not IsWin64' }), file('b', 'b')] }
    assert.deepEqual(await run(plan), { written: 'a b', skipped: [] })
    assert.deepEqual(await run(plan, { architecture: 'x64' }), {
      written: 'b',
      skipped: [{ path: 'app/a', reason: "its check 'not IsWin64' is false on x64" }],
    })
  })

  it('goes by what the installer allows, and refuses a given architecture that it does not', async () => {
    const files = [file('a', 'arm', { check: 'IsArm64' }), file('a', 'intel', { check: 'not IsArm64' })]
    const plan = { header: { architecturesAllowed: 'arm64' }, files }
    assert.equal(await written(plan), 'arm')
    await assert.rejects(written(plan, 'x64'), {
      code: 'ERR_UNSUPPORTED',
      message: /not run on x64.*architecture arm64/,
    })
    assert.equal(
      await written({ version: '5.5.0', header: { architectureSet: ['ia64'] }, files: [file('a', 'a')] }),
      'a',
    )
  })

  it("takes the later variant where a script's own function decides, and says so", async () => {
    const files = [
      file('a', 'first', { check: 'UseOld' }),
      file('a', 'second', { check: "IsWin64 and not Has('a) or IsX64', 2)" }),
      file('a', 'third', { check: 'UseOld and IsX86' }),
    ]
    const { written, skipped } = await run({ files })
    assert.equal(written, 'second')
    assert.match(skipped[0].reason, /^a later entry has the same destination.*not Has.*is unknown/)
    assert.match(skipped[1].reason, /is false on x64/)
  })

  it('heeds the checks of components and tasks', async () => {
    const choices = [{ name: 'new', check: 'IsWin64' }, { name: 'old', check: 'not IsWin64' }, { name: 'old\\part' }]
    for (const section of ['components', 'tasks']) {
      const files = [file('a', '64', { [section]: 'new' }), file('a', '32', { [section]: 'old\\part' })]
      assert.deepEqual(await onEach({ [section]: choices, files }), ['64', '32', '64'])
    }
    const named = { components: choices, files: [file('a', '32', { components: 'old' })] }
    assert.equal((await run(named, { architecture: 'x64', components: ['old'] })).written, '32')
  })

  it('tells the two system folders apart', async () => {
    for (const version of ['6.1.0', '7.0.0.3']) {
      const of = (name, bitness) => file(name, bitness ?? 'plain', { bitness, flags: [bitness] })
      const files = [of('{sys}\\a.dll', '64bit'), of('{sys}\\a.dll', '32bit')]
      assert.deepEqual(await onEach({ version, files }), ['64bit', '32bit', '64bit'])
      assert.match((await run({ version, files })).skipped[0].reason, /32-bit system folder/)
      assert.equal(
        await written({ version, files: [of('{win}\\System32\\a', '64bit'), of('{win}\\system32\\a')] }),
        '64bit',
      )
      // Elsewhere the flags do not change the folder, so Setup overwrites the first.
      assert.equal(await written({ version, files: [of('{pf}\\a', '64bit'), of('{pf}\\a', '32bit')] }), '32bit')
    }
  })

  it('leaves out the 64-bit folders on ia32', async () => {
    const folders = ['autocf64', 'cf32', 'commonpf64', 'dotnet4064', 'pf', 'pf64', 'sysnative', 'syswow64']
    const plan = { files: folders.map((name) => file(`{${name}}\\a`, name)) }
    assert.equal(await written(plan, 'ia32'), 'cf32 pf sysnative syswow64')
    assert.equal(await written(plan, 'x64'), folders.join(' '))
  })

  it('gives a check a value only if every value of its unknown functions agrees', () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(['Yes', 'true'], ['No()', 'false'], ["Own('it''s (', 1)", 'own']),
        tie('expression').map(([inno, js]) => [`NOT(${inno})`, `!(${js})`]),
        fc
          .tuple(tie('expression'), fc.constantFrom(['and', '&&'], ['or', '||']), tie('expression'))
          .map((parts) => [0, 1].map((side) => parts.map((part) => part[side]).join(' '))),
      ),
    }))
    const agrees = ([inno, js]) => {
      const value = evaluateCheck(inno, ({ name }) => ({ yes: 1, no: 0 })[name] ?? 0.5)
      const outcomes = [false, true].map(require('node:vm').runInThisContext(`(own) => Number(${js})`))
      return value === 0.5 ? js.includes('own') : outcomes.every((outcome) => outcome === value)
    }
    fc.assert(fc.property(expression, agrees), { seed: 1, numRuns: 200 })
    assert.deepEqual(parseCall("F ('it''s, ok', '', 7);"), { name: 'f', args: ["it's, ok", '', '7'] })
    for (const bad of ['IsX86 and', "F('a", '('.repeat(100_000)])
      assert.equal(
        evaluateCheck(bad, () => 0),
        0.5,
      )
  })
})
