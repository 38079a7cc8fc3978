const { isWindows } = require('../support/tools')
const { describeFaults } = require('./faults')

describe('install: faults and kills', function () {
  this.timeout(600_000)
  // faults.slow.js tries every step in every way.
  describeFaults(
    isWindows
      ? { error: 5, abort: 17, kill: 23, rollback: 13, recovery: 20 }
      : { error: 1, abort: 3, kill: 5, rollback: 2, recovery: 4 },
  )
})
