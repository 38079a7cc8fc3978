// A section that the package does not have is added to the table and nowhere else, as a later release would add one.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { checkText } = require('../../dist/core')
const { install, recover, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { applyInBatches } = require('../../dist/install/apply')
const { addAction } = require('../../dist/install/decide')
const { itemKind, shapes, stepKind } = require('../../dist/install/journal')
const { entryOf, expandText } = require('../../dist/install/plan')
const { sections } = require('../../dist/install/engine')
const { useScratch } = require('../support/scratch')
const { fail } = require('./faults')
const { assertRefused, everythingIn, pack, planFor, readTree, writeTree } = require('./support')

/** Each entry switches on a lamp, which is a name in the set `lit`. */
function lampsSection(lit, calls = []) {
  const members = { name: shapes.text }
  const step = stepKind('light', { members, undo: ({ name }) => lit.delete(name) })
  const item = itemKind('lamp', { members, identity: ({ name }) => name })
  return {
    name: 'lamps',
    entry: entryOf({ name: checkText }),
    steps: [step],
    items: [item],
    acquire: async () => calls.push('acquire'),
    decide(entries, deciding) {
      calls.push('decide')
      const targets = entries.map((entry) => ({ entry, target: expandText(entry.name, deciding) }))
      const dark = targets.filter(({ target }) => !lit.has(target))
      for (const { target } of dark) addAction(deciding, { kind: 'lamp', target, action: 'created', reason: 'dark' })
      return dark
    },
    apply: (decided, applying) =>
      applyInBatches(decided, applying, async (batch) => {
        calls.push('apply')
        await applying.transaction.intend(batch.map(({ target }) => step.of({ name: target })))
        for (const { target } of batch) {
          lit.add(target)
          applying.transaction.remember(item.of({ name: target }))
        }
      }),
    uninstall: { remove: async ({ installed }) => installed.all(item).forEach(({ name }) => lit.delete(name)) },
  }
}

describe('a section that is only added to the table', () => {
  const at = useScratch()
  const standard = [...sections]
  const setTable = (...added) => sections.splice(0, Infinity, ...standard, ...added)
  const planOf = (rest) =>
    planFor(at('app'), { files: [everythingIn(writeTree(at('src'), { a: '1' }))], lamps: [{ name: 'hall' }], ...rest })
  let lit, calls
  beforeEach(() => setTable(lampsSection((lit = new Set()), (calls = []))))
  afterEach(() => {
    seam.onStep = undefined
    setTable()
  })

  async function interruptedBeforeCommit() {
    let isDead = false
    seam.onStep = (step) => (isDead ||= step === 'write commit') && fail(step)
    await assert.rejects(install(planOf()), { code: 'ERR_ROLLBACK_FAILED' })
    seam.onStep = undefined
  }

  it('has its entries checked and selected', async () => {
    await assert.rejects(install(planOf({ lamps: [{ name: 1 }] })), { message: /plan\.lamps\[0\]\.name/ })
    await install(planOf({ lamps: [{ name: 'hall', check: () => false }, { name: 'porch' }] }))
    assert.deepEqual([...lit], ['porch'])
    setTable()
    await assert.rejects(install(planOf()), { code: 'ERR_INVALID_ARG_VALUE', message: /lamps/ })
  })

  it('acquires and decides in a dry run, and applies only in a real one', async () => {
    const { actions } = await install(planOf(), { dryRun: true })
    assert.deepEqual([actions.at(-1).target, calls.splice(0), lit.size], ['hall', ['acquire', 'decide'], 0])
    await install(planOf())
    assert.deepEqual([calls, [...lit]], [['acquire', 'decide', 'apply'], ['hall']])
  })

  it('is rolled back, recovered and uninstalled, in a journal of the same version', async () => {
    const lamps = [{ name: 'hall', afterInstall: fail }]
    await assert.rejects(install(planOf({ lamps })), { message: /^Injected/ })
    assert.equal(lit.size, 0)
    await interruptedBeforeCommit()
    assert.deepEqual([lit.size, await recover(at('app')), lit.size], [1, 'rolled-back', 0])
    await install(planOf())
    assert.match(fs.readFileSync(at('app', '.inno-native', 'journal'), 'utf8'), /^inno-native journal 2\n/)
    await uninstall(at('app'))
    assert.deepEqual([lit.size, fs.existsSync(at('app'))], [0, false])
  })

  for (const [name, prepare, remaining] of [
    ['step "light"', interruptedBeforeCommit, () => []],
    ['item "lamp"', () => install(planOf()), () => [{ ...lampsSection(lit), items: [] }]],
  ]) {
    it(`has its ${name} refused by a release without it, which changes nothing`, async () => {
      await prepare()
      setTable(...remaining())
      const upgrade = (options) => install(planFor(at('app')), options)
      for (const call of [
        () => recover(at('app')),
        () => uninstall(at('app')),
        upgrade,
        () => upgrade({ dryRun: true }),
      ]) {
        await assertRefused(at('app'), call, { code: 'ERR_UNSUPPORTED', message: new RegExp(name) })
      }
      assert.deepEqual([[...lit], readTree(at('app'))], [['hall'], { a: '1' }])
    })
  }

  it('finds the payload unpacked, the folder unchanged, and the other decisions as plain data', async () => {
    const plan = planFor(at('app'), {
      payload: pack(writeTree(at('src'), { 'sub/a': '1' }), at('payload.7z')),
      files: [everythingIn()],
      dirs: ['{app}/data'],
      ini: [{ filename: '{app}/a.ini', section: 's', key: 'k', value: 'v' }],
      installDelete: [{ type: 'files', name: '{app}/*.log' }],
    })
    writeTree(at('app'), { 'old.log': '' })
    let seen
    function decide(_, { decisions }) {
      const unpacked = fs.readFileSync(decisions.files.files[0].source.path, 'utf8')
      // Cloning throws on a function.
      seen = { unpacked, tree: readTree(at('app')), sections: Object.keys(structuredClone(decisions)) }
    }
    setTable({ name: 'observer', decide })
    await install(plan)
    assert.deepEqual(seen, { unpacked: '1', tree: { 'old.log': '' }, sections: standard.map(({ name }) => name) })
  })
})
