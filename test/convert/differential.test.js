const assert = require('node:assert/strict')
const { useComparison } = require('./differential-scene')
const { richScenario } = require('./differential-script')

describe('a script as a plan, against the real Setup', function () {
  this.timeout(900_000)
  const { at, compare } = useComparison()

  it('leaves the same machine after an install, an upgrade and an uninstall', async function () {
    const choices = { language: 'other', components: ['help', 'extra'], tasks: ['desktop', 'once', 'link\\a'] }
    const states = await compare(this, richScenario(at('machine'), {}, [{ ...choices, argv: ['/Colour=red'] }, {}]))
    // The comparison would be empty if Setup had done nothing.
    assert.match(states['after step 2: programs'], /^#raw .*#batch .*#task #late$/)
    assert.match(states['after uninstall: programs'], /^#once #fails #only2 #only1$/)
  })
})
