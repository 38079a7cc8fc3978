const assert = require('node:assert/strict')
const { mkdirSync, writeFileSync } = require('node:fs')
const { useScratch } = require('../support/scratch')
const { read } = require('./scripts')

describe('readScript with many files', () => {
  const scratch = useScratch()
  const timesOver = (count) => `[Files]\n${'Source: in\\*; DestDir: {app}; Flags: ignoreversion\n'.repeat(count)}`

  beforeEach(() => {
    mkdirSync(scratch('in'))
    for (let index = 0; index < 1000; index++) writeFileSync(scratch('in', String(index)), '')
  })

  it('gives 100,000 entries, and lets the event loop run meanwhile', async () => {
    let turns = 0
    const timer = setInterval(() => turns++, 1)
    const { files } = await read(scratch(), timesOver(100)).finally(() => clearInterval(timer))
    assert.equal(files.length, 100_000)
    assert.ok(turns > 10)
  })

  it('stops at its limit, or when it is aborted', async () => {
    await assert.rejects(read(scratch(), timesOver(600)), { code: 'ERR_LIMIT_EXCEEDED', message: /500,000 files/ })
    await assert.rejects(read(scratch(), timesOver(600), { signal: AbortSignal.timeout(50) }), { name: 'AbortError' })
  })
})
