const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const inno = require('../..')
const { writeTree } = require('../support/tree')
const { toWindowsPath, useWine } = require('../support/wine')
const { sampleTree } = require('./support')

/** It runs on both platforms, so it must not refer to anything outside itself. */
async function digestsOf({ pack }, folder) {
  const digests = []
  for (const [format, level] of [
    ['7z', 1],
    ['7z', 5],
    ['7z', 9],
    ['tar.xz', 5],
    ['tar', 5],
  ]) {
    digests.push((await pack(`${folder}/in`, `${folder}/a.${format}`, { level, mtime: 1e12 })).sha256)
  }
  return digests
}

describe('pack on Linux and on Windows', () => {
  const wine = useWine()

  it('gives the same bytes for the same tree', async () => {
    const folder = join(wine().prefix, 'drive_c', 'packing')
    writeTree(join(folder, 'in'), {
      ...sampleTree(),
      '.hidden': 'h',
      'run.sh': '#!/bin/sh\n',
      Zebra: 'z',
      readonly: 'r',
    })
    fs.chmodSync(join(folder, 'in/run.sh'), 0o775)
    fs.chmodSync(join(folder, 'in/readonly'), 0o444)
    const library = JSON.stringify(toWindowsPath(require.resolve('../..')))
    const script = `(${digestsOf})(require(${library}), __dirname).then((all) => console.log(JSON.stringify(all)))`
    fs.writeFileSync(join(folder, 'pack.js'), script)
    const { status, stdout, stderr } = await wine().run('node', ['C:\\packing\\pack.js'])
    assert.equal(status, 0, stderr)
    assert.deepEqual(JSON.parse(stdout), await digestsOf(inno, folder))
  })
})
