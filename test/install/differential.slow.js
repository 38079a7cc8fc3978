const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { compareLifeCycle } = require('./life-cycle')
const { combinations, compareMatrix } = require('./matrix')

describe('install against Setup 6.4.1', function () {
  this.timeout(0)
  const at = useScratch()

  it('replaces the same files, for every combination of the flags', async function () {
    const flagSets = combinations(
      ['', 'ignoreversion', 'replacesameversion'],
      ['', 'comparetimestamp'],
      ['', 'onlyifdoesntexist', 'onlyifdestfileexists'],
      ['', 'promptifolder'],
      ['', 'confirmoverwrite'],
      ['', 'overwritereadonly'],
    )
    await compareMatrix(needIscc(this, '6.4.1'), at, flagSets)
  })

  compareLifeCycle(at, { mode: 'user', bitness: 32 })
})
