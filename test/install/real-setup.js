// Puts one plan through the real Setup, by writing it as a script.
const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const { join } = require('node:path')
const { isDeepStrictEqual } = require('node:util')
const { until } = require('../system/support')

const SILENT = ['/VERYSILENT', '/SUPPRESSMSGBOXES', '/NORESTART']
/** Setup's words for the members that we spell otherwise. */
const parameters = { value: 'String', data: 'ValueData', args: 'Parameters' }
const sections = [
  'installDelete',
  'uninstallDelete',
  'dirs',
  'files',
  'icons',
  'ini',
  'registry',
  'run',
  'uninstallRun',
]

function lineOf(section, entry) {
  let members = entry
  if (section === 'registry') {
    const { key, name, type, ...rest } = entry
    const [root, ...subkey] = key.split('\\')
    members = { root, subkey: subkey.join('\\'), valueName: name, valueType: type, ...rest }
  }
  return Object.entries(members)
    .filter(([, value]) => value !== undefined && (!Array.isArray(value) || value.length > 0))
    .map(([name, value]) => {
      const text = Array.isArray(value) ? value.join(name === 'excludes' ? ',' : ' ') : String(value)
      return `${parameters[name] ?? name}: ${name === 'flags' ? text : `"${text.replaceAll('"', '""')}"`}`
    })
    .join('; ')
}

function scriptOf(plan) {
  const setup = {
    AppId: plan.appId,
    AppName: plan.appName,
    AppVersion: plan.appVersion,
    AppPublisher: plan.publisher,
    DefaultDirName: plan.dir,
    PrivilegesRequired: plan.mode === 'user' ? 'lowest' : 'admin',
    ArchitecturesInstallIn64BitMode: plan.bitness === 32 ? undefined : 'x64compatible',
    DefaultGroupName: plan.appName,
    CreateUninstallRegKey: plan.uninstallCommand ? 'yes' : 'no',
    Compression: 'none',
    CloseApplications: 'no',
    UsedUserAreasWarning: 'no',
    TimeStampsInUTC: 'yes',
  }
  return [
    '[Setup]',
    ...Object.entries(setup).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)),
    ...sections.flatMap((name) => [`[${name}]`, ...(plan[name] ?? []).map((entry) => lineOf(name, entry))]),
  ].join('\r\n')
}

/** `log` is where it explains a failure. Pipes would never close: the services that Setup starts under Wine inherit them. */
function run(program, args, log, output = 'ignore') {
  const { status, error } = spawnSync(program, args, { stdio: ['ignore', output, output] })
  if (status !== 0)
    assert.fail(error ?? `${program} ended with ${status}: ${fs.readFileSync(log, 'utf8').slice(-2000)}`)
}

/** Gives the installer's path. */
function compile(iscc, plan, folder, name) {
  fs.writeFileSync(join(folder, `${name}.iss`), `\ufeff${scriptOf(plan)}\r\n`)
  const log = join(folder, `${name}.txt`)
  const output = fs.openSync(log, 'w')
  try {
    run(iscc, ['/Q', `/O${folder}`, `/F${name}`, join(folder, `${name}.iss`)], log, output)
  } finally {
    fs.closeSync(output)
  }
  return join(folder, `${name}.exe`)
}

function runSetup(installer, ...switches) {
  run(installer, [...SILENT, ...switches, `/LOG=${installer}.log`], `${installer}.log`)
}

/** The uninstaller hands over to a copy of itself, which goes on after the first has ended. */
async function runUninstaller(dir, log) {
  run(join(dir, 'unins000.exe'), [...SILENT, `/LOG=${log}`], log)
  await until(() => fs.readFileSync(log, 'utf8').includes('Log closed.'))
}

/** Like `deepEqual` for two flat objects, but shows only the members that differ. */
function assertSameAsSetup(ours, theirs, what) {
  const names = Object.keys({ ...ours, ...theirs }).filter((name) => !isDeepStrictEqual(ours[name], theirs[name]))
  const differences = names.map((name) => JSON.stringify({ name, ours: ours[name], setup: theirs[name] }).slice(0, 400))
  assert.ok(names.length === 0, `${what} differs from Setup's:\n${differences.slice(0, 40).join('\n')}`)
}

module.exports = { assertSameAsSetup, compile, runSetup, runUninstaller }
