const { checkEverySection, checkPacking, ENCRYPTED, SOLID, SPANNING } = require('../support/iscc-checks')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')

// compiled.slow.js does all of this with every compiler.
describe('Inno Setup: installers from the real compiler', function () {
  this.timeout(600_000)
  const scratch = useScratch()

  it('agrees with the script, the sources and Setup', async function () {
    await checkEverySection(needIscc(this, '6.4.1'), '6.4.1', scratch)
  })

  const cases = [
    ['5.5.9', { Compression: 'bzip', ...SOLID }],
    ['6.2.0', { Compression: 'lzma', ...ENCRYPTED, ...SPANNING }],
    ['6.4.1', { Compression: 'zip', ...ENCRYPTED, ...SOLID, ...SPANNING }],
  ]
  for (const [compiler, directives] of cases) {
    it(`extracts ${compiler} with ${Object.keys(directives).join(', ')}`, async function () {
      await checkPacking(needIscc(this, compiler), directives, scratch)
    })
  }
})
