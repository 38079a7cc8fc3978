const assert = require('node:assert/strict')
const { writeFileSync } = require('node:fs')
const { getAddonPath } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWine, skip } = require('../support/tools')
const { DIGEST, PRINT_DIGEST, outputOf, root, runAsUser } = require('./support')

describe('a Node single executable', () => {
  const scratch = useScratch()

  it('loads the addon from an asset', function () {
    if (isWine || process.platform === 'darwin') skip(this, 'the example builds on Linux and Windows')
    require('tsx/cjs')
    const { buildExecutable } = require('../../examples/single-executable/executable.ts')
    const program = `
      const inno = require(${JSON.stringify(root)})
      require('node:fs').writeFileSync(process.argv[2], new Uint8Array(require('node:sea').getAsset('addon')))
      inno.setAddonPath(process.argv[2])
      ${PRINT_DIGEST}`
    writeFileSync(scratch('entry.js'), program)
    const nodes = { targetNode: process.execPath, hostNode: process.execPath }
    const executable = buildExecutable({ entry: scratch('entry.js'), addon: getAddonPath(), ...nodes }, scratch())
    assert.equal(outputOf(runAsUser(executable, [scratch('unpacked.node')])), DIGEST)
  })
})
