const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { join } = require('node:path')
const { writeTree } = require('../support/tree')
const { toWindowsPath, useWine } = require('../support/wine')
const { sampleTree } = require('./support')

/** It runs on both platforms, so it must not refer to anything outside itself. */
async function printDigests({ pack }, folder) {
  for (const [format, level] of [
    ['7z', 1],
    ['7z', 5],
    ['7z', 9],
    ['tar.xz', 5],
    ['tar', 5],
  ]) {
    const { sha256 } = await pack(`${folder}/in`, `${folder}/a.${format}`, { level, mtime: 1e12 })
    console.log(format, `${level}`, sha256)
  }
}

describe('pack on Linux and on Windows', () => {
  const wine = useWine()

  it('gives the same bytes for the same tree', async function () {
    this.timeout(0)
    const env = { ...process.env, INNO_NATIVE_ADDON: require('../../scripts/support/build.ts').buildHostAddon() }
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
    fs.writeFileSync(join(folder, 'pack.js'), `(${printDigests})(require(process.argv[2]), __dirname)`)

    const library = require.resolve('../..')
    const onLinux = execFileSync(process.execPath, [join(folder, 'pack.js'), library], { env, encoding: 'utf8' })
    assert.match(onLinux, /^(\S+ \d [\da-f]{64}\n){5}$/)
    const { status, stdout, stderr } = await wine().run('node', ['C:\\packing\\pack.js', toWindowsPath(library)])
    assert.equal(status, 0, stderr)
    assert.equal(stdout, onLinux)
  })
})
