// Runs calls in an earlier release, so that tests get the journals which that release really writes.
const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const { join } = require('node:path')

/**
 * Makes the calls, each `[name, argument]`, in a process of their own, and gives the steps of the last one. With
 * `killAt`, the process dies before the step of that number, which is then the last that is given.
 * On Windows, the scenario's `hive` stands in for HKCU.
 */
function callRelease(release, { base, hive }, calls, killAt = -1) {
  const env = {
    ...process.env,
    INNO_NATIVE_ADDON: join(release, 'inno_native.node'),
    NODE_PATH: join(__dirname, '..', '..', 'node_modules'),
  }
  // Not a pipe: under Wine, the first shortcut starts explorer.exe, which would inherit it and keep it open.
  const report = join(base, 'report.json')
  fs.writeFileSync(report, '{}')
  const args = [__filename, JSON.stringify({ release, hive, calls, killAt }), report]
  const { status } = spawnSync(process.execPath, args, { env, stdio: 'ignore' })
  const { steps, error } = JSON.parse(fs.readFileSync(report, 'utf8'))
  assert.deepEqual([error, status === 0], [undefined, killAt < 0])
  return steps
}

async function main({ release, hive, calls, killAt }, report) {
  if (process.platform === 'win32') require('../support/win32').redirectRoot('HKCU', hive)
  const library = require(join(release, 'dist'))
  const { seam } = require(join(release, 'dist', 'install', 'seam'))
  const steps = []
  const onStep = (step) => {
    if (steps.push(step) - 1 !== killAt) return
    report({ steps })
    process.kill(process.pid, 'SIGKILL')
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)
  }
  for (const [index, [name, argument]] of calls.entries()) {
    if (index === calls.length - 1) seam.onStep = onStep
    await library[name](argument)
  }
  report({ steps })
}

module.exports = { callRelease }

if (require.main === module) {
  const report = (outcome) => fs.writeFileSync(process.argv[3], JSON.stringify(outcome))
  main(JSON.parse(process.argv[2]), report).catch((error) => report({ error: error.stack }))
}
