const { execFileSync } = require('node:child_process')
const { sevenZip } = require('./tools')

/** Runs the real 7-Zip in `cwd`, and gives what it printed. */
exports.runSevenZip = function runSevenZip(cwd, args, input) {
  const env = { ...process.env, LC_ALL: 'C.UTF-8' }
  return execFileSync(sevenZip, [...args, '-y', '-sccUTF-8'], { cwd, env, input: input ?? '', encoding: 'utf8' })
}
