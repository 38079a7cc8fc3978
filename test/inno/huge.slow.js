const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const { appendFileSync, statSync, truncateSync, writeFileSync } = require('node:fs')
const { extract, hashFile } = require('../..')
const { entriesOf, withArchive } = require('../support/inno')
const { buildSetup } = require('../support/inno-writer')
const { dwords } = require('../support/pe')
const { useScratch } = require('../support/scratch')

const SIZE = 2 ** 32 + 2 ** 20

function digestOfZeros() {
  const hash = createHash('sha256')
  const zeros = Buffer.alloc(2 ** 20)
  for (let left = SIZE; left > 0; left -= zeros.length) hash.update(zeros)
  return hash.digest()
}

describe('Inno Setup: over 4 GiB', function () {
  this.timeout(1_800_000)
  const scratch = useScratch()

  it('extracts a huge file, one behind it in its chunk, and a chunk behind that', async () => {
    const digest = digestOfZeros()
    const first = { firstSlice: 0, lastSlice: 0, chunkOffset: 16, chunkSize: SIZE + 6 }
    const files = [
      { destination: 'huge', data: '', stored: { ...first, size: SIZE, digest } },
      { destination: 'behind', data: 'behind', stored: { ...first, offsetInChunk: SIZE } },
      { destination: 'next', data: 'next', stored: { chunkOffset: 20 + SIZE + 6 } },
    ]
    const [path, slice] = [scratch('setup.exe'), scratch('setup-1.bin')]
    const tail = 'behindzlb\x1anext'
    writeFileSync(path, buildSetup({ files, sliceSize: 1000 }).exe)
    writeFileSync(
      slice,
      Buffer.concat([Buffer.from('idskb32\x1a'), dwords(2 ** 20 + 20 + tail.length, 1), Buffer.from('zlb\x1a')]),
    )
    truncateSync(slice, 20 + SIZE)
    appendFileSync(slice, tail)

    assert.equal((await entriesOf(path))[0].size, SIZE)
    assert.deepEqual(await extract(path, scratch('out')), { files: 3, bytes: SIZE + 10, skipped: [] })
    assert.equal(statSync(scratch('out', 'huge')).size, SIZE)
    assert.equal(await hashFile('sha256', scratch('out', 'huge')), digest.toString('hex'))
    assert.equal(String(await withArchive(path, {}, (archive) => archive.read('next'))), 'next')
  })
})
