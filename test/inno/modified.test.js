const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fc = require('fast-check')
const { extract } = require('../..')
const { filesIn, setupOf } = require('../support/inno')
const { buildSetup, saveSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')

const VERSIONS = ['5.3.10', '5.4.2', '5.5.0']
const files = [{ destination: '{app}\\a', data: 'text' }]

describe('Inno Setup: the modified compiler with one more byte', () => {
  const scratch = useScratch()

  it('gives what the official layout gives, whatever the byte and the flags', async () => {
    const plans = fc.record({
      version: fc.constantFrom(...VERSIONS),
      codePage: fc.constantFrom(undefined, 1252),
      languages: fc.subarray([{ name: 'en' }, { name: '' }]),
      files: fc.constantFrom(files, []),
      options: fc.subarray(['Password', 'ChangesAssociations', 'DisableWelcomePage', 'AllowNetworkDrive']),
    })
    const agrees = async ({ options, ...plan }, _extraByte) => {
      const official = await setupOf(buildSetup({ ...plan, header: { options } }).exe)
      assert.equal(official.passwordProtected, options.includes('Password'))
      const modified = buildSetup({ ...plan, modified: true, header: { options, _extraByte } })
      assert.deepEqual(await setupOf(modified.exe), official)
    }
    await fc.assert(fc.asyncProperty(plans, fc.nat(255), agrees), { seed: 1, numRuns: 40 })
  })

  it('is read as innoextract reads it', async function () {
    const innoextract = needProgram(this, 'innoextract')
    // innoextract 1.9 does not know the variant of 5.3.10.
    for (const version of VERSIONS.slice(1)) {
      const path = saveSetup(scratch('setup.exe'), { version, modified: true, files })
      const { status, stdout } = spawnSync(innoextract, ['-d', scratch(version), path], { encoding: 'utf8' })
      assert.ok(status === 0 && stdout.includes(`${version}.1`), stdout)
      await extract(path, scratch('ours', version))
      assert.deepEqual(filesIn(scratch('ours', version)), filesIn(scratch(version)))
    }
  })

  it('suspects a modified compiler when no layout fits', async () => {
    const longer = (block, index) => (index === 1 ? Buffer.concat([block, Buffer.of(0)]) : block)
    for (const plan of [
      { version: '5.5.7', modified: true },
      { version: '5.5.0', editBlock: (block) => Buffer.concat([Buffer.of(1, 2), block]) },
      { version: '6.1.0', editBlock: longer },
    ]) {
      await assert.rejects(setupOf(buildSetup({ ...plan, files }).exe), {
        code: 'ERR_CORRUPT_DATA',
        message: /compiler may be a modified one/,
      })
    }
  })
})
