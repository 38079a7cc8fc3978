const { DATA_VERSIONS } = require('../support/iscc')
const { cases, oldScript } = require('./differential-cases')
const { generateScenario } = require('./differential-generated')
const { NAME, useComparison } = require('./differential-scene')
const { richScenario } = require('./differential-script')

describe('more scripts as plans, against the real Setup', function () {
  this.timeout(900_000)
  const { at, compare } = useComparison()
  const rich = (directives, ...choices) => richScenario(at('machine'), directives, choices)

  it('the rich script in 32-bit mode, with the default choices', function () {
    return compare(this, rich({ ArchitecturesInstallIn64BitMode: '' }, {}, {}))
  })

  it('the rich script for one user, with another type at the upgrade', function () {
    // Under Wine, Setup cannot find {userpf}.
    const directives = { PrivilegesRequired: 'lowest', DefaultDirName: `{localappdata}\\${NAME}` }
    return compare(this, rich(directives, { tasks: [] }, { type: 'full', language: 'other' }))
  })

  it("the rich script over the real Setup's installation", function () {
    const choices = { language: 'other', components: ['extra'], tasks: ['desktop'], dir: at('machine', 'chosen') }
    return compare(this, { ...rich({}, choices, {}), takesOver: true })
  })

  for (const [title, scenarioFor] of Object.entries(cases)) {
    it(`a script with ${title}`, function () {
      return compare(this, scenarioFor(at('machine')))
    })
  }

  for (const version of Object.keys(DATA_VERSIONS).filter((each) => each !== '6.4.1')) {
    it(`an installer of Inno Setup ${version}`, function () {
      const steps = [{ script: oldScript(1), tasks: ['u'] }, { script: oldScript(2) }]
      // Only the later Setups write these two values.
      const exempt = version === '5.5.6' ? [/: Version(Major|Minor)$/] : []
      return compare(this, { version, steps, exempt, ways: ['planFromSetup'] })
    })
  }

  // Other seeds meet what is meant to differ, such as an emptied folder or INI section that only Setup leaves.
  for (let seed = 1; seed <= 4; seed++) {
    it(`generated scripts, seed ${seed}`, function () {
      return compare(this, generateScenario(seed))
    })
  }
})
