// Runs a script through our preprocessor and through the compiler's.
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const { existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs')
const { dirname, join } = require('node:path')
const { readingOf } = require('../../dist/script/options')
const { preprocess } = require('../../dist/script/preprocessor')
const { LIMITS } = require('../../dist/script/preprocessor/state/budget')

const write = (path, text) => writeFileSync(path, `\ufeff${text}\n`.replaceAll('\n', '\r\n'))

function linesOf(path, text, { limits, ...options } = {}) {
  write(path, text)
  return preprocess(path, readingOf(options), { ...LIMITS, ...limits })
}

const ours = async (...args) => (await linesOf(...args)).map(({ text }) => text)

/** Gives `undefined` if the compiler refuses the script. It stops before compiling. */
async function theirs(iscc, path, text, args = []) {
  const result = join(dirname(path), 'translation.txt')
  rmSync(result, { force: true })
  write(path, `${text}\n#pragma parseroption -p+\n#expr SaveToFile("${result}")\n#pragma option -c-`)
  await once(spawn(iscc, ['/Q', ...args, path], { stdio: 'ignore', timeout: 120_000 }), 'exit')
  return existsSync(result) ? readFileSync(result, 'utf8').split('\r\n').slice(0, -1) : undefined
}

module.exports = { linesOf, ours, theirs }
