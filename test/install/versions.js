// Versions of one program, for the tests of its later life.
const fs = require('node:fs')
const { install } = require('../..')
const { everythingIn, planFor, writeTree } = require('./support')

/** Gives a function that installs a tree of files into `app`, or as `rest` says. `at` is from `useScratch`. */
function installerIn(at) {
  return (files, rest = {}, options) => {
    fs.rmSync(at('src'), { recursive: true, force: true })
    const source = writeTree(at('src'), files)
    const entries = Object.keys(files).length > 0 ? [everythingIn(source, 'skipifsourcedoesntexist')] : []
    const plan = planFor('defaultDir' in rest ? undefined : at('app'), rest)
    return install({ ...plan, files: [...entries, ...(rest.files ?? [])] }, options)
  }
}

/** Entries that make an installation fail after all its changes. */
const failing = { run: [{ filename: '{app}/none.exe' }] }

/** The reasons in a result's `skipped`, by target. */
const reasonsOf = ({ skipped }) => Object.fromEntries(skipped.map(({ target, reason }) => [target, reason]))

/** Runs `work` without root's rights. All modules must be loaded by then, since nobody else may read root's checkout. */
async function asOrdinaryUser(work) {
  process.seteuid(65534)
  try {
    return await work()
  } finally {
    process.seteuid(0)
  }
}

module.exports = { asOrdinaryUser, failing, installerIn, reasonsOf }
