const { mkdirSync, writeFileSync } = require('node:fs')
const { dirname, join } = require('node:path')
const { install, planFromScript } = require('../..')
const { filesIn } = require('../support/inno')

/** The program that it describes needs no rights, and leaves nothing outside its folder. */
const MODEST = { AppName: 'Sample', AppVersion: '1.0', PrivilegesRequired: 'lowest', CreateUninstallRegKey: 'no' }

/** `at` comes from `useScratch`. Each source holds its own name. */
function scriptsIn(at) {
  function write(sections, directives = {}, sources = ['a.txt', 'b.txt', 'c.txt']) {
    for (const name of sources) {
      mkdirSync(dirname(at('src', name)), { recursive: true })
      writeFileSync(at('src', name), name)
    }
    const all = Object.entries({ ...MODEST, DefaultDirName: at('app'), ...directives })
    const lines = all.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))
    writeFileSync(at('src', 'sample.iss'), ['[Setup]', ...lines, sections].join('\n'))
    return join(at('src'), 'sample.iss')
  }
  const installed = (folder = 'app') =>
    Object.fromEntries(Object.entries(filesIn(at(folder), 'utf8')).filter(([path]) => !path.startsWith('.inno-native')))
  const installScript = async (path, options, installOptions) =>
    install(await planFromScript(path, options), installOptions)
  return { write, installed, installScript }
}

const reasonFor = ({ skipped }, target) => skipped.find((each) => each.target === target)?.reason

module.exports = { reasonFor, scriptsIn }
