const assert = require('node:assert/strict')
const { existsSync } = require('node:fs')
const { pathToFileURL } = require('node:url')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')
const { assertExtractsEveryWay, copyCheckout, installInto, outputOf, runAsUser } = require('./support')

describe('installing from a git URL', () => {
  const scratch = useScratch()

  it('builds from source', function () {
    const git = needProgram(this, 'git')
    const cwd = scratch('repository')
    copyCheckout(git, cwd)
    const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false']
    for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'All']])
      outputOf(runAsUser(git, args, { cwd }))

    installInto(scratch('project'), `git+${pathToFileURL(cwd)}`)
    assert.ok(existsSync(scratch('project/node_modules/inno-native/build/Release/inno_native.node')))
    assertExtractsEveryWay(scratch('project'))
  })
})
