const assert = require('node:assert/strict')
const { chmodSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } = require('node:fs')
const { buffer } = require('node:stream/consumers')
const { extract, openArchive } = require('../..')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { isWindows, isWine, skip } = require('../support/tools')
const { assertTree, readTree, sampleTree, sevenZipIn, writeTree } = require('./fixtures')
const { archiveOf, bytes, frame, uint32, unixMode } = require('./writer')

const data = Buffer.from('content')

async function entriesOf(source, options) {
  const archive = await openArchive(source, options)
  assert.equal(archive.format, '7z')
  return archive.entries().finally(() => archive.close())
}

/** What NTFS holds for a relative symbolic link, or for a junction. */
function reparseData(target, { junction = false } = {}) {
  const name = Buffer.from(target, 'utf16le')
  const body = bytes(uint32(name.length << 16), uint32(name.length * 0x10001), !junction && uint32(1), name, name)
  return bytes(uint32(junction ? 0xa0000003 : 0xa000000c), uint32(body.length), body)
}

describe('7z entries', () => {
  const scratch = useScratch()
  const { pack, assertExtracts, assertRefused, listWithSevenZip } = sevenZipIn(scratch)

  it('lists what 7-Zip lists, in its order', async () => {
    const archive = pack()
    const expected = listWithSevenZip(archive).map((record) => ({
      path: record.Path.replaceAll('\\', '/'),
      type: record.Attributes.startsWith('D') ? 'directory' : 'file',
      size: Number(record.Size),
    }))
    const found = (await entriesOf(archive)).map(({ path, type, size }) => ({ path, type, size }))
    assert.deepEqual(found, expected)
    assert.equal(found.length, Object.keys(sampleTree).length)
  })

  it('restores the times of files and folders', async () => {
    const times = { 'mixed.dat': new Date('2001-02-03T04:05:06.500Z'), docs: new Date('2037-01-01T00:00:00Z') }
    writeTree(scratch('in'), sampleTree)
    for (const [path, time] of Object.entries(times)) utimesSync(scratch('in', path), time, time)
    const archive = pack(['-mtc=on', '-mta=on'], {})
    await assertExtracts(archive)
    const entries = await entriesOf(archive)
    for (const [path, time] of Object.entries(times)) {
      assert.deepEqual(entries.find((entry) => entry.path === path).mtime, time)
      assert.deepEqual(statSync(scratch('out', path)).mtime, time)
    }
  })

  it('keeps a file read-only', async () => {
    writeTree(scratch('in'), { locked: data })
    chmodSync(scratch('in', 'locked'), 0o444)
    const archive = pack([], {})
    assert.equal((await entriesOf(archive))[0].attributes & 1, 1)
    await assertExtracts(archive, {}, { locked: data })
    assert.equal(statSync(scratch('out', 'locked')).mode & 0o222, 0)
  })

  it('restores modes and links as 7-Zip does', async function () {
    if (isWindows) skip(this, 'Unix modes need Unix')
    writeTree(scratch('in'), { 'v/A/run': data, 'back\\slash': data })
    chmodSync(scratch('in/v/A/run'), 0o4750)
    symlinkSync('A', scratch('in/v/Current'))
    symlinkSync('v/A/run', scratch('in/run'))
    const archive = pack(['-snl'], {})
    runSevenZip(scratch(), ['x', '-snl', '-otheirs', archive])
    await assertExtracts(archive, {}, readTree(scratch('theirs')))
    assert.equal(readTree(scratch('out'))['v/Current'], 'A')
    assert.equal(statSync(scratch('out/run')).mode & 0o7777, 0o750)
  })

  it('restores a link that was packed on Windows', async function () {
    if (isWine) skip(this, 'Wine creates no symbolic links')
    const archive = archiveOf([
      { name: 'sub/füle', data },
      { name: 'link', data: reparseData('sub\\füle'), attributes: 0x420 },
    ])
    assert.equal((await entriesOf(archive))[1].type, 'symlink')
    await extract(archive, scratch('out'))
    assert.match(readTree(scratch('out')).link, /^sub[\\/]füle$/)
    assert.deepEqual(readFileSync(scratch('out', 'link')), data)
  })

  it('takes a file for a file, though it has the attribute of a reparse point', async () => {
    const tree = { small: data, large: Buffer.alloc(5000, 'x') }
    const files = Object.entries(tree).map(([name, content]) => ({ name, data: content, attributes: 0x420 }))
    await assertExtracts(archiveOf(files), {}, tree)
  })

  const link = unixMode(0o120777)
  for (const [what, file] of Object.entries({
    'a name with ..': { name: 'a/../../b', data },
    'a name with .. between backslashes': { name: '..\\b', data },
    'a drive prefix': { name: 'C:/x', data },
    'a link that leads outside': { name: 'link', data: Buffer.from('../outside'), attributes: link },
    'an absolute link': { name: 'link', data: Buffer.from('/outside'), attributes: link },
    'a Windows link that leads outside': { name: 'link', data: reparseData('..\\outside'), attributes: 0x400 },
    'a junction': { name: 'link', data: reparseData('\\??\\C:\\outside', { junction: true }), attributes: 0x410 },
  })) {
    it(`refuses ${what}`, () => assertRefused(archiveOf([{ name: 'fine', data }, file]), { code: 'ERR_UNSAFE_PATH' }))
  }

  it('takes backslashes for separators in a name from Windows', async () => {
    await assertExtracts(archiveOf([{ name: 'a\\b', data, attributes: 0x20 }]), {}, { a: null, 'a/b': data })
  })

  it("does not take the attribute of ReFS's integrity streams for a mode", async () => {
    const [entry] = await entriesOf(archiveOf([{ name: 'a', data, attributes: 0x88020 }]))
    assert.deepEqual([entry.mode, entry.attributes], [undefined, 0x88020])
  })

  it('ignores the anti-items of an update archive', async () => {
    writeTree(scratch('out'), { old: data })
    const files = [{ name: 'old', empty: true, anti: true }, { name: 'folder' }, { name: 'empty', empty: true }]
    await assertExtracts(archiveOf(files), {}, { old: data, folder: null, empty: Buffer.alloc(0) })
  })

  it('names data from a pipe after the archive', async () => {
    runSevenZip(scratch(), ['a', '-si', 'backup.sql.7z'], data)
    await assertExtracts(scratch('backup.sql.7z'), {}, { 'backup.sql': data })
    assert.equal((await entriesOf(readFileSync(scratch('backup.sql.7z'))))[0].path, 'data')
  })

  it('extracts an archive with nothing in it', async () => {
    assert.deepEqual(await assertExtracts(pack([], {}), {}, {}), { files: 0, bytes: 0, skipped: [] })
    assert.deepEqual(await entriesOf(frame(bytes(), bytes('01 00'))), [])
  })

  it('extracts an archive that has no data, only empty things', async () => {
    const tree = { folder: null, empty: Buffer.alloc(0) }
    await assertExtracts(pack([], tree), {}, tree)
  })

  it('extracts an archive that 7-Zip has updated', async () => {
    pack()
    const tree = { ...sampleTree, 'mixed.dat': data, added: data }
    await assertExtracts(pack(['-m0=BZip2'], tree), {}, tree)
  })

  it('reads, streams and selects single files of a solid block', async () => {
    const archive = await openArchive(pack())
    for (const [path, content] of Object.entries(sampleTree).filter(([, each]) => each)) {
      assert.ok(content.equals(await archive.read(path)), path)
      assert.ok(content.equals(await buffer(archive.createReadStream(path))), path)
    }
    await archive.extract(scratch('out'), { filter: ({ path }) => path.endsWith('noise.dat'), strip: 1 })
    assertTree(scratch('out'), { 'noise.dat': sampleTree['bin/noise.dat'] })
    await archive.verify()
    await archive.close()
  })

  it('lists more entries than it parses in one turn of the event loop', async () => {
    const names = Array.from({ length: 20_000 }, (_, index) => `folder ${index}`)
    writeFileSync(scratch('many.7z'), archiveOf(names.map((name) => ({ name }))))
    const paths = (await entriesOf(scratch('many.7z'))).map(({ path }) => path)
    assert.deepEqual(paths, names)
  })
})
