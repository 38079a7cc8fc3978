const fs = require('node:fs')
const { seam } = require('../../dist/core/seam')
const { cli } = require('../support/cli')
const { useScratch } = require('../support/scratch')
const { writeTree } = require('../support/tree')

/** Call inside `describe`. The commands of `run` start in a scratch folder, and keep their receipts there. */
function useCommands() {
  const at = useScratch()
  function options() {
    const seamPath = JSON.stringify(require.resolve('../../dist/core/seam'))
    fs.writeFileSync(at('seam.js'), `require(${seamPath}).seam.receiptsFolder = ${JSON.stringify(seam.receiptsFolder)}`)
    return { cwd: at(), env: { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(at('seam.js'))}` } }
  }
  /** Saves a plan that installs `in/a.txt` into `app`. */
  function savePlan(members, name = 'in/plan.json', encode = (text) => text) {
    const files = [{ source: 'a.txt', destDir: '{app}' }]
    const plan = { appId: 'Sample', appName: 'Sample', appVersion: '1.0', mode: 'user', defaultDir: at('app'), files }
    writeTree(at(), { 'in/a.txt': 'a', [name]: encode(JSON.stringify({ ...plan, ...members })) })
    return name
  }
  return { at, options, savePlan, run: (args, more) => cli(args, { ...options(), ...more }) }
}

/** A run entry for this Node. */
const runNode = (code, ...args) => ({ filename: process.execPath, args: ['-e', code, ...args] })

module.exports = { runNode, useCommands }
