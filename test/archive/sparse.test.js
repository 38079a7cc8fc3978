const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { closeSync, ftruncateSync, mkdirSync, openSync, readFileSync, statSync, writeSync } = require('node:fs')
const { Readable } = require('node:stream')
const fc = require('fast-check')
const { extract, openArchive } = require('../..')
const { assertSame } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const { needGnuTar, toTar } = require('../support/tar')
const { isWindows, isWine, needProgram, skip } = require('../support/tools')

const SPACING = 16384
/** Where each file has data, and its size. The longest list needs two more blocks in the old GNU form. */
const shapes = {
  'ends-in-data': [[40], 40 * SPACING + 4],
  'ends-in-hole': [[0, 3], 20 * SPACING + 1],
  'all-hole': [[], 10 * SPACING],
  [`many-${'n'.repeat(120)}`]: [Array.from({ length: 30 }, (_, index) => 2 * index + 1), 61 * SPACING],
}

/** Version 1.0, with the map before the content. */
function sparseEntry(size, numbers, data, pax) {
  const map = Buffer.from(numbers.map((number) => `${number}\n`).join(''))
  return {
    path: 'GNUSparseFile.0/a',
    content: Buffer.concat([map, Buffer.alloc(-map.length & 511), Buffer.from(data)]),
    pax: { 'GNU.sparse.major': 1, 'GNU.sparse.minor': 0, 'GNU.sparse.name': 'a', 'GNU.sparse.realsize': size, ...pax },
  }
}

describe('sparse files in tar archives', () => {
  const scratch = useScratch()

  for (const [name, ...flags] of [
    ['GNU tar', '-S', '--format=gnu'],
    ...['0.0', '0.1', '1.0'].map((version) => ['GNU tar', '-S', '--format=pax', `--sparse-version=${version}`]),
    ['bsdtar', '--format=pax'],
  ]) {
    it(`are read from ${name} ${flags.join(' ')}`, async function () {
      if (isWindows) skip(this, 'needs files with holes')
      const program = name === 'bsdtar' ? needProgram(this, name) : needGnuTar(this)
      mkdirSync(scratch('in'))
      for (const [path, [runs, size]] of Object.entries(shapes)) {
        const file = openSync(scratch('in', path), 'w')
        for (const run of runs) writeSync(file, `at${run}`, run * SPACING)
        ftruncateSync(file, size)
        closeSync(file)
      }
      if (statSync(scratch('in/all-hole')).blocks > 0) skip(this, 'needs files with holes')
      const tar = execFileSync(program, ['-cf', '-', ...flags, ...Object.keys(shapes)], { cwd: scratch('in') })
      assert.ok(tar.length < 400_000)

      const sizes = Object.entries(shapes).map(([path, [, size]]) => [path, size])
      const archive = await openArchive(tar)
      assert.deepEqual(
        (await archive.entries()).map(({ path, size }) => [path, size]),
        sizes,
      )
      const { bytes } = await extract(Readable.from([tar]), scratch('out'))
      assert.equal(
        bytes,
        sizes.reduce((sum, [, size]) => sum + size, 0),
      )
      for (const path of Object.keys(shapes)) {
        assertSame(readFileSync(scratch('out', path)), readFileSync(scratch('in', path)))
        assertSame(await archive.read(path), readFileSync(scratch('in', path)))
      }
      assert.ok(statSync(scratch('out/ends-in-data')).blocks * 512 < 10 * SPACING)
    })
  }

  it('come out right for any map, also through a hard link alone', async () => {
    const run = fc.record({ hole: fc.nat(3000), data: fc.uint8Array({ maxLength: 700, size: 'max' }) })
    const property = fc.asyncProperty(fc.array(run, { maxLength: 6 }), fc.nat(2), async (runs, tail) => {
      const whole = Buffer.concat([...runs.flatMap(({ hole, data }) => [Buffer.alloc(hole), data]), Buffer.alloc(tail)])
      let end = 0
      const map = runs.flatMap(({ hole, data }) => [(end += hole + data.length) - data.length, data.length])
      const stored = Buffer.concat(runs.map(({ data }) => data))
      const link = { path: 'b', type: 'hardlink', target: 'a' }
      const tar = toTar([sparseEntry(whole.length, [runs.length, ...map], stored), link])
      assertSame(await (await openArchive(tar)).read('a'), whole)
      await extract(tail ? tar : Readable.from([tar]), scratch('out'), { filter: ({ path }) => path === 'b' })
      assertSame(readFileSync(scratch('out/b')), whole)
    })
    await fc.assert(property, { seed: 1, numRuns: isWine ? 6 : 20 })
  })

  it('count with their holes against maxOutputSize', async () => {
    for (const [size, maxOutputSize] of [[1001, 1000], [2 ** 50]]) {
      const extraction = extract(toTar([sparseEntry(size, [0], '')]), scratch('out'), { maxOutputSize })
      await assert.rejects(extraction, { code: 'ERR_LIMIT_EXCEEDED', limit: 'maxOutputSize' })
    }
  })

  it('are refused when their map makes no sense, or has no end', async () => {
    const early = (map, content) => ({ path: 'a', content, pax: { 'GNU.sparse.size': 9, ...map } })
    const endless = { ...sparseEntry(9, [], ''), content: `${2 ** 40}\n${'0\n'.repeat(4_000_004)}` }
    for (const [code, entry] of [
      ['ERR_CORRUPT_DATA', sparseEntry(9, [2, 4, 1, 0, 1], 'ab')],
      ['ERR_CORRUPT_DATA', sparseEntry(9, [2, 0, 2, 1, 1], 'abc')],
      ['ERR_CORRUPT_DATA', sparseEntry(9, [1, 8, 2], 'ab')],
      ['ERR_CORRUPT_DATA', sparseEntry(9, [1, 0, 3], 'ab')],
      ['ERR_CORRUPT_DATA', sparseEntry(9, [1, -1, 2], 'ab')],
      ['ERR_CORRUPT_DATA', sparseEntry(9, [5, 0, 2], 'ab')],
      ['ERR_CORRUPT_DATA', early({ 'GNU.sparse.map': '0,2,5' }, 'ab')],
      ['ERR_CORRUPT_DATA', early({ 'GNU.sparse.numbytes': 2 }, 'ab')],
      ['ERR_UNSUPPORTED', sparseEntry(9, [0], '', { 'GNU.sparse.major': 2 })],
      ['ERR_UNSUPPORTED', { path: 'a', flag: 'S' }],
      ['ERR_LIMIT_EXCEEDED', endless],
    ]) {
      await assert.rejects(extract(toTar([entry]), scratch('out')), { code })
    }
  })
})
