const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { compareChoices } = require('./choice-setup')

describe('the choice of components and tasks against Setup 6.4.1', function () {
  this.timeout(0)
  const at = useScratch()

  for (let old = 2; old < 22; old += 2) {
    const next = old + 1
    it(`is the same for the plans of seeds ${old} and ${next}`, function () {
      return compareChoices(needIscc(this, '6.4.1'), at, 60, [
        [[old], [next], [next, 'type'], [old, 'type', 'components', 'tasks']],
        [[old, 'components', 'tasks'], [next], [next, 'components', 'tasks'], [next], [old, 'type']],
        [
          [next, 'type', 'components'],
          [old, 'tasks'],
        ],
      ])
    })
  }
})
