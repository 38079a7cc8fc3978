const assert = require('node:assert/strict')
const fs = require('node:fs')
const { pathToFileURL } = require('node:url')
const fc = require('fast-check')
const { install, registry, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows } = require('../support/tools')
const { onlyOnWindows, useScratchKey } = require('../support/win32')
const { assertRefused, everythingIn, pack, planFor, readTree, relativeTo, writeTree } = require('./support')

const throughJson = (plan) => JSON.parse(JSON.stringify(plan))

describe('a plan that went through JSON', () => {
  const at = useScratch()
  const sources = { a: '1', 'sub/b': '2' }
  beforeEach(() => writeTree(at('src'), sources))
  const entry = (source, rest) => ({ source: at('src', source), destDir: '{app}', ...rest })

  it('calls the hooks that it names, in any case, beside those that are functions', async () => {
    const calls = []
    const note = (name) => (target) => calls.push(`${name} ${relativeTo(at('app'), [target])} ${fs.existsSync(target)}`)
    const code = { Yes: () => true, no: async () => false, before: note('before'), after: note('after') }
    const files = [
      entry('a', { check: 'yes', beforeInstall: 'BEFORE', afterInstall: 'after' }),
      entry('sub/b', { check: 'no', afterInstall: 'after' }),
    ]
    const plan = throughJson(planFor(at('app'), { files }))
    await install({ ...plan, dirs: [{ name: '{app}/d', afterInstall: note('function') }] }, { code })
    assert.deepEqual(calls, ['function d true', 'before a false', 'after a true'])
    assert.deepEqual(readTree(at('app')), { a: '1', 'd/': '' })
  })

  it('is refused before any change if a hook is not in options.code', async () => {
    for (const member of ['check', 'beforeInstall', 'afterInstall']) {
      for (const name of ['missing', 'constructor', '']) {
        const plan = planFor(at('app'), { files: [entry('a'), entry('a', { [member]: name })] })
        const message = new RegExp(`plan\\.files\\[1\\]\\.${member}.*options\\.code`)
        for (const options of [undefined, { code: { other() {} } }])
          await assertRefused(at(), () => install(plan, options), { code: 'ERR_INVALID_ARG_VALUE', message })
      }
    }
  })

  it('is rolled back with the very error of a named hook', async () => {
    const error = new Error('No')
    const plan = planFor(at('app'), { files: [entry('a', { afterInstall: 'refuse' })] })
    const code = { refuse: () => Promise.reject(error) }
    await assertRefused(
      at(),
      () => install(plan, { code }),
      (thrown) => thrown === error,
    )
  })

  it('keeps a payload that was a path, a file URL or a Buffer', async () => {
    const archive = pack(at('src'), at('payload 1.7z'))
    for (const payload of [archive, pathToFileURL(archive), fs.readFileSync(archive)]) {
      await install(throughJson(planFor(at('app'), { payload, files: [everythingIn()] })))
      assert.deepEqual(readTree(at('app')), sources)
      await uninstall(at('app'))
    }
  })

  it('decides as the original does, and neither is edited', async () => {
    const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined })
    const name = fc.constantFrom('a', 'é ☃', 'sub')
    const check = optional(fc.constantFrom('yes', 'no'))
    const inApp = name.map((text) => `{app}/${text}.d`)
    const flags = fc.subarray(['onlyifdoesntexist', 'ignoreversion', 'uninsneveruninstall'])
    const list = (members) => optional(fc.array(fc.record({ ...members, check }), { maxLength: 3 }))
    const sections = fc.record({
      files: list({ source: fc.constant(at('src', 'a')), destDir: inApp, destName: optional(name), flags }),
      dirs: list({ name: inApp }),
      ini: list({ filename: fc.constant('{app}/a.ini'), section: name, key: name, value: name }),
      installDelete: list({ type: fc.constantFrom('files', 'filesandordirs'), name: inApp }),
    })
    writeTree(at('app'), { 'sub.d/a': 'old' })
    const options = { dryRun: true, code: { yes: () => true, no: () => false } }
    const property = fc.asyncProperty(sections, async (members) => {
      const plan = planFor(at('app'), members)
      const text = JSON.stringify(plan)
      assert.deepEqual(await install(JSON.parse(text), options), await install(plan, options))
      assert.equal(JSON.stringify(plan), text)
    })
    await fc.assert(property, { seed: 11, numRuns: isWindows ? 15 : 100 })
  })

  describe('on Windows', () => {
    onlyOnWindows()
    const key = useScratchKey()

    it('keeps registry data of each type', async () => {
      const values = {
        text: { data: 'é' },
        list: { data: ['a', 'b'] },
        number: { data: 7 },
        bytes: { data: Buffer.from([0, 255]) },
        large: { type: 'qword', data: '18446744073709551615' },
      }
      const entries = Object.entries(values).map(([name, value]) => ({ key: key(), name, ...value }))
      await install(throughJson(planFor(at('app'), { registry: entries })))
      assert.deepEqual(
        Object.keys(values).map((name) => registry.get(key(), name)),
        ['é', ['a', 'b'], 7, Buffer.from([0, 255]), 2n ** 64n - 1n],
      )
    })
  })
})
