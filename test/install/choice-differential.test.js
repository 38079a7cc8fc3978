const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { compareChoices } = require('./choice-setup')

describe('the choice of components and tasks against Setup 6.4.1', function () {
  this.timeout(300_000)
  const at = useScratch()

  it('is the same by default, on request and in an upgrade', function () {
    return compareChoices(needIscc(this, '6.4.1'), at, 40, [
      [[0], [1, 'components', 'tasks'], [0], [1, 'type', 'tasks']],
      [[0, 'components', 'tasks'], [1]],
    ])
  })
})
