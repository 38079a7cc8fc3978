// The tests of journals that an earlier release wrote. What that release leaves after the same calls is the reference.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { recover } = require('../..')
const { needRelease } = require('../support/tools')
const { callRelease } = require('./released')

const journalOf = (scenario) => {
  const path = join(scenario.dir, '.inno-native', 'journal')
  return fs.existsSync(path) ? fs.readFileSync(path, 'utf8') : ''
}

/** A scenario as the release that wrote version 1 plays it. A history is a list of the scenario's operations. */
class ReleasedScenario {
  #states = new Map()

  constructor(context, scenario) {
    Object.assign(this, { scenario, release: needRelease(context, 1) })
  }

  call(history, killAt) {
    const { scenario } = this
    const callOf = (operation) =>
      operation === 'uninstall'
        ? [operation, scenario.dir]
        : ['install', scenario.plan(operation === 'install' ? 1 : 2)]
    return callRelease(this.release, scenario, history.map(callOf), killAt)
  }

  /** Starts from a machine with nothing installed. */
  async play(history, killAt) {
    await this.scenario.reset('install')
    return history.length > 0 ? this.call(history, killAt) : []
  }

  async stateAfter(history) {
    if (!this.#states.has(history.join())) {
      await this.play(history)
      this.#states.set(history.join(), await this.scenario.state())
    }
    return this.#states.get(history.join())
  }

  /**
   * Kills the release at a step of the history's last operation, and goes on with this version's `operations`.
   * Gives the journal that the release left.
   */
  async takeOver(history, steps, number, operations) {
    const { scenario } = this
    const standing = number >= steps.indexOf('sync commit') ? history : history.slice(0, -1)
    const isInstalled = standing.length > 0 && standing.at(-1) !== 'uninstall'
    const possible = isInstalled || operations.includes('upgrade') ? operations : ['recover']
    const expected = []
    for (const index of possible.keys()) {
      expected.push(
        await this.stateAfter([...standing, ...possible.slice(0, index + 1).filter((it) => it !== 'recover')]),
      )
    }
    const verbsOf = (list) => list.map((step) => step.split(' ')[0])
    const reached = await this.play(history, number < steps.length ? number : -1)
    assert.deepEqual(verbsOf(reached), verbsOf(steps.slice(0, number + 1)))
    const journal = journalOf(scenario)
    assert.match(journal, /^(inno-native journal 1\n|$)/)
    for (const [index, operation] of possible.entries()) {
      await scenario.run(operation)
      const where = `${operation} after ${history.join(', ')} got to step ${number}: ${steps[number] ?? 'the end'}`
      assert.deepEqual({ where, ...(await scenario.state()) }, { where, ...expected[index] })
      assert.equal(await recover(scenario.dir), 'clean', where)
    }
    return journal
  }
}

const histories = [['install'], ['install', 'upgrade'], ['install', 'uninstall']]

/** `every` says how many steps lie between two that are tried, for each way to go on. */
function describeTakingOver(scenarioOf, every) {
  const ways = {
    recover: ['recover', 'upgrade', 'uninstall'],
    upgrade: ['upgrade', 'uninstall'],
    uninstall: ['uninstall'],
  }
  for (const history of histories) {
    for (const [way, operations] of Object.entries(ways)) {
      if (!every[way]) continue
      it(`${history.at(-1)}, finished or cut off: ${operations.join(', then ')}`, async function () {
        const released = new ReleasedScenario(this, scenarioOf())
        const steps = await released.play(history)
        const commit = steps.indexOf('sync commit')
        assert.ok(commit > 10)
        const numbers = [...steps.keys()].filter((number) => (number - commit + 1) % every[way] === 0)
        for (const number of [...numbers, steps.length]) await released.takeOver(history, steps, number, operations)
      })
    }
  }
}

module.exports = { ReleasedScenario, describeTakingOver, histories, journalOf }
