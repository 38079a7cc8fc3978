// Compiles NSIS installers with the real makensis.
const { execFileSync } = require('node:child_process')
const { readFileSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')

/** `files` maps the name that the installer gives a file to its content. `storing` comes before each `File`. */
function compileNsis(makensis, folder, files, { settings = [], storing = () => 'SetCompress off' } = {}) {
  const instructions = Object.entries(files).flatMap(([name, data], index) => {
    writeFileSync(join(folder, `${index}.in`), data)
    return [storing(name), `File "/oname=${name}" ${index}.in`]
  })
  // The last SetCompress is the one that counts for the header.
  const ending = settings.includes('SetCompress off') ? [] : ['SetCompress auto']
  const lines = [
    ...settings,
    'OutFile setup.exe',
    'Section',
    'InitPluginsDir',
    ...instructions,
    'SectionEnd',
    ...ending,
  ]
  writeFileSync(join(folder, 'setup.nsi'), lines.join('\n'))
  runMakensis(makensis, join(folder, 'setup.nsi'))
  return readFileSync(join(folder, 'setup.exe'))
}

/** The sanitizer that watches the addon would stop makensis for a fault of its own. */
function runMakensis(makensis, script) {
  execFileSync(makensis, ['-V1', script], { env: { ...process.env, LD_PRELOAD: '' } })
}

module.exports = { compileNsis, runMakensis }
