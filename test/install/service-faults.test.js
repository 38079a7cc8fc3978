const { describeFaults } = require('./faults')
const { ServiceScenario, useServiceScenario } = require('./service-scenario')

describe('install: faults and kills with services', function () {
  this.timeout(600_000)
  useServiceScenario()
  // service-faults.slow.js tries every step in every way.
  describeFaults({ error: 29, abort: 71, kill: 41, rollback: 59, recovery: 35 }, ServiceScenario, [
    'upgrade',
    'uninstall',
  ])
})
