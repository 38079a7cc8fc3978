const { isWindows } = require('../support/tools')
const { describeFaults } = require('./faults')
const { DeletedScenario, LifeScenario } = require('./life-scenario')

describe('install: faults and kills', function () {
  this.timeout(600_000)
  // faults.slow.js tries every step in every way.
  const often = isWindows
    ? { error: 13, abort: 53, kill: 47, rollback: 31, recovery: 43 }
    : { error: 1, abort: 5, kill: 7, rollback: 2, recovery: 6 }
  const seldom = isWindows
    ? { error: 31, abort: 97, kill: 71, rollback: 61, recovery: 89 }
    : { error: 1, abort: 11, kill: 11, rollback: 3, recovery: 12 }
  describe('of a plain plan', () => describeFaults(often))
  describe('later in life', () => describeFaults(seldom, LifeScenario, ['upgrade', 'uninstall']))
  describe('after the folder was deleted', () => describeFaults(seldom, DeletedScenario, ['uninstall']))
})
