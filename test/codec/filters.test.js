const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { readFileSync, writeFileSync } = require('node:fs')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const fc = require('fast-check')
const { createDecompressStream, decompress, decompressSync } = require('../..')
const { restrictKernels } = require('../../dist/core/kernels')
const { branchFilters, machineCode } = require('../support/machine-code')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { runSevenZip } = require('../support/sevenzip')
const { needXz, sevenZip: sevenZipProgram, skip } = require('../support/tools')

// Longer than a filter's buffer, and ending in the middle of an instruction.
const SIZE = 140_003

/** The first pieces have the given sizes, over and over. The last is all that is left. */
function* split(bytes, sizes) {
  let at = 0
  for (let index = 0; index < 300 && at < bytes.length; index++) {
    yield bytes.subarray(at, (at += sizes[index % sizes.length]))
  }
  yield bytes.subarray(at)
}

async function assertDecodes(packed, expected) {
  assert.ok((await decompress(packed)).equals(expected))
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 })
  const survivesSplitting = fc.asyncProperty(sizes, async (each) =>
    (await buffer(Readable.from(split(packed, each)).pipe(createDecompressStream()))).equals(expected),
  )
  await fc.assert(survivesSplitting, { seed: 1, numRuns: 3, examples: [[[1]]] })
}

describe('the filters of .xz', () => {
  const scratch = useScratch()
  let help
  afterEach(() => restrictKernels())

  function packWithSevenZip(data, filter) {
    writeFileSync(scratch('data'), data)
    runSevenZip(scratch(), ['a', '-txz', '-mx=1', `-mf=${filter}`, 'data.xz', 'data'])
    return readFileSync(scratch('data.xz'))
  }

  function packWithXz(context, data, ...filters) {
    const xz = needXz(context)
    help ??= execFileSync(xz, ['--long-help'], { encoding: 'utf8' })
    const lacking = filters.map((filter) => filter.split('=')[0]).find((name) => !help.includes(name))
    if (lacking) skip(context, `this xz has no ${lacking}`)
    return execFileSync(xz, ['--stdout', ...filters, '--lzma2=preset=0'], { input: data })
  }

  for (const { sevenZip, xz, set } of branchFilters) {
    it(`undoes ${sevenZip} as 7-Zip applies it`, async () => {
      const code = machineCode(set, SIZE)
      await assertDecodes(packWithSevenZip(code, sevenZip), code)
    })

    it(`undoes ${xz} as xz applies it, from a start offset that wraps around`, async function () {
      const code = machineCode(set, SIZE, 2)
      await assertDecodes(packWithXz(this, code, `--${xz}=start=${2 ** 32 - 70_000}`), code)
    })

    it(`leaves a last ${xz} instruction that is cut short as it is`, function () {
      for (const size of [0, 3, 5, 7, 15, 17]) {
        const code = machineCode(set, size, 3)
        assert.deepEqual(decompressSync(packWithXz(this, code, `--${xz}=start=4096`)), code)
      }
    })
  }

  it('undoes x86 with the portable scan', async () => {
    const code = machineCode('x86', SIZE, 4)
    const packed = packWithSevenZip(code, 'BCJ')
    restrictKernels([])
    await assertDecodes(packed, code)
  })

  it('undoes the filter on the code of a real program', async () => {
    const code = readFileSync(sevenZipProgram).subarray(0, 500_000)
    await assertDecodes(packWithSevenZip(code, process.arch === 'arm64' ? 'ARM64' : 'BCJ'), code)
  })

  for (const distance of [1, 3, 256]) {
    it(`undoes delta at the distance ${distance}`, async () => {
      const data = mixedBytes(SIZE, distance)
      await assertDecodes(packWithSevenZip(data, `Delta:${distance}`), data)
    })
  }

  it('undoes a chain of three filters in the right order', async function () {
    const code = machineCode('x86', SIZE, 5)
    await assertDecodes(packWithXz(this, code, '--x86', '--delta=dist=2', '--sparc'), code)
  })
})
