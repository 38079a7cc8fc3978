const assert = require('node:assert/strict')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { MISTAKES } = require('./preprocessor-cases')
const { directives, expressions, PRELUDE } = require('./preprocessor-generate')
const { ours, theirs } = require('./preprocessor-support')

describe('the preprocessor, at length', function () {
  this.timeout(600_000)
  const at = useScratch()

  it('refuses only the mistakes that the real compiler refuses', async function () {
    const iscc = needIscc(this, '6.4.1')
    assert.deepEqual(await theirs(iscc, at('main.iss'), '{#1 + 1}'), ['2'])
    const accepted = []
    for (const [script] of MISTAKES) if (await theirs(iscc, at('main.iss'), script)) accepted.push(script)
    assert.deepEqual(accepted, [])
  })

  for (const seed of [2, 3, 4]) {
    it(`agrees with the real compiler on the scripts of seed ${seed}`, async function () {
      const iscc = needIscc(this, '6.4.1')
      const script = [PRELUDE, ...expressions(seed, 10_000), directives(seed, 500)].join('\n')
      const expected = await theirs(iscc, at('main.iss'), script)
      assert.ok(expected.length > 10_000)
      assert.deepEqual(await ours(at('main.iss'), script), expected)
    })
  }

  const ENDLESS = {
    'rounds of one #for': '#for {0; 1; 0} 0',
    'steps of work': '#define F(N) N ? F(N - 1) + F(N - 1) : 0\n#emit F(60)',
    'lines of output': `#sub S\n${'a\n'.repeat(100)}#endsub\n#for {0; 1; 0} S`,
    'characters of output': `#sub S\n${'a'.repeat(10_000)}\n#endsub\n#for {0; 1; 0} S`,
  }
  for (const [subject, script] of Object.entries(ENDLESS)) {
    it(`stops at the real limit on ${subject}`, () =>
      assert.rejects(ours(at('main.iss'), script), { code: 'ERR_LIMIT_EXCEEDED', message: new RegExp(subject) }))
  }
})
