const assert = require('node:assert/strict')
const { appendFileSync, cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { getAddonPath } = require('../..')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')
const { assertExtractsEveryWay, copyCheckout, installInto, node, npm, outputOf, root } = require('./support')

describe('npm pack', () => {
  const scratch = useScratch()
  const pack = () => npm(['pack', '--json'], { cwd: scratch('checkout') })
  let prebuild

  // The addon under test stands in for this platform's prebuild, which saves compiling it again.
  beforeEach(function () {
    const cwd = scratch('checkout')
    copyCheckout(needProgram(this, 'git'), cwd)
    symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'), 'junction')
    const adopt = `
      const { hostTarget, makePrebuild, prebuildPath } = require('./scripts/support/prebuilds.ts')
      makePrebuild(prebuildPath(hostTarget), (file) => fs.copyFileSync(process.argv[1], file))`
    prebuild = outputOf(node(['--require', 'tsx/cjs', '--print', adopt, getAddonPath()], { cwd }))
  })

  it('gives a small, well-typed tarball that works without scripts or a compiler', () => {
    cpSync(join(root, 'LICENSE'), scratch('checkout/dist/left-over.js'))
    const [{ filename, files, size }] = Object.values(JSON.parse(outputOf(pack())))
    const tarball = scratch('checkout', filename)
    const expected = /^(LICENSE|README\.md|package\.json|binding\.gyp|(dist|native)\/.+|prebuilds\/.+\.node)$/
    assert.deepEqual(
      files.filter(({ path }) => !expected.test(path) || path.includes('left-over')),
      [],
    )
    assert.ok(size < 2 << 20, `${size} bytes`)

    installInto(scratch('project'), tarball, '--ignore-scripts')
    assert.ok(!existsSync(scratch('project/node_modules/inno-native/build')))
    assertExtractsEveryWay(scratch('project'))

    outputOf(npm(['exec', '--no', '--', 'publint', 'run', '--strict', tarball], { cwd: root }))
    outputOf(npm(['exec', '--no', '--', 'attw', tarball], { cwd: root }))
  })

  it('refuses a prebuild that is older than the sources, or is not the one that was built', () => {
    for (const file of [scratch('checkout/native/core/bytes.h'), prebuild]) {
      const original = readFileSync(file)
      appendFileSync(file, '\n')
      const { status, stdout, stderr } = pack()
      assert.notEqual(status, 0)
      assert.match(stdout + stderr, /prebuilds are stale.*npm run prebuilds/s)
      writeFileSync(file, original)
    }
  })
})
