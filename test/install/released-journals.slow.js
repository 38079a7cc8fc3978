const { useScenario } = require('./faults')
const { describeTakingOver } = require('./released-journals')

describe('journals that the release of version 1 wrote, at every step', function () {
  this.timeout(0)
  describeTakingOver(useScenario(), { recover: 1, upgrade: 1, uninstall: 1 })
})
