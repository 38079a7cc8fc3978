const { describeFaults } = require('./faults')

describe('install: faults and kills at every step', function () {
  this.timeout(0)
  describeFaults({ error: 1, abort: 1, kill: 1, rollback: 1, recovery: 1 })
})
