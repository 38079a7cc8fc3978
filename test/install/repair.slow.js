const { useScratch } = require('../support/scratch')
const { assertRepairsAnyByte } = require('./repair')
const { installerIn } = require('./versions')

describe('a journal that is damaged at each byte', () => {
  const at = useScratch()
  const put = installerIn(at)
  it('is repaired, and no file of the user goes', () => assertRepairsAnyByte(at, put, 1))
})
