const assert = require('node:assert/strict')
const { existsSync } = require('node:fs')
const { extract } = require('../..')
const { filesIn, like, setupOf } = require('../support/inno')
const { useScratch } = require('../support/scratch')
const { needSamples } = require('../support/tools')

const PAYLOAD = { 'app/payload.txt': 'Inno test payload v1\n' }
const password = 'test123'

describe('Inno Setup: installers built by real releases', () => {
  const scratch = useScratch()

  const plain = {
    '5.0.8': '5.0.4',
    '5.1.14': '5.1.13',
    '5.3.11': '5.3.10',
    '5.5.7': '5.5.7',
    '6.4.3': '6.4.3',
    '6.5.2': '6.5.2',
    '6.6.1': '6.6.1',
    '6.7.0': '6.7.0',
    '7.0.0.1': '7.0.0.1',
  }
  for (const [release, dataVersion] of Object.entries(plain)) {
    it(`reads ${release}`, async function () {
      const path = needSamples(this, 'inno', `plain-${release}.dat`)
      assert.deepEqual(await extract(path, scratch()), { files: 1, bytes: 21, skipped: [] })
      assert.deepEqual(filesIn(scratch(), 'utf8'), PAYLOAD)
      const expected = {
        dataVersion,
        appName: 'Inno Test (plain)',
        publisher: 'BinFlip',
        encryption: 'none',
        passwordProtected: false,
        files: [{ destination: '{app}\\payload.txt', path: 'app/payload.txt', size: 21 }],
        run: [{}],
        uninstallRun: [{}],
      }
      assert.deepEqual(like(await setupOf(path), expected), expected)
    })
  }

  for (const name of ['files-6.4.3', 'files-6.7.0', 'files-7.0.0.1', 'full-6.5.2', 'full-7.0.0.1']) {
    it(`decrypts ${name}`, async function () {
      const path = needSamples(this, 'inno', `encrypted-${name}.dat`)
      const [encryption] = name.split('-')
      await assert.rejects(extract(path, scratch('out')), { code: 'ERR_PASSWORD_REQUIRED' })
      await assert.rejects(extract(path, scratch('out'), { password: 'Test123' }), { code: 'ERR_WRONG_PASSWORD' })
      assert.equal(existsSync(scratch('out')), false)
      await extract(path, scratch('out'), { password })
      assert.deepEqual(filesIn(scratch('out'), 'utf8'), PAYLOAD)

      if (encryption === 'full') await assert.rejects(setupOf(path), { code: 'ERR_PASSWORD_REQUIRED' })
      const setup = await setupOf(path, encryption === 'full' ? { password } : {})
      assert.deepEqual([setup.encryption, setup.passwordProtected], [encryption, true])
    })
  }
})
