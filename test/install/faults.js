// The tests of faults and kills. `every` says how many steps lie between two that are tried.
const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { recover, registry } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows } = require('../support/tools')
const { atStep, Scenario } = require('./scenario')

const fail = (step) => {
  throw Object.assign(new Error(`Injected before ${step}`), { code: 'EIO' })
}

function useScenario(Kind = Scenario) {
  const at = useScratch()
  const hive = `HKCU\\Software\\inno-native-test-${process.pid}`
  let scenario
  beforeEach(() => {
    scenario = new Kind(at(), hive)
    scenario.prepare()
  })
  afterEach(() => {
    scenario.close()
    if (isWindows) registry.deleteKey(hive, { recursive: true })
  })
  return () => scenario
}

/** Runs the operation without a fault, to learn its steps and where it ends. */
async function rehearse(scenario, operation) {
  await scenario.reset(operation)
  const steps = atStep(-1)
  await scenario.run(operation)
  atStep(-1)
  return { steps, commit: steps.indexOf('sync commit'), after: await scenario.state() }
}

function kill(scenario, operation, number) {
  const args = [
    require.resolve('./scenario'),
    scenario.constructor.name,
    scenario.base,
    scenario.hive,
    operation,
    number,
  ]
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' })
  assert.equal(stderr, '')
  return status !== 0
}

function describeFaults(every, Kind, operations = ['install', 'upgrade', 'uninstall']) {
  const scenarioOf = useScenario(Kind)

  const commits = {}
  /** The number of the operation's commit among its steps. An earlier test has usually found it. */
  const commitOf = async (operation) => (commits[operation] ??= (await rehearse(scenarioOf(), operation)).commit)

  /** Calls `interrupt` for each step, and then checks that the machine is in the state that it names. */
  async function atEachStep(operation, stride, interrupt) {
    const scenario = scenarioOf()
    const { steps, commit, after } = await rehearse(scenario, operation)
    assert.ok(commit > 10)
    commits[operation] = commit
    let before
    for (let number = commit % stride; number < steps.length; number += stride) {
      // A rollback that was exact has left the starting state for the next round.
      if (!before) await scenario.reset(operation)
      before ??= await scenario.exactState()
      const ending = await interrupt(scenario, number, commit)
      atStep(-1)
      const where = `the ${ending} version after step ${number}: ${steps[number]}`
      assert.equal(await recover(scenario.dir), 'clean', where)
      if (ending === 'old') assert.deepEqual({ where, ...(await scenario.exactState()) }, { where, ...before })
      else assert.deepEqual({ where, ...(await scenario.state()) }, { where, ...after })
      if (ending === 'new') before = undefined
    }
  }

  for (const operation of operations) {
    it(`${operation}: an error at any step restores everything, or after the commit changes nothing`, () =>
      atEachStep(operation, every.error, async (scenario, number, commit) => {
        atStep(number, fail)
        if (number <= commit) await assert.rejects(scenario.run(operation), { message: /^Injected/, code: 'EIO' })
        else await scenario.run(operation)
        if (number > commit) await recover(scenario.dir)
        return number <= commit ? 'old' : 'new'
      }))

    it(`${operation}: an abort at any step restores everything, or comes too late`, () =>
      atEachStep(operation, every.abort, async (scenario, number, commit) => {
        const controller = new AbortController()
        atStep(number, () => controller.abort())
        const running = scenario.run(operation, { signal: controller.signal })
        const isInTime = number < commit - 1
        await (isInTime ? assert.rejects(running, { name: 'AbortError', code: 'ABORT_ERR' }) : running)
        return isInTime ? 'old' : 'new'
      }))

    it(`${operation}: after a kill at any step, recover leaves the old version or the new`, () =>
      atEachStep(operation, every.kill, async (scenario, number, commit) => {
        assert.ok(kill(scenario, operation, number))
        atStep(-1)
        assert.notEqual(await recover(scenario.dir), number < commit ? 'completed' : 'rolled-back')
        return number < commit ? 'old' : 'new'
      }))

    it(`${operation}: a rollback that fails at any step loses nothing, and recover finishes it`, async () => {
      const scenario = scenarioOf()
      const commit = await commitOf(operation)
      await scenario.reset(operation)
      const before = await scenario.exactState()
      for (let number = 0, failed = true; failed; number += every.rollback) {
        atStep(commit - 1, fail, true)
        await assert.rejects(scenario.run(operation), { code: 'ERR_ROLLBACK_FAILED', path: scenario.dir })
        const steps = atStep(number, fail, true)
        await recover(scenario.dir).catch((error) => assert.match(error.message, /^Injected/))
        failed = steps.length > number
        atStep(-1)
        await recover(scenario.dir)
        assert.deepEqual({ step: steps[number], ...(await scenario.exactState()) }, { step: steps[number], ...before })
      }
    })

    it(`${operation}: recover may itself be killed, again and again`, async () => {
      const scenario = scenarioOf()
      const commit = await commitOf(operation)
      await scenario.reset(operation)
      const before = await scenario.exactState()
      assert.ok(kill(scenario, operation, commit - 1))
      let kills = 0
      while (kill(scenario, 'recover', 3 + kills * every.recovery)) kills++
      assert.ok(kills > 0)
      assert.deepEqual(await scenario.exactState(), before)
    })
  }
}

module.exports = { describeFaults, fail, kill, rehearse, useScenario }
