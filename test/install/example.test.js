const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const { join } = require('node:path')
const { expandConstant, isOnPath, pack, registry } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, isWine, skip } = require('../support/tools')
const { readTree, writeTree } = require('./support')

describe('the example installer', () => {
  const at = useScratch()

  it('rehearses, installs, upgrades and uninstalls', async function () {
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
      const env = { ...process.env, HOME: at('home'), XDG_DATA_HOME: at('home', 'data') }
      const { status, stdout, stderr } = spawnSync(process.execPath, [at('main.js'), ...args, '/CURRENTUSER'], { env })
      return `${status} ${stdout}${stderr}`
    }
    async function payloadOf(version) {
      const files = { 'example.exe': version, [`${version}.dll`]: '', 'docs/a': '', 'settings.ini': '[User]\n' }
      await pack(writeTree(at(version), files), at(`${version}.7z`))
      return at(`${version}.7z`)
    }
    const dir = `/DIR=${at('app')}`
    const traces = () =>
      isWindows
        ? [
            isOnPath(at('app')),
            registry.hasKey('HKCU\\Software\\Example Publisher'),
            fs.existsSync(expandConstant('{userprograms}\\Example App.lnk')),
          ]
        : []

    assert.match(setup(await payloadOf('1.0'), '1.0', dir, '/DRYRUN'), /^0 installed .*: the file does not exist/)
    assert.equal(fs.existsSync(at('app')), false)
    assert.match(setup(at('1.0.7z'), '1.0', dir, '/TYPE=compact'), /^0 Installed Example App 1\.0/)
    assert.ok(traces().every(Boolean))
    assert.equal(setup('/VERIFY'), '0 ')
    writeTree(at('app'), { 'settings.ini': '[User]\ncolour=red\n', 'cache/x': '' })
    assert.equal(setup('/VERIFY'), '1 Changed settings.ini\n')
    assert.match(setup(at('main.js'), '2.0'), /^1 /)
    assert.equal(setup(await payloadOf('2.0'), '2.0'), `0 Installed Example App 2.0 in ${at('app')}, over 1.0\n`)
    assert.deepEqual(Object.keys(readTree(at('app'))), ['2.0.dll', 'cache/x', 'example.exe', 'settings.ini'])
    assert.match(setup(at('1.0.7z'), '1.0'), /^1 .* holds the version '2\.0'/)
    assert.match(setup('/UNINSTALL', '/DRYRUN'), /^0 Would remove 3 files\nKept .*settings\.ini: it has changed\n$/)
    assert.match(setup('/UNINSTALL'), /^0 Removed 3 files\nKept .*settings\.ini: it has changed\n$/)
    assert.deepEqual(readTree(at('app')), { 'settings.ini': '[User]\ncolour=red\n[Setup]\nVersion=2.0\n' })
    assert.ok(!traces().some(Boolean))
    assert.equal(fs.existsSync(at('home')), false)
  })
})
