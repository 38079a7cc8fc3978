const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { linkSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } = require('node:fs')
const { Readable } = require('node:stream')
const { gzipSync } = require('node:zlib')
const fc = require('fast-check')
const { extract, install, openArchive, pack } = require('../..')
const { cli } = require('../support/cli')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { needGnuTar, toTar } = require('../support/tar')
const { isWindows, isWine, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')

const link = (path, target) => ({ path, type: 'symlink', target })
const hardLink = (path, target) => ({ path, type: 'hardlink', target })
const reasons = {
  stripped: /^strip leaves/,
  special: /device, a FIFO/,
  external: /leads out/,
  replaced: /later entry/,
  'after the end': /after the tar archive's end/,
  'other bytes': /other bytes/,
}
const summary = ({ skipped }) =>
  skipped.map(({ path, reason }) => `${path}: ${Object.keys(reasons).find((name) => reasons[name].test(reason))}`)

describe('what an extraction leaves out', () => {
  const scratch = useScratch()
  const run = async (entries, options) => summary(await extract(toTar(entries), scratch('out'), options))

  it('is named when `strip` removes it or a later entry replaces it, but not when `filter` refuses it', async () => {
    const files = { flat: '0', refused: '0', 'a/x': '1', 'b/x': '2', 'b/y': '3' }
    writeTree(scratch('in'), files)
    for (const format of ['tar', '7z']) {
      await pack(scratch('in'), scratch(`a.${format}`))
      const options = { strip: 1, filter: ({ path }) => path !== 'refused' }
      const result = await extract(scratch(`a.${format}`), scratch(format), options)
      assert.deepEqual(summary(result).sort(), ['a/x: replaced', 'flat: stripped'])
      assert.deepEqual([result.files, describeTree(scratch(format))], [2, { x: '2', y: '3' }])
    }
    assert.deepEqual(summary(await extract(gzipSync('plain'), scratch('gz'), { strip: 1 })), ['data: stripped'])
    const folder = { path: 'd', type: 'directory' }
    assert.deepEqual(await run([folder, { path: './a' }, folder, { path: 'a' }, hardLink('a', 'a')]), ['a: replaced'])
  })

  it('is named in full, however much it is', async () => {
    const names = Array.from({ length: 1300 }, (_, index) => `f${index}`)
    const skipped = await run(
      names.map((path) => ({ path })),
      { strip: 1 },
    )
    assert.deepEqual(
      skipped,
      names.map((name) => `${name}: stripped`),
    )
  })

  it('includes devices and FIFOs, which are listed as special', async () => {
    const entries = [
      ...['3', '4', '6'].map((flag) => ({ path: `dev/${flag}`, flag })),
      hardLink('h', 'dev/6'),
      { path: 'a' },
    ]
    for (const options of [{}, { filter: () => true }]) {
      assert.deepEqual(await run(entries, options), [
        'dev/3: special',
        'dev/4: special',
        'dev/6: special',
        'h: special',
      ])
      assert.deepEqual(describeTree(scratch('out')), { a: '' })
    }
    assert.deepEqual(await run(entries, { filter: ({ path }) => path === 'h' }), ['h: special'])
    const archive = await openArchive(toTar(entries))
    assert.deepEqual(
      (await archive.entries()).map(({ type }) => type),
      ['special', 'special', 'special', 'hardlink', 'file'],
    )
    await assert.rejects(archive.read('dev/6'), { code: 'ERR_UNSUPPORTED', path: 'dev/6' })
  })

  it("includes what follows a tar archive's end, unless that is zeros", async () => {
    const [a, b, junk] = [{ path: 'a' }, { path: 'b' }, Buffer.from('junk')]
    assert.deepEqual(await run([a, Buffer.alloc(512), b]), ['b: after the end'])
    assert.deepEqual(await run([a, Buffer.alloc(9728), b]), ['b: after the end'])
    assert.deepEqual(await run([a, Buffer.alloc(512), junk]), ['.: other bytes'])
    assert.deepEqual(await run([a, Buffer.alloc(1024), junk]), ['.: other bytes'])
    const wipedPage = [Buffer.alloc(4096), Buffer.alloc(1024, junk)]
    assert.deepEqual(await run([a, ...wipedPage, { ...b, pax: { mtime: '1' } }]), ['b: after the end'])
    assert.deepEqual(summary(await extract(toTar([a]).subarray(0, -300), scratch('out'))), [])
    assert.deepEqual(describeTree(scratch('out')), { a: '' })
  })

  it('fails a verification and an installation where it is entries after a wiped header', async () => {
    const payload = toTar([{ path: 'a' }, Buffer.alloc(512), Buffer.alloc(512, 'content'), { path: 'b' }])
    const archive = await openArchive(payload)
    assert.equal((await archive.entries()).length, 1)
    await assert.rejects(archive.verify(), { code: 'ERR_CORRUPT_DATA' })
    const plan = { appId: 'a', appName: 'a', appVersion: '1', dir: scratch('app'), payload }
    await assert.rejects(install({ ...plan, files: [{ source: '*', destDir: '{app}' }] }), { code: 'ERR_CORRUPT_DATA' })
    await (await openArchive(toTar([{ path: 'a' }, Buffer.alloc(512), Buffer.from('junk')]))).verify()
  })

  describe('links that lead outside', () => {
    const outside = () => [
      link('tz', scratch('elsewhere')),
      link('via', 'tz/file'),
      link('sub/up', '..'),
      link('chained', 'sub/up/..'),
      hardLink('twin', 'tz'),
    ]

    it('are refused by default, with the way out', async () => {
      const message = /externalLinks.*--external-links/
      for (const entries of [outside(), outside().slice(2, 4)]) {
        await assert.rejects(run(entries), { code: 'ERR_UNSAFE_PATH', message })
      }
      assert.deepEqual(readdirSync(scratch()), [])
    })

    it('can be skipped, with all that lead through them', async () => {
      const entries = isWine ? outside().filter(({ path }) => !/sub|chained/.test(path)) : outside()
      const expected = [...(isWine ? [] : ['chained']), 'twin', 'tz', 'via'].map((path) => `${path}: external`)
      assert.deepEqual(await run(entries, { externalLinks: 'skip' }), expected)
      assert.deepEqual(describeTree(scratch('out')), isWine ? {} : { sub: null, 'sub/up': { link: '..' } })
    })

    it('can be kept or skipped in every format', async function () {
      if (isWindows) skip(this, 'needs Unix modes and links')
      assert.deepEqual(await run(outside(), { externalLinks: 'keep' }), [])
      const tree = describeTree(scratch('out'))
      assert.deepEqual(
        [tree.tz, tree.twin, tree.chained],
        [...Array(2).fill({ link: scratch('elsewhere') }), { link: 'sub/up/..' }],
      )
      await pack(scratch('out'), scratch('a.7z'), { externalLinks: 'keep' })
      await extract(scratch('a.7z'), scratch('kept'), { externalLinks: 'keep' })
      assert.deepEqual(describeTree(scratch('kept')), tree)
      const result = await extract(scratch('a.7z'), scratch('skipped'), { externalLinks: 'skip' })
      assert.deepEqual([result.files, result.skipped.length], [1, 4])
    })

    it('are never written through, and no hard link reaches outside', async () => {
      writeTree(scratch('elsewhere'), { file: 'precious' })
      const tz = link('tz', scratch('elsewhere'))
      for (const externalLinks of ['keep', 'skip']) {
        for (const entries of [
          [tz, { path: 'tz/file' }],
          [{ path: 'tz/file' }, tz],
          [tz, { path: 'tz', type: 'directory' }],
          [tz, hardLink('h', 'tz/file')],
          [hardLink('h', scratch('elsewhere/file'))],
          [hardLink('h', '../elsewhere/file')],
        ]) {
          await assert.rejects(run(entries, { externalLinks }), { code: /^(ERR_UNSAFE_PATH|ENOENT)$/ })
        }
      }
      if (!isWine) {
        await run([tz], { externalLinks: 'keep' })
        await assert.rejects(run([{ path: 'tz/file' }], { externalLinks: 'keep' }), { code: 'ERR_UNSAFE_PATH' })
      }
      assert.deepEqual(describeTree(scratch('elsewhere')), { file: 'precious' })
      assert.equal(statSync(scratch('elsewhere/file')).nlink, 1)
    })
  })

  describe('the file of a hard link', () => {
    it('still gives the link its content, and nothing else of it stays', async () => {
      const content = mixedBytes(600_000)
      const tar = toTar([
        { path: 'other', content: 'other' },
        { path: 'a', content, mtime: 1e9 },
        hardLink('d/b', 'a'),
        hardLink('d/c', './a'),
      ])
      const text = content.toString('latin1')
      writeFileSync(scratch('a.tgz'), gzipSync(tar))
      for (const source of [() => tar, () => scratch('a.tgz'), () => Readable.from([gzipSync(tar)])]) {
        for (const [options, folder] of [
          [{ filter: ({ path }) => path.startsWith('d/') }, 'd'],
          [{ strip: 1 }, ''],
        ]) {
          const { files, bytes } = await extract(source(), scratch('out'), options)
          assert.deepEqual(
            [files, bytes, describeTree(scratch('out', folder))],
            [2, content.length, { b: text, c: text }],
          )
          assert.deepEqual(readdirSync(scratch('out')), folder ? ['d'] : ['b', 'c'])
          const { nlink, mtimeMs } = statSync(scratch('out', folder, 'b'))
          assert.deepEqual([nlink, mtimeMs], [2, 1e12])
          rmSync(scratch('out'), { recursive: true })
        }
      }
    })

    it('is the one that had the name then, whatever is picked', async () => {
      const name = fc.constantFrom('a', 'b', 'c', 'd')
      const step = fc.record({ path: name, target: fc.option(name, { freq: 2 }), isPicked: fc.boolean() })
      const property = fc.asyncProperty(fc.array(step, { maxLength: 10 }), fc.boolean(), async (steps, isStream) => {
        const [all, expected, verdicts] = [{}, {}, []]
        const entries = steps.map(({ path, target, isPicked }, index) => {
          const entry = target in all ? hardLink(path, target) : { path, content: String(index) }
          all[path] = entry.content ?? all[target]
          if (isPicked) expected[path] = all[path]
          verdicts.push(isPicked)
          return entry
        })
        rmSync(scratch('out'), { recursive: true, force: true })
        const source = isStream ? Readable.from([toTar(entries)]) : toTar(entries)
        await extract(source, scratch('out'), { filter: () => verdicts.shift() })
        assert.deepEqual(describeTree(scratch('out')), expected)
      })
      await fc.assert(property, { seed: 2, numRuns: isWine ? 8 : 100 })
    })

    it('is not mistaken for another that `strip` puts in its place', async () => {
      await run([{ path: 'a/x', content: '1' }, { path: 'b/x', content: '2' }, hardLink('c/l', 'a/x')], { strip: 1 })
      assert.deepEqual(describeTree(scratch('out')), { x: '2', l: '1' })
    })
  })

  it('makes the command warn when it is everything', () => {
    writeFileSync(scratch('flat.tar'), toTar([{ path: 'a' }]))
    const { status, stdout } = cli(['extract', scratch('flat.tar'), '--strip', '1', '-d', scratch('out')])
    assert.equal(status, 0)
    assert.match(stdout, /^Skipped a: strip .*\nExtracted 0 files.*\nWarning: no file was extracted/)
  })

  it("is printed by the command, for a real tar's links and FIFO", function () {
    const tar = needGnuTar(this)
    mkdirSync(scratch('in'))
    writeFileSync(scratch('in/a'), 'content')
    linkSync(scratch('in/a'), scratch('in/b'))
    symlinkSync(scratch('elsewhere'), scratch('in/tz'))
    execFileSync('mkfifo', [scratch('in/pipe')])
    execFileSync(tar, ['-czf', '../a.tgz', 'a', 'b', 'tz', 'pipe'], { cwd: scratch('in') })
    const picks = ['extract', scratch('a.tgz'), 'b', 'tz', 'pipe', '-d', scratch('out')]
    const { status, stdout } = cli([...picks, '--external-links', 'skip'])
    assert.equal(status, 0)
    assert.match(stdout, /^Skipped pipe: .*\nSkipped tz: .*\nExtracted 1 file/)
    assert.deepEqual(describeTree(scratch('out')), { b: 'content' })
  })
})
