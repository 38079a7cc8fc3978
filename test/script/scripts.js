// Writes scripts, reads them, and compares the result with the real compiler's.
const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const { closeSync, openSync, readFileSync, writeFileSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { dirname, join } = require('node:path')
const { readScript } = require('../..')
const { setupOf } = require('../support/inno')

/** Four lines, so that what follows starts at line 5. */
const HEADER = '[Setup]\nAppName=Sample\nAppVersion=1.0\nDefaultDirName={autopf}\\Sample\n'

/** Most of the compiler's time goes into compressing Setup's own program. */
const QUICK = 'InternalCompressLevel=none\n'

function writeScript(folder, text) {
  const path = join(folder, 'sample.iss')
  writeFileSync(path, typeof text === 'string' ? text.replace(/\r?\n/g, '\r\n') : text)
  return path
}

/** `text` goes on from the end of a minimal `[Setup]`. */
const read = (folder, text, options) => readScript(writeScript(folder, HEADER + text), options)

/** Gives what the compiler printed if it refused the script. */
async function tryCompiling(iscc, path) {
  // Wine's services inherit the output and keep it open, so it is neither a pipe nor in the test's folder.
  const log = join(tmpdir(), `inno-native-iscc-${process.pid}.log`)
  const output = openSync(log, 'w')
  const args = ['/Q', `/O${join(dirname(path), 'built')}`, '/Fsample', path]
  const [status] = await once(spawn(iscc, args, { stdio: ['ignore', output, output] }), 'exit')
  closeSync(output)
  return status === 0 ? undefined : readFileSync(log, 'latin1')
}

/** Without what only one side can know of a file that the compiler takes in. */
function comparable(setup) {
  const unknown = { path: undefined, checksum: undefined, source: '', sourcePath: undefined }
  return {
    ...setup,
    files: setup.files.map((file) => (file.flags.includes('external') ? file : { ...file, ...unknown })),
  }
}

async function compiledSetupOf(iscc, path) {
  assert.equal(await tryCompiling(iscc, path), undefined)
  return setupOf(join(dirname(path), 'built', 'sample.exe'))
}

/** Gives what `readScript` said. It gets the compiler's own language files. */
async function checkAgainstCompiler(iscc, path) {
  const expected = comparable(await compiledSetupOf(iscc, path))
  const setup = await readScript(path, { includePaths: [dirname(iscc)] })
  const actual = comparable(setup)
  // Entry by entry first, which shows a difference far better.
  for (const [name, list] of Object.entries(expected).filter(([, value]) => Array.isArray(value))) {
    for (const [index, entry] of list.entries()) assert.deepEqual({ [name]: actual[name][index] }, { [name]: entry })
  }
  assert.deepEqual(actual, expected)
  return setup
}

module.exports = { checkAgainstCompiler, compiledSetupOf, HEADER, QUICK, read, tryCompiling, writeScript }
