const assert = require('node:assert/strict')
const { existsSync, mkdtempSync, readFileSync } = require('node:fs')
const { extract, pack } = require('../..')
const { filesIn, withArchive } = require('../support/inno')
const { compileNsis } = require('../support/nsis')
const { buildVersionedPe } = require('../support/pe')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')
const { writeTree } = require('../support/tree')
const { archiveOf } = require('./writer')

const holding = (text) => archiveOf([{ name: 'app.exe', data: Buffer.from(text) }])
const payloads = (...kinds) => Object.fromEntries(kinds.map((kind) => [`$PLUGINSDIR\\app-${kind}.7z`, holding(kind)]))

describe('programs that hold several archives', () => {
  const scratch = useScratch()

  /** The application's text, and then the paths that were skipped. */
  async function extracted(exe, options) {
    const folder = mkdtempSync(scratch('out'))
    const { skipped } = await extract(exe, folder, options)
    return [readFileSync(`${folder}/app.exe`, 'utf8'), ...skipped.map(({ path }) => path)]
  }

  it('reports the other archives of any program, with the offsets that open them', async () => {
    const nested = archiveOf([
      { name: 'app.exe', data: Buffer.from('first') },
      { name: 'inner.7z', data: holding('inner') },
    ])
    const exe = Buffer.concat([
      buildVersionedPe({ fileVersion: '1.0.0.0' }),
      nested,
      holding('next'),
      Buffer.alloc(9 << 20),
      holding('far'),
    ])
    const { skipped } = await extract(exe, scratch('out'))
    assert.equal(filesIn(scratch('out'), 'utf8')['app.exe'], 'first')
    const offsets = skipped.map(({ reason }) => Number(/offset (\d+)/.exec(reason)[1]))
    assert.deepEqual(await Promise.all(offsets.map((offset) => extracted(exe, { offset }))), [['next'], ['far']])
  })

  describe('NSIS installers', () => {
    let makensis
    before(function () {
      makensis = needProgram(this, 'makensis')
    })
    const compile = (files, options) => compileNsis(makensis, scratch(), files, options)

    it('goes by other endings too, unless an archive without one comes first', async () => {
      const variants = { 'a_arm64.7z': holding('arm64'), 'a-x86.7z': holding('x86'), 'a-x86_64.7z': holding('x64') }
      const exe = compile(variants)
      assert.deepEqual(await extracted(exe), ['x64', 'a_arm64.7z', 'a-x86.7z'])
      assert.equal((await extracted(exe, { architecture: 'ia32' }))[0], 'x86')
      assert.equal((await extracted(compile({ 'main.7z': holding('main'), ...variants })))[0], 'main')
    })

    for (const [settings, order] of [
      ['SetCompressor zlib, Unicode true', ['arm64', '64', '32']],
      ['SetCompressor zlib, Unicode false', ['32', 'arm64', '64']],
      ['SetCompressor lzma, Unicode true', ['64', '32', 'arm64']],
      ['SetCompressor lzma, Unicode false', ['arm64', '32', '64']],
      ['SetCompressor bzip2, Unicode true', ['32', '64', 'arm64']],
      ['SetCompressor bzip2, Unicode false', ['arm64', '64', '32']],
      ['SetCompress off, Unicode true', ['arm64', '64', '32']],
      ['SetCompress off, Unicode false, CRCCheck off', ['64', 'arm64', '32']],
      ['Target amd64-unicode', ['arm64', '64', '32']],
    ]) {
      it(`picks electron-builder's payload by architecture, with ${settings}`, async () => {
        const files = { '$PLUGINSDIR\\plugin.dll': 'code', ...payloads(...order), '$INSTDIR\\Uninstall.exe': 'own' }
        const exe = compile(files, { settings: settings.split(', ') })
        const isHeaderCompressed = exe[exe.lastIndexOf('NullsoftInst') + 23] === 0x80
        assert.equal(isHeaderCompressed, !settings.includes('SetCompress off'))
        for (const [architecture, kind] of [
          [undefined, '64'],
          ['ia32', '32'],
          ['arm64', 'arm64'],
        ]) {
          const others = order.filter((other) => other !== kind).map((other) => `app-${other}.7z`)
          assert.deepEqual(await extracted(exe, { architecture }), [kind, ...others, 'Uninstall.exe'])
        }
      })
    }

    it('lets each call of an open archive have its own architecture', async () => {
      await withArchive(compile(payloads('arm64', '64', '32')), { architecture: 'ia32' }, async (archive) => {
        const read = async (entry, options) => String(await archive.read(entry, options))
        assert.equal(archive.format, '7z')
        assert.deepEqual([await read('app.exe'), await read('app.exe', { architecture: 'x64' })], ['32', '64'])
        const listed = await archive.entries({ architecture: 'arm64' })
        assert.deepEqual([listed.length, await read(listed[0])], [1, 'arm64'])
        const { skipped } = await archive.extract(scratch('out'), { architecture: 'x64' })
        assert.deepEqual(filesIn(scratch('out'), 'utf8'), { 'app.exe': '64' })
        assert.match(skipped[0].reason, /for arm64, and the one for x64 was taken/)
      })
    })

    it('picks among zip payloads too', async () => {
      const files = {}
      for (const kind of ['64', '32']) {
        writeTree(scratch(kind), { 'app.exe': kind })
        await pack(scratch(kind), scratch(`${kind}.zip`))
        files[`app-${kind}.zip`] = readFileSync(scratch(`${kind}.zip`))
      }
      const exe = compile(files)
      assert.deepEqual(await extracted(exe), ['64', 'app-32.zip'])
      assert.deepEqual(await extracted(exe, { architecture: 'ia32' }), ['32', 'app-64.zip'])
      assert.equal(await withArchive(exe, {}, ({ format }) => format), 'zip')
    })

    it('verifies every payload', async () => {
      const exe = compile(payloads('64', 'arm64'))
      exe[exe.indexOf(holding('arm64')) + 32] ^= 1
      const verified = withArchive(exe, {}, (archive) => archive.verify())
      await assert.rejects(verified, { code: 'ERR_CHECKSUM_MISMATCH' })
    })

    it('falls back as the installer does, and refuses where that would', async () => {
      const intel = compile(payloads('32', '64'))
      assert.deepEqual(await extracted(intel, { architecture: 'arm64' }), ['64', 'app-32.7z'])
      assert.deepEqual(await extracted(compile(payloads('arm64', '32'))), ['32', 'app-arm64.7z'])
      const armOnly = compile(payloads('arm64'))
      assert.deepEqual(await extracted(armOnly), ['arm64'])
      await assert.rejects(extract(armOnly, scratch('none'), { architecture: 'x64' }), {
        code: 'ERR_UNSUPPORTED',
        message: /no application for x64.*arm64/,
      })
      assert.equal(existsSync(scratch('none')), false)
    })

    it('takes no other payload in place of one that NSIS has compressed', async () => {
      const storing = (name) => `SetCompress ${name.endsWith('app-64.7z') ? 'force' : 'off'}`
      await assert.rejects(extracted(compile(payloads('32', '64'), { storing })), {
        code: 'ERR_UNSUPPORTED',
        message: /NSIS.*app-64\.7z/,
      })
      for (const method of ['zlib', 'lzma', 'bzip2']) {
        const solid = compile(payloads('32', '64'), { settings: [`SetCompressor /SOLID ${method}`], storing: () => '' })
        await assert.rejects(extracted(solid), { code: 'ERR_UNKNOWN_FORMAT', message: /NSIS.*app-64\.7z/ })
      }
    })

    it('reads the first of archives with other names, and names the rest', async () => {
      const exe = compile({ 'a.7z': holding('a'), 'notes.txt': 'text', 'b.7z': holding('b') })
      assert.deepEqual(await extracted(exe), ['a', 'b.7z', 'notes.txt'])
    })

    it('reports the other archives even if the header is damaged, and tells a cut download', async () => {
      const exe = compile(payloads('arm64', '64'))
      await assert.rejects(extracted(exe.subarray(0, -20)), { code: 'ERR_TRUNCATED' })
      const header = exe.lastIndexOf('NullsoftInst') + 24
      exe.fill(0xff, header, header + 20)
      assert.deepEqual(await extracted(exe), ['arm64', `archive at offset ${exe.indexOf(holding('64'))}`])
    })

    it('names a plain installer', async () => {
      const exe = compile({ 'a.txt': 'text' }, { storing: () => '' })
      await assert.rejects(extracted(exe), { code: 'ERR_UNKNOWN_FORMAT', message: /is an NSIS installer/ })
    })
  })
})
