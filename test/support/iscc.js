// Compiles and runs real installers. It needs Windows or Wine.
const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const { closeSync, mkdirSync, openSync, readFileSync, utimesSync, writeFileSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { dirname, join } = require('node:path')

/** The setup data version that each compiler writes. */
const DATA_VERSIONS = {
  '5.5.6': '5.5.6',
  '5.5.9': '5.5.7',
  '5.6.1': '5.5.7',
  '6.0.5': '6.0.0',
  '6.2.0': '6.1.0',
  '6.3.1': '6.3.0',
  '6.4.1': '6.4.0.1',
}
/** An even second, because the compiler rounds times down to one. */
const SOURCE_TIME = new Date('2020-02-03T04:05:06Z')

/** Output goes to a file, because Wine's services would inherit a pipe and keep it open. */
async function run(file, args) {
  const log = join(tmpdir(), `inno-native-iscc-${process.pid}.log`)
  const output = openSync(log, 'w')
  const [status] = await once(spawn(file, args, { stdio: ['ignore', output, output], timeout: 600_000 }), 'exit')
  closeSync(output)
  assert.equal(status, 0, `${file} failed with ${status}: ${readFileSync(log)}`)
}

function writeSources(folder, sources) {
  for (const [name, data] of Object.entries(sources)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), data)
    utimesSync(join(folder, name), SOURCE_TIME, SOURCE_TIME)
  }
}

/** Compiles a script whose sources are in `folder`, and gives the installer's path. `directives` join `[Setup]`. */
async function compile(iscc, folder, directives, sections) {
  const all = {
    AppName: 'Sample',
    AppVersion: '1.2.3',
    DefaultDirName: '{sd}\\Sample',
    OutputDir: 'built',
    OutputBaseFilename: 'sample',
    ...directives,
  }
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))
  const script = `\uFEFF[Setup]\n${lines.join('\n')}\n${sections}`
  writeFileSync(join(folder, 'sample.iss'), script.replaceAll('\n', '\r\n'))
  await run(iscc, ['/Q', join(folder, 'sample.iss')])
  return join(folder, all.OutputDir, 'sample.exe')
}

const runSetup = (path, ...args) => run(path, ['/VERYSILENT', '/SUPPRESSMSGBOXES', '/NORESTART', ...args])

module.exports = { compile, DATA_VERSIONS, runSetup, SOURCE_TIME, writeSources }
