const assert = require('node:assert/strict')
const fs = require('node:fs')
const { pack } = require('../..')
const { restrictKernels } = require('../../dist/core/kernels')
const { useScratch } = require('../support/scratch')
const { isWindows } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { entriesOf, formats, needUnix, sampleTree, x64Program } = require('./support')

async function withVariables(variables, work) {
  const before = { ...process.env }
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions()
  Object.assign(process.env, variables)
  try {
    return await work()
  } finally {
    // On Windows, Node keeps the last zone that TZ named when the variable is deleted.
    if ('TZ' in variables) process.env.TZ = timeZone
    for (const name of Object.keys(variables)) {
      if (before[name] === undefined) delete process.env[name]
      else process.env[name] = before[name]
    }
  }
}

describe('pack with one time for every entry', () => {
  const at = useScratch()
  const mtime = new Date('2020-01-02T03:04:05Z')
  const modesIn = async (name) => Object.fromEntries((await entriesOf(at(name))).map(({ path, mode }) => [path, mode]))

  it('gives the same bytes whatever the threads, kernels, order of creation, umask and time zone', async () => {
    const files = Object.entries(sampleTree())
    writeTree(at('one'), Object.fromEntries(files))
    const umask = isWindows ? undefined : process.umask(0o077)
    writeTree(at('two'), Object.fromEntries(files.toReversed()))
    if (!isWindows) process.umask(umask)
    const listed = files
      .toReversed()
      .map(([path, data]) => (data === null || data === undefined ? { path } : { path, data }))

    for (const format of formats) {
      const digestOf = async (source, options) => (await pack(source, at(`a.${format}`), options)).sha256
      const expected = await digestOf(at('one'), { mtime, threads: 1 })
      const variables = { TZ: 'Asia/Kathmandu', SOURCE_DATE_EPOCH: `${mtime / 1000}` }
      assert.equal(await withVariables(variables, () => digestOf(at('two'), { threads: 4 })), expected, format)
      restrictKernels([])
      try {
        assert.equal(await digestOf(listed, { mtime }), expected, format)
      } finally {
        restrictKernels()
      }
    }
  })

  it('lets the option outrank SOURCE_DATE_EPOCH, and refuses a malformed one', async () => {
    await withVariables({ SOURCE_DATE_EPOCH: '1' }, () => pack([{ path: 'a/b' }], at('a.7z'), { mtime }))
    assert.deepEqual(
      (await entriesOf(at('a.7z'))).map((entry) => entry.mtime),
      [mtime, mtime],
    )
    const packing = withVariables({ SOURCE_DATE_EPOCH: 'yesterday' }, () => pack([], at('a.7z')))
    await assert.rejects(packing, { code: 'ERR_INVALID_ARG_VALUE', message: /SOURCE_DATE_EPOCH/ })
  })

  it('makes programs and scripts executable on every platform, and keeps read-only', async () => {
    writeTree(at('in'), { 'folder/text': 'text', script: '#!/bin/sh\n', program: x64Program(600), readonly: 'r' })
    fs.chmodSync(at('in/readonly'), 0o400)
    await pack(at('in'), at('a.7z'), { mtime })
    assert.deepEqual(await modesIn('a.7z'), {
      folder: 0o755,
      'folder/text': 0o644,
      script: 0o755,
      program: 0o755,
      readonly: 0o444,
    })
  })

  it('keeps the permission to execute, and with `modes` all of the mode', async function () {
    needUnix(this)
    writeTree(at('in'), { tool: 'echo', key: 'secret' })
    fs.chmodSync(at('in/tool'), 0o4700)
    fs.chmodSync(at('in/key'), 0o600)
    await pack(at('in'), at('a.tar'), { mtime })
    assert.deepEqual(await modesIn('a.tar'), { tool: 0o755, key: 0o644 })
    await pack(at('in'), at('a.tar'), { mtime, modes: 'keep' })
    assert.deepEqual(await modesIn('a.tar'), { tool: 0o4700, key: 0o600 })
  })
})
