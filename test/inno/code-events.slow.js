const assert = require('node:assert/strict')
const { like, setupOf } = require('../support/inno')
const { compile } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { isccVersions, needIscc } = require('../support/tools')
const { checkWithCompiler } = require('./code-cases')

for (const compiler of isccVersions) {
  describe(`the events and directives of Inno Setup ${compiler}`, function () {
    this.timeout(600_000)
    const scratch = useScratch()

    it('are those of the script and of Setup', async function () {
      await checkWithCompiler(needIscc(this, compiler), compiler, scratch)
    })

    it("are the compiler's defaults in a script that has none", async function () {
      const path = await compile(needIscc(this, compiler), scratch(), { AlwaysRestart: 'yes' }, '')
      // prettier-ignore
      const expected = {
        usePreviousAppDir: 'yes', usePreviousGroup: 'yes', usePreviousSetupType: 'yes', usePreviousTasks: 'yes',
        usePreviousUserInfo: 'yes', usePreviousLanguage: true, usePreviousPrivileges: !compiler.startsWith('5.'),
        createAppDir: true, alwaysRestart: true, alwaysUsePersonalGroup: false, restartIfNeededByRun: true,
        uninstallRestartComputer: false, userInfoPage: false, defaultUserInfoName: '{sysuserinfoname}',
        defaultUserInfoOrg: '{sysuserinfoorg}', defaultUserInfoSerial: '', languageDetectionMethod: 'uilanguage',
        uninstallDisplaySize: 0, privilegesRequiredOverridesAllowed: [], codeEvents: [],
      }
      assert.deepEqual(like(await setupOf(path), expected), expected)
    })
  })
}
