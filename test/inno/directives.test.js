// The members of SetupInfo that depend on the data version. code-cases.js compares them with the real compilers.
const assert = require('node:assert/strict')
const { join } = require('node:path')
const { KNOWN_VERSIONS, since } = require('../../dist/archive/inno/version')
const { like, setupOf } = require('../support/inno')
const { buildSetup } = require('../support/inno-writer')
const { needSamples } = require('../support/tools')

describe('Inno Setup: what decides a silent installation', () => {
  it('is read from each data version, and is off before Setup had it', async () => {
    const header = {
      options: ['UsePreviousAppDir', 'UsePreviousLanguage', 'UsePreviousPrivileges', 'UserInfoPage'],
      ...{ usePreviousAppDir: 'True', usePreviousGroup: '0', usePreviousTasks: 'not IsAdmin' },
      ...{ uninstallDisplaySize: 4e9, privilegeOverrides: ['commandline'], languageDetectionMethod: 'none' },
    }
    for (const version of KNOWN_VERSIONS) {
      const has = (first) => since(first)({ name: version })
      const expected = {
        ...{ usePreviousAppDir: 'yes', usePreviousGroup: 'no', userInfoPage: true, languageDetectionMethod: 'none' },
        usePreviousTasks: has('6.7.0') ? 'not IsAdmin' : 'no',
        usePreviousLanguage: has('5.3.8'),
        usePreviousPrivileges: has('6.0.0'),
        privilegesRequiredOverridesAllowed: has('6.0.0') ? ['commandline'] : [],
        uninstallDisplaySize: has('5.3.6') ? 4e9 : 0,
      }
      assert.deepEqual(like(await setupOf(buildSetup({ version, header }).exe), expected), expected, version)
    }
  })

  it("has the compiler's defaults in the sample installers", async function () {
    for (const label of ['5.0.8', '5.1.14', '5.3.11', '5.5.7', '6.4.3', '6.5.2', '6.6.1', '6.7.0', '7.0.0.1']) {
      const setup = await setupOf(join(needSamples(this, 'inno'), `plain-${label}.dat`))
      // prettier-ignore
      const expected = {
        usePreviousAppDir: 'yes', usePreviousGroup: 'yes', usePreviousSetupType: 'yes', usePreviousTasks: 'yes',
        usePreviousUserInfo: 'yes', usePreviousLanguage: label > '5.3', usePreviousPrivileges: label > '6',
        createAppDir: true, alwaysRestart: false, restartIfNeededByRun: true, defaultUserInfoName: '{sysuserinfoname}',
        languageDetectionMethod: 'uilanguage', uninstallDisplaySize: 0,
      }
      assert.deepEqual(like(setup, expected), expected, label)
    }
  })

  it("includes a file's verification and credentials, if it has them", async () => {
    const hash = 'a1'.repeat(32)
    const secrets = { downloadUserName: 'user', downloadPassword: 'p\u00e4ss', extractArchivePassword: '{code:Key}' }
    const files = [
      { verification: 'hash', hash: Buffer.from(hash, 'hex'), flags: ['download', 'extractarchive'], ...secrets },
      { verification: 'signature' },
      {},
    ]
    const members = ['flags', 'hash', ...Object.keys(secrets)]
    for (const version of KNOWN_VERSIONS.slice(KNOWN_VERSIONS.indexOf('6.5.0'))) {
      const setup = await setupOf(buildSetup({ version, files }).exe)
      assert.deepEqual(
        setup.files.map((file) => Object.fromEntries(Object.entries(file).filter(([key]) => members.includes(key)))),
        [
          { flags: ['download', 'extractarchive', 'external'], hash, ...secrets },
          { flags: ['issigverify', 'external'] },
          { flags: ['external'] },
        ],
      )
    }
  })
})
