// Zips that the real tools make.
const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { extract } = require('../..')
const { mixedBytes, randomBytes } = require('../support/random')
const { runMakensis } = require('../support/nsis')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { isWindows, needProgram, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { contentsOf, entriesOf, pathsOf, verify } = require('./support')
const { buildZip } = require('./writer')

const far = randomBytes(3000, 7)
const FILES = {
  'read me.txt': 'Read me\n'.repeat(100),
  empty: '',
  'empty folder': null,
  // Only Deflate64 reaches back this far.
  'bin/app.dat': Buffer.concat([far, mixedBytes(40_000), far, Buffer.alloc(70_000)]),
  'bin/noise': randomBytes(1000),
  'żółć/日本語.txt': 'not ASCII',
}

const PYTHON = `
import os, sys, zipfile
methods = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
def fill(target, method):
    with zipfile.ZipFile(target, 'w', method) as archive:
        for folder, folders, files in os.walk('.'):
            for name in folders + files: archive.write(os.path.join(folder, name))
for method in methods: fill('../%d.zip' % method, method)
zipfile.ZIP64_LIMIT = 500
fill(sys.stdout.buffer, zipfile.ZIP_DEFLATED)
`

describe('zip: made by real tools', () => {
  const at = useScratch()
  const run = (program, args, input) =>
    execFileSync(program, args, { cwd: at('in'), env: { ...process.env, LC_ALL: 'C.UTF-8' }, input, stdio: 'pipe' })
  beforeEach(() => writeTree(at('in'), FILES))

  async function assertExtracts(source, options) {
    const out = fs.mkdtempSync(at('out'))
    const { files, skipped } = await extract(source, out, options)
    assert.deepEqual(describeTree(out), describeTree(at('in')))
    assert.deepEqual(skipped, [])
    assert.ok(files >= 5)
    return out
  }

  // Each run of 7-Zip is slow under Wine, and what differs there is not the method.
  const styles = [['-mm=Deflate'], ['-mem=AES256', '-psecret', '-mm=LZMA']]
  if (!isWindows) {
    styles.push(['-mm=Copy'], ['-mm=Deflate64'], ['-mm=BZip2'], ['-mm=LZMA:eos=off'], ['-mm=XZ'])
    styles.push(['-mem=AES128', '-psecret'], ['-mem=AES192', '-psecret', '-mm=Copy'], ['-mem=ZipCrypto', '-psecret'])
  }
  for (const switches of styles) {
    it(`7-Zip ${switches.join(' ')}`, async () => {
      runSevenZip(at('in'), ['a', '-mcu', ...switches, at('a.zip'), '.'])
      const out = await assertExtracts(at('a.zip'), { password: 'secret' })
      const [before, after] = [at('in'), out].map((root) => fs.statSync(`${root}/bin/noise`).mtimeMs)
      assert.ok(Math.abs(before - after) <= 1, 'the time is kept to the millisecond')
    })
  }

  it('lists what 7-Zip packed with PPMd, and names that method only when it is needed', async () => {
    runSevenZip(at('in'), ['a', '-mm=PPMd', at('a.zip'), 'read me.txt', 'empty'])
    assert.deepEqual(await pathsOf(at('a.zip')), ['empty', 'read me.txt'])
    await assert.rejects(extract(at('a.zip'), at('out')), {
      code: 'ERR_UNSUPPORTED',
      message: /PPMd/,
      path: 'read me.txt',
    })
    await extract(at('a.zip'), at('out'), { filter: ({ size }) => size === 0 })
    assert.deepEqual(describeTree(at('out')), { empty: '' })
  })

  it('Info-ZIP: plain, bzip2, zip64, descriptors, a password that is not ASCII, and through a pipe', async function () {
    const zip = needProgram(this, 'zip')
    for (const [index, switches] of [[], ['-Zbzip2'], ['-fz'], ['-fd'], ['-P', 'pässwörd ж']].entries()) {
      run(zip, ['-qr', ...switches, at(`${index}.zip`), '.'])
      await assertExtracts(at(`${index}.zip`), { password: 'pässwörd ж' })
    }
    await assertExtracts(run(zip, ['-qr', '-', '.']))
    assert.deepEqual(await contentsOf(run(zip, ['-q', '-', '-'], 'piped')), { '-': 'piped' })
  })

  it('Info-ZIP: behind a script, before and after its offsets are adjusted', async function () {
    const zip = needProgram(this, 'zip')
    fs.writeFileSync(at('a.zip'), Buffer.concat([Buffer.from('#!/bin/sh\nexit\n'), run(zip, ['-qr', '-', '.'])]))
    await assertExtracts(at('a.zip'))
    run(zip, ['-qA', at('a.zip')])
    await assertExtracts(at('a.zip'))
  })

  it('Info-ZIP: a split archive is listed, and named when another part is needed', async function () {
    run(needProgram(this, 'zip'), ['-qr0', '-s64k', at('a.zip'), '.'])
    assert.ok((await pathsOf(at('a.zip'))).includes('bin/app.dat'))
    for (const part of ['a.zip', 'a.z01']) {
      await assert.rejects(verify(at(part)), { code: 'ERR_UNSUPPORTED', message: /split/ })
    }
  })

  it("7-Zip's volumes are named as a split archive", async function () {
    if (isWindows) skip(this, 'the same on every platform')
    runSevenZip(at('in'), ['a', '-mm=Copy', '-v100k', at('a.zip'), '.'])
    for (const part of ['a.zip.001', 'a.zip.002']) {
      await assert.rejects(verify(at(part)), { code: 'ERR_UNSUPPORTED', message: /split/ })
    }
  })

  it('bsdtar: with its padding, zip64 and each cipher', async function () {
    const bsdtar = needProgram(this, 'bsdtar')
    const ciphers = ['zipcrypt', 'aes128', 'aes256'].map((name) => `encryption=${name}`)
    for (const option of ['compression=deflate', 'compression=store', 'zip64', ...ciphers]) {
      const zip = run(bsdtar, ['--format=zip', `--options=zip:${option}`, '--passphrase=sécret', '-cf', '-', '.'])
      await assertExtracts(zip, { password: 'sécret' })
    }
  })

  it("Python's zipfile: each method, and zip64 with descriptors", async function () {
    await assertExtracts(run(needProgram(this, 'python3'), ['-c', PYTHON]))
    for (const method of [0, 8, 12, 14]) await assertExtracts(at(`${method}.zip`))
  })

  it('does not take an installer by makensis for the zip that it stores last', async function () {
    const makensis = needProgram(this, 'makensis')
    fs.writeFileSync(at('in/last.zip'), buildZip([{ name: 'inner', content: 'inner' }]))
    const script = ['OutFile setup.exe', 'SetCompress off', 'CRCCheck off', 'Section', 'File last.zip', 'SectionEnd']
    fs.writeFileSync(at('in/setup.nsi'), script.join('\n'))
    runMakensis(makensis, at('in/setup.nsi'))
    assert.ok(fs.readFileSync(at('in/setup.exe')).includes(fs.readFileSync(at('in/last.zip'))))
    await assert.rejects(entriesOf(at('in/setup.exe')), { code: /ERR_UNKNOWN_FORMAT|ERR_UNSUPPORTED/ })
  })

  it('keeps the modes and links that zip, bsdtar and 7-Zip store', async function () {
    const [zip, bsdtar] = [needProgram(this, 'zip'), needProgram(this, 'bsdtar')]
    if (isWindows) skip(this, 'needs the links and modes of Unix')
    fs.chmodSync(at('in/bin/app.dat'), 0o700)
    fs.symlinkSync('../read me.txt', at('in/bin/link'))
    run(zip, ['-qry', at('zip.zip'), '.'])
    run(bsdtar, ['-acf', at('bsdtar.zip'), '.'])
    runSevenZip(at('in'), ['a', '-snl', at('7z.zip'), '.'])
    for (const name of ['zip.zip', 'bsdtar.zip', '7z.zip']) {
      const out = await assertExtracts(at(name))
      assert.equal(fs.statSync(`${out}/bin/app.dat`).mode & 0o777, 0o700)
      assert.equal((await entriesOf(at(name))).find(({ path }) => path === 'bin/link').type, 'symlink')
    }
  })
})
