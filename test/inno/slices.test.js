const assert = require('node:assert/strict')
const {
  createReadStream,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} = require('node:fs')
const { extract } = require('../..')
const { entriesOf, filesIn } = require('../support/inno')
const { buildSetup, saveSetup } = require('../support/inno-writer')
const { buildVersionedPe } = require('../support/pe')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')

const FILES = { 'app/first': randomBytes(100, 1), 'app/long': randomBytes(2500, 2), 'app/last': randomBytes(100, 3) }
const files = Object.entries(FILES).map(([path, data]) => ({ destination: path.replace('app/', '{app}\\'), data }))
const PLAN = { files, sliceSize: 1000, compression: 'lzma2' }

describe('Inno Setup: slices', () => {
  const scratch = useScratch()
  const save = (changes) => saveSetup(scratch('setup.exe'), { ...PLAN, ...changes })
  const rename = (change) => readdirSync(scratch()).forEach((name) => renameSync(scratch(name), scratch(change(name))))

  async function assertExtracts(source, options) {
    await extract(source, scratch('out'), options)
    assert.deepEqual(filesIn(scratch('out')), FILES)
    rmSync(scratch('out'), { recursive: true })
  }

  it('joins slices of both formats, encrypted or not', async () => {
    for (const version of ['6.1.0', '6.5.0', '6.5.2']) {
      for (const password of [undefined, 'secret']) {
        // The small size parts a chunk's magic from its properties.
        await assertExtracts(save({ version, password, sliceSize: version === '6.5.0' ? 113 : 1000 }), { password })
      }
    }
  })

  it('finds slices that were renamed with the installer', async () => {
    save()
    rename((name) => name.replace('setup', 'My Game v1.2'))
    await assertExtracts(scratch('My Game v1.2.exe'))
  })

  it('finds slices by their stored name when only the installer was renamed', async () => {
    renameSync(save(), scratch('setup (1).exe'))
    await assertExtracts(scratch('setup (1).exe'))
  })

  it('takes the only unclaimed set of slices when no name is stored', async () => {
    const path = scratch('setup (1).exe')
    renameSync(save({ header: { baseName: '' } }), path)
    saveSetup(scratch('other.exe'), { ...PLAN, files: files.slice(1) })
    await assertExtracts(path)
    rmSync(scratch('other.exe'))
    await assert.rejects(extract(path, scratch('out')), { code: 'ENOENT', path: scratch('setup (1)-1.bin') })
  })

  it('finds slices whose names changed case', async () => {
    save()
    rename((name) => (name.endsWith('.bin') ? name.toUpperCase() : name))
    await assertExtracts(scratch('setup.exe'))
  })

  it('letters the slices of a disk', async () => {
    save({ header: { slicesPerDisk: 2 } })
    rename((name) => name.replace(/\d/, (digit) => ['1a', '1b', '2a'][digit - 1]))
    await assertExtracts(scratch('setup.exe'))
  })

  it('names a missing slice, and needs only those that hold what is asked for', async () => {
    const path = save()
    rmSync(scratch('setup-2.bin'))
    await assert.rejects(extract(path, scratch('out')), {
      code: 'ENOENT',
      path: scratch('setup-2.bin'),
      message: /setup-2\.bin/,
    })
    assert.equal(existsSync(scratch('out')), false)
    assert.equal((await entriesOf(path)).length, 3)
    assert.deepEqual(await extract(path, scratch('out'), { filter: (entry) => entry.size === 100 }), {
      files: 2,
      bytes: 200,
      skipped: [],
    })
  })

  it('says that bytes and streams have no slices beside them', async () => {
    const path = save()
    for (const source of [readFileSync(path), createReadStream(path)]) {
      await assert.rejects(extract(source, scratch('out')), { code: 'ENOENT', message: /setup-1\.bin.*by its path/ })
    }
  })

  it('names a slice that is cut short or is something else', async () => {
    const path = save()
    truncateSync(scratch('setup-2.bin'), 500)
    await assert.rejects(extract(path, scratch('out')), { code: 'ERR_TRUNCATED', path: scratch('setup-2.bin') })
    writeFileSync(scratch('setup-2.bin'), '<!DOCTYPE html><title>Not found</title>')
    await assert.rejects(extract(path, scratch('out')), { code: 'ERR_CORRUPT_DATA', path: scratch('setup-2.bin') })
  })

  it('does not follow a stored name out of the folder', async () => {
    mkdirSync(scratch('inner'))
    renameSync(save({ header: { baseName: '../setup' } }), scratch('inner', 'other.exe'))
    await assert.rejects(extract(scratch('inner', 'other.exe'), scratch('out')), {
      code: 'ENOENT',
      message: /other-1\.bin/,
    })
  })

  it('opens an installer without a loader by its program or by its headers', async () => {
    const strings = { Comments: 'This installation was built with Inno Setup.' }
    writeFileSync(save(), buildVersionedPe({ fileVersion: '1.0.0.0', tables: { '000004b0': strings } }))
    await assert.rejects(extract(scratch('setup.exe'), scratch('out')), { code: 'ENOENT', message: /setup-0\.bin/ })
    writeFileSync(scratch('setup-0.bin'), buildSetup(PLAN).headers)
    rename((name) => name.replace('setup', 'renamed'))
    for (const name of ['renamed.exe', 'renamed-0.bin']) await assertExtracts(scratch(name))
  })
})
