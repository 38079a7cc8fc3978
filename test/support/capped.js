const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { sanitizer, skip } = require('./tools')

const LIBRARY = JSON.stringify(require.resolve('../..'))

function needCaps(context) {
  if (process.platform !== 'linux') skip(context, 'needs the resource limits of Linux')
  if (sanitizer || process.env.INNO_NATIVE_EMULATED)
    skip(context, 'a sanitizer or an emulator does not fit under the caps')
}

/**
 * Calls `work(inno, ...args)` in a process that the kernel denies more memory than `mebibytes`, and kills after
 * `seconds` of processor time. Gives its `result`, or its error's `code`, `message` and `limit`, all as JSON.
 */
function runCapped({ mebibytes, seconds }, work, ...args) {
  const script = `
    Promise.resolve().then(() => (${work})(require(${LIBRARY}), ...JSON.parse(process.argv[1])))
      .then((result) => ({ result }), ({ code, message, limit }) => ({ code, message, limit }))
      .then((outcome) => console.log(JSON.stringify(outcome)))`
  // Threads' stacks count as data, so their size cannot be left to the machine.
  const caps = `ulimit -s 8192 && ulimit -d ${mebibytes * 1024} && ulimit -t ${seconds} && exec "$@"`
  const command = ['-c', caps, 'sh', process.execPath, '-e', script, JSON.stringify(args)]
  const { status, signal, stdout, stderr } = spawnSync('sh', command, { encoding: 'utf8' })
  assert.equal(status, 0, `${signal} ${stderr}`)
  return JSON.parse(stdout)
}

module.exports = { needCaps, runCapped }
