// For *.wine.js files, which run on Linux and drive Windows programs from outside.
require('tsx/cjs')
const { Wine, toWindowsPath } = require('../../scripts/wine/session.ts')
const { isccExecutable } = require('../../scripts/support/downloads.ts')

/** Call inside `describe`. Gives its tests one clean session, and returns a function that gets it. */
function useWine() {
  let wine
  before(async function () {
    this.timeout(0)
    wine = await Wine.start(JSON.parse(process.env.INNO_NATIVE_WINE_OPTIONS ?? '{}'))
  })
  after(() => wine?.stop())
  return () => wine
}

module.exports = { useWine, toWindowsPath, isccExecutable }
