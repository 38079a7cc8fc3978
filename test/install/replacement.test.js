// Worked examples of the replacement rules. differential.slow.js puts the whole matrix through the real Setup.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { install } = require('../..')
const { decideExisting } = require('../../dist/install/sections/files/replacement')
const { useScratch } = require('../support/scratch')
const { writeCandidate } = require('./candidates')
const { assertRefused, pack, planFor, writeTree } = require('./support')

describe('install: replacement rules', () => {
  const at = useScratch()

  // The incoming file, the existing one, the flags, and whether it is installed. See candidates.js for the notation.
  const cases = [
    ['2', '', '', true],
    ['2', '', 'onlyifdestfileexists', false],
    ['2', '1', 'onlyifdestfileexists', true],
    ['2', '1', 'onlyifdoesntexist', false],
    ['10', '9', '', true],
    ['2', '3', '', false],
    ['2', '3', 'ignoreversion', true],
    ['2', '3', 'promptifolder', false],
    ['2', '2', '', false],
    ['2', 'none', '', true],
    ['none', '2', '', false],
    ['none', 'none later', '', true],
    ['2', '2', 'replacesameversion', false],
    ['2', '2 other later', 'replacesameversion comparetimestamp', true],
    ['2', '2 earlier', 'replacesameversion comparetimestamp', false],
    ['2', '2 earlier', 'comparetimestamp', true],
    ['2', '2 other', 'comparetimestamp', false],
    ['2', '1 later', 'comparetimestamp', true],
    ['2', '1 later', 'comparetimestamp ignoreversion', false],
    ['none', 'none later', 'comparetimestamp', false],
    ['2', '1', 'confirmoverwrite', false],
    ['2', '1 readonly', 'overwritereadonly', true],
    ['2', '3 readonly', '', false],
  ]

  for (const from of ['disk', 'a payload']) {
    it(`decide each case, for files from ${from}`, async () => {
      writeTree(at(), { 'src/': '', 'app/': '' })
      const files = cases.map(([incoming, existing, flags], index) => {
        writeCandidate(at('src', `${index}`), incoming)
        if (existing) writeCandidate(at('app', `${index}`), existing)
        return {
          source: from === 'disk' ? at('src', `${index}`) : `${index}`,
          destDir: '{app}',
          flags: flags.split(' ').filter(Boolean),
        }
      })
      const payload = from === 'disk' ? undefined : pack(at('src'), at('p.7z'))
      const result = await install(planFor(at('app'), { payload, files }))
      const decided = result.files.map(({ action }, index) => [...cases[index].slice(0, 3), action === 'installed'])
      assert.deepEqual(decided, cases)
      for (const [index, { path, action }] of result.files.entries()) {
        if (action === 'installed') assert.deepEqual(fs.readFileSync(path), fs.readFileSync(at('src', `${index}`)))
      }
    })
  }

  function planOf(existing, flags) {
    writeTree(at('app'), {})
    fs.rmSync(at('app', 'f'), { force: true })
    writeCandidate(at('f'), '2')
    writeCandidate(at('app', 'f'), existing)
    return planFor(at('app'), { files: [{ source: at('f'), destDir: '{app}', flags }] })
  }

  it('ask each question in turn, and stop at the first no', async () => {
    const kinds = ['overwrite-newer', 'overwrite', 'overwrite-read-only']
    for (let yeses = 0; yeses <= kinds.length; yeses++) {
      const asked = []
      const onConfirm = async ({ kind, path, message }) => message.includes(path) && asked.push(kind) <= yeses
      const { files } = await install(planOf('3 readonly', ['promptifolder', 'confirmoverwrite']), { onConfirm })
      assert.deepEqual(
        [asked, files[0].action],
        [kinds.slice(0, yeses + 1), yeses === kinds.length ? 'installed' : 'skipped'],
      )
    }
  })

  it('fail at a read-only file if there is nobody to ask', async () => {
    const plan = planOf('1 readonly')
    await assertRefused(at(), () => install(plan), {
      code: 'EACCES',
      path: at('app', 'f'),
      message: /overwritereadonly/,
    })
  })

  // Wine protects no file, and a test cannot try to replace one of Windows's own.
  it('never replace a protected system file, and ask nothing about it', async () => {
    const candidate = (version) => ({ modified: 0, version: async () => version })
    for (const flags of [[], ['ignoreversion', 'confirmoverwrite'], ['promptifolder']]) {
      const existing = {
        ...candidate(flags[0] === 'promptifolder' ? '3' : '1'),
        isProtected: () => true,
        ask: assert.fail,
      }
      assert.deepEqual(await decideExisting(flags, candidate('2'), existing), {
        install: false,
        reason: 'the existing file is a protected system file',
      })
    }
  })
})
