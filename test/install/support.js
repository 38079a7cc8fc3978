const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { join, relative } = require('node:path')
const { sevenZip } = require('../support/tools')
const tree = require('../support/tree')

const STATE = '.inno-native'

/** Gives the folder. */
function writeTree(folder, files) {
  tree.writeTree(folder, files)
  return folder
}

function walk(folder, visit, prefix = '') {
  for (const item of fs.existsSync(folder) ? fs.readdirSync(folder, { withFileTypes: true }) : []) {
    const [name, path] = [prefix + item.name, join(folder, item.name)]
    if (visit(name, path, item) !== false && item.isDirectory()) walk(path, visit, `${name}/`)
  }
}

/** The opposite of `writeTree`, without the journal. Only empty folders are listed, and a link is `-> target`. */
function readTree(folder) {
  const files = {}
  walk(folder, (name, path, item) => {
    if (item.name === STATE) return false
    if (item.isSymbolicLink()) files[name] = `-> ${fs.readlinkSync(path)}`
    else if (!item.isDirectory()) files[name] = fs.readFileSync(path, 'latin1')
    else if (fs.readdirSync(path).every((child) => child === STATE)) files[`${name}/`] = ''
    return true
  })
  return files
}

/** Everything below a folder, the journal too, with modes and times: equal only if nothing at all differs. */
function snapshot(folder) {
  const items = {}
  walk(folder, (name, path, item) => {
    const { mode, mtimeMs } = fs.lstatSync(path)
    if (item.isSymbolicLink()) items[name] = fs.readlinkSync(path)
    else if (item.isDirectory()) items[name] = mode
    else items[name] = [fs.readFileSync(path, 'latin1'), mode, item.name === 'journal' ? 0 : mtimeMs]
  })
  return items
}

const planFor = (dir, rest = {}) => ({ appId: 'Example', appName: 'Example', appVersion: '1.0', dir, ...rest })

/** An entry for all that a folder holds, or the payload without one. */
const everythingIn = (folder, ...flags) => ({
  source: folder ? join(folder, '*') : '*',
  destDir: '{app}',
  flags: ['recursesubdirs', 'createallsubdirs', ...flags],
})

/** Packs a folder with the real 7-Zip, as `.7z` or `.tar.xz` by the archive's name. */
function pack(folder, archive) {
  const run = (...args) =>
    execFileSync(sevenZip, ['a', '-snl', '-snh', '-mx=1', ...args], { cwd: folder, stdio: 'pipe' })
  if (archive.endsWith('.7z')) {
    run(archive, '*')
  } else {
    run(archive.slice(0, -3), '*')
    run(archive, archive.slice(0, -3))
  }
  return archive
}

const relativeTo = (folder, paths) => paths.map((path) => relative(folder, path).replaceAll('\\', '/'))

const actionsOf = ({ dir, files }) =>
  Object.fromEntries(files.map(({ path, action }) => [relativeTo(dir, [path])[0], action]))

/** The call must reject as `expected` says, and leave all below `folder` exactly as it was. */
async function assertRefused(folder, call, expected) {
  const before = snapshot(folder)
  await assert.rejects(call, expected)
  assert.deepEqual(snapshot(folder), before)
}

/** A run entry for a line of JavaScript. */
const runScript = (script, rest = {}) => ({
  filename: process.execPath,
  ...rest,
  args: ['-e', script.replaceAll('{', '{{'), '--', ...(rest.args ?? [])],
})

module.exports = {
  STATE,
  actionsOf,
  assertRefused,
  everythingIn,
  pack,
  planFor,
  readTree,
  relativeTo,
  runScript,
  snapshot,
  writeTree,
}
