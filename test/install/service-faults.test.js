const { describeFaults } = require('./faults')
const { ServiceScenario, useServiceScenario } = require('./service-scenario')

describe('install: faults and kills with services', function () {
  this.timeout(600_000)
  useServiceScenario()
  // service-faults.slow.js tries every step in every way.
  describeFaults({ error: 41, abort: 97, kill: 61, rollback: 79, recovery: 53 }, ServiceScenario, [
    'upgrade',
    'uninstall',
  ])
})
