const assert = require('node:assert/strict')
const { readFileSync } = require('node:fs')
const { describeSurface, snapshot, undocumentedExports } = require('./surface')

describe('the public surface', () => {
  it('is as pinned (after a deliberate change: npm run surface)', () => {
    const [now, pinned] = [describeSurface(), readFileSync(snapshot, 'utf8')].map((text) => text.split(/\n(?![ }])/))
    // The changed entries first: a diff of the whole is too long to be shown.
    const onlyIn = (entries, others) => entries.filter((entry) => !others.includes(entry)).join('\n')
    assert.equal(onlyIn(now, pinned), onlyIn(pinned, now))
    assert.deepEqual(now, pinned)
  })

  it('has a doc comment on every export', () => {
    assert.deepEqual(undocumentedExports(), [])
  })
})
