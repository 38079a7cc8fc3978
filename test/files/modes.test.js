const assert = require('node:assert/strict')
const fs = require('node:fs')
const { extract, openArchive } = require('../..')
const { OpenArchive } = require('../../dist/archive/open-archive')
const { change, copy } = require('../../dist/files')
const { toXz } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { isWindows, skip } = require('../support/tools')

const call = { operation: 'test', threads: 1 }

describe('modes under a umask', () => {
  const scratch = useScratch()
  const modeOf = (...names) => (fs.statSync(scratch(...names)).mode & 0o7777).toString(8)

  let usualUmask
  beforeEach(function () {
    usualUmask = process.umask(0o077)
    if (isWindows) skip(this, 'Windows has no modes')
  })
  afterEach(() => process.umask(usualUmask))

  async function extractInPlace(bytes, name) {
    const archive = await openArchive(bytes)
    await OpenArchive.extractInPlace(archive, scratch(name), {})
    await archive.close()
  }

  for (const [umask, wanted, expected] of [
    [0o077, 0o644, '644'],
    [0o077, 0o777, '755'],
    [0o077, 0o750, '750'],
    [0o077, 0o500, '500'],
    [0o077, 0o6755, '755'],
    [0o027, 0o666, '644'],
    [0o007, 0o777, '775'],
    [0o000, 0o777, '777'],
  ]) {
    it(`widens ${wanted.toString(8)} to ${expected} under ${umask.toString(8).padStart(3, '0')}`, async () => {
      process.umask(umask)
      fs.writeFileSync(scratch('source'), 'content')
      fs.chmodSync(scratch('source'), wanted)
      await copy([{ from: scratch('source'), to: scratch('copy'), isLink: false, keepsMode: true }], call)
      await change([{ kind: 'make-folder', path: scratch('made'), mode: wanted }], call)
      const entries = ['file', 'directory'].map((type) => ({ path: type, type, mode: wanted }))
      await extractInPlace(toTarXz(entries), 'out')
      for (const name of ['copy', 'made', 'out/file', 'out/directory']) assert.equal(modeOf(name), expected, name)
    })
  }

  it('widens an implied folder, and an entry without a mode', async () => {
    await extractInPlace(toTarXz([{ path: 'a/b/file' }]), 'tar')
    assert.deepEqual([modeOf('tar/a'), modeOf('tar/a/b')], ['755', '755'])
    await extractInPlace(toXz(Buffer.from('content')), 'plain')
    assert.equal(modeOf('plain', ...fs.readdirSync(scratch('plain'))), '644')
  })

  it('keeps the set-group-ID bit that a folder inherits', async function () {
    if (process.platform !== 'linux') skip(this, 'only Linux hands the bit down')
    fs.chmodSync(scratch(), 0o2700)
    await change([{ kind: 'make-folder', path: scratch('made'), mode: 0o777 }], call)
    assert.equal(modeOf('made'), '2755')
  })

  it('leaves a folder that exists as it is', async () => {
    fs.mkdirSync(scratch('old'))
    await change([{ kind: 'make-folder', path: scratch('old'), mode: 0o755 }], call)
    assert.equal(modeOf('old'), '700')
  })

  it('obeys the umask unless asked, and always in extract', async () => {
    await extract(toTarXz([{ path: 'listed', type: 'directory' }, { path: 'implied/file' }]), scratch('out'))
    fs.writeFileSync(scratch('source'), 'content')
    fs.chmodSync(scratch('source'), 0o644)
    await copy([{ from: scratch('source'), to: scratch('copy'), isLink: false }], call)
    await change([{ kind: 'make-folder', path: scratch('made') }], call)
    for (const name of ['out/listed', 'out/implied', 'made']) assert.equal(modeOf(name), '700', name)
    for (const name of ['out/implied/file', 'copy']) assert.equal(modeOf(name), '600', name)
  })
})
