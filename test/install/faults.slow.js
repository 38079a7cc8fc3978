const { describeFaults } = require('./faults')
const { DeletedScenario, LifeScenario } = require('./life-scenario')

describe('install: faults and kills at every step', function () {
  this.timeout(0)
  const every = { error: 1, abort: 1, kill: 1, rollback: 1, recovery: 1 }
  describe('of a plain plan', () => describeFaults(every))
  describe('later in life', () => describeFaults(every, LifeScenario))
  describe('after the folder was deleted', () => describeFaults(every, DeletedScenario, ['upgrade', 'uninstall']))
})
