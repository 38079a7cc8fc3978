const { isWindows } = require('../support/tools')
const { describeFaults } = require('./faults')

describe('install: faults and kills', function () {
  this.timeout(600_000)
  // faults.slow.js tries every step in every way.
  describeFaults(
    isWindows
      ? { error: 11, abort: 31, kill: 29, rollback: 19, recovery: 25 }
      : { error: 1, abort: 5, kill: 7, rollback: 2, recovery: 6 },
  )
})
