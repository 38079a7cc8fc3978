const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { compareLifeCycle } = require('./life-cycle')
const { combinations, compareMatrix } = require('./matrix')

describe('install against Setup 6.4.1', function () {
  this.timeout(900_000)
  const at = useScratch()

  it('replaces the same files, for the rules with each flag', function () {
    const rules = combinations(['', 'ignoreversion', 'replacesameversion'], ['', 'comparetimestamp'])
    const others = [
      'onlyifdoesntexist',
      'onlyifdestfileexists',
      'promptifolder',
      'confirmoverwrite',
      'overwritereadonly',
    ]
    return compareMatrix(needIscc(this, '6.4.1'), at, [...rules, ...others.map((flag) => [flag, 'comparetimestamp'])])
  })

  compareLifeCycle(at, { mode: 'admin', bitness: 64 })
})
