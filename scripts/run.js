// @ts-check
// Starts a TypeScript script, first installing the dependencies if they are missing: node scripts/run.js FILE [ARGS]
// It is JavaScript because a fresh clone has nothing that runs TypeScript.
const { execSync } = require('node:child_process')
const { existsSync, readFileSync } = require('node:fs')
const { join, resolve } = require('node:path')

const root = join(__dirname, '..')

/** @type {(...names: string[]) => any} */
const readJson = (...names) => JSON.parse(readFileSync(join(root, ...names), 'utf8'))

function dependenciesAreCurrent() {
  const { packages } = readJson('package-lock.json')
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const folder = `node_modules/${name}`
    return existsSync(join(root, folder)) && readJson(folder, 'package.json').version === packages[folder].version
  })
}

if (!dependenciesAreCurrent()) {
  const command = existsSync(join(root, 'node_modules')) ? 'install --no-save' : 'ci'
  // Standard output is left to the script: `npm pack --json` runs one.
  execSync(`npm ${command} --ignore-scripts --include=dev --no-dry-run`, { cwd: root, stdio: ['ignore', 2, 2] })
}

const script = resolve(root, process.argv[2] ?? '')
process.argv.splice(1, 2, script)
require('tsx/cjs/api').register()
require(script)
