const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const { join } = require('node:path')
const { expandConstant, isOnPath, registry } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, isWine, skip } = require('../support/tools')
const { pack, readTree, writeTree } = require('./support')

describe('the example installer', () => {
  const at = useScratch()

  it('rehearses, installs, upgrades and uninstalls', function () {
    if (isWine) skip(this, 'under Wine the example runs as a single executable')
    require('esbuild').buildSync({
      entryPoints: [join(__dirname, '..', '..', 'examples', 'installer', 'main.ts')],
      outfile: at('main.js'),
      bundle: true,
      platform: 'node',
      alias: { 'inno-native': require.resolve('../..') },
      external: [require.resolve('../..')],
    })
    function setup(...args) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [
        at('main.js'),
        ...args,
        `/DIR=${at('app')}`,
        '/CURRENTUSER',
      ])
      return `${status} ${stdout}${stderr}`
    }
    const payloadOf = (version) =>
      pack(writeTree(at(version), { 'example.exe': version, 'settings.ini': '[User]\n' }), at(`${version}.7z`))
    const traces = () =>
      isWindows
        ? [
            isOnPath(at('app')),
            registry.hasKey('HKCU\\Software\\Example Publisher'),
            fs.existsSync(expandConstant('{userprograms}\\Example App.lnk')),
          ]
        : []

    assert.match(setup(payloadOf('1.0'), '1.0', '/DRYRUN'), /^0 installed .*example\.exe: the file does not exist/)
    assert.equal(fs.existsSync(at('app')), false)
    assert.match(setup(at('1.0.7z'), '1.0'), /^0 Installed Example App 1\.0/)
    assert.ok(traces().every(Boolean))
    writeTree(at('app'), { 'settings.ini': '[User]\ncolour=red\n', 'cache/x': '' })
    assert.match(setup(at('main.js'), '2.0'), /^1 /)
    assert.match(setup(payloadOf('2.0'), '2.0'), /^0 /)
    assert.equal(readTree(at('app'))['example.exe'], '2.0')
    assert.match(setup('/UNINSTALL'), /^0 Removed 2 files .*\nKept .*settings\.ini\n$/)
    assert.deepEqual(readTree(at('app')), { 'settings.ini': '[User]\ncolour=red\n[Setup]\nVersion=2.0\n' })
    assert.ok(!traces().some(Boolean))
  })
})
