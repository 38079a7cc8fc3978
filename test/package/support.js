const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { cpSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { runSevenZip } = require('../support/sevenzip')

const root = join(__dirname, '..', '..')

/** The MD5 of "abc", from RFC 1321: what `PRINT_DIGEST` prints if the addon works. */
const DIGEST = '900150983cd24fb0d6963f7d28e17f72'
const PRINT_DIGEST = "console.log(inno.hash('md5', 'abc'))"

/** Runs a program as a user would: nothing tells it where the addon is, or that npm started the tests. */
function runAsUser(program, args, { env, ...options } = {}) {
  const isOurs = (name) => /^(INNO_NATIVE_ADDON|INIT_CWD|npm_(package|lifecycle|config_local_prefix))/.test(name)
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name)))
  return spawnSync(program, args, { encoding: 'utf8', env: { ...inherited, ...env }, ...options })
}

function outputOf({ status, stdout, stderr, error }) {
  assert.equal(status, 0, error ?? stdout + stderr)
  return stdout.trim()
}

const node = (args, options) => runAsUser(process.execPath, args, options)

/** Windows has npm as a .cmd only, which needs a shell. */
const npm = (args, options) =>
  process.platform === 'win32' ? node([process.env.npm_execpath, ...args], options) : runAsUser('npm', args, options)

/** Copies what git would check out, with any uncommitted changes. */
function copyCheckout(git, folder) {
  const listed = runAsUser(git, ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root })
  for (const file of outputOf(listed).split('\0').filter(Boolean)) cpSync(join(root, file), join(folder, file))
}

/** Installs the package into a new project. */
function installInto(project, spec, ...flags) {
  mkdirSync(project)
  writeFileSync(join(project, 'package.json'), '{ "private": true }')
  outputOf(npm(['install', '--prefer-offline', ...flags, spec], { cwd: project }))
}

function assertExtractsEveryWay(cwd) {
  writeFileSync(join(cwd, 'hello.txt'), 'hello '.repeat(1000))
  runSevenZip(cwd, ['a', 'hello.7z', 'hello.txt'])
  outputOf(node(['-e', "require('inno-native').extract('hello.7z', 'required')"], { cwd }))
  const module = "import { extract } from 'inno-native'; await extract('hello.7z', 'imported')"
  outputOf(node(['--input-type=module', '-e', module], { cwd }))
  // This is what npx runs.
  outputOf(npm(['exec', '--no', '--', 'inno-native', 'extract', 'hello.7z', '-d', 'command'], { cwd }))
  for (const folder of ['required', 'imported', 'command']) {
    assert.equal(readFileSync(join(cwd, folder, 'hello.txt'), 'utf8'), 'hello '.repeat(1000))
  }
}

module.exports = {
  root,
  DIGEST,
  PRINT_DIGEST,
  runAsUser,
  outputOf,
  node,
  npm,
  copyCheckout,
  installInto,
  assertExtractsEveryWay,
}
