const { mkdtempSync, realpathSync, rmSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')

/** Call inside `describe`. Gives each test an empty folder, and returns a function that joins names to it. */
exports.useScratch = function useScratch() {
  let folder
  beforeEach(() => {
    folder = realpathSync(mkdtempSync(join(tmpdir(), 'inno-native-test-')))
  })
  afterEach(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  return (...names) => join(folder, ...names)
}
