const assert = require('node:assert/strict')
const { closeSync, openSync, readFileSync, readSync, statSync, writeFileSync } = require('node:fs')
const { extract, openArchive } = require('../..')
const { toXz } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const { header, toTar } = require('../support/tar')

describe('a tar member over 8 GiB', () => {
  const scratch = useScratch()

  it('is listed and extracted, and so is the one after it', async () => {
    // Concatenated xz streams make a large archive without compressing all of it.
    const [pieceSize, pieces] = [64 << 20, 129]
    const piece = toXz(Buffer.alloc(pieceSize, 'sixteen bytes..\n'), '-mx=1')
    const size = pieceSize * pieces
    const parts = [
      toXz(header({ path: 'huge', size })),
      ...Array(pieces).fill(piece),
      toXz(toTar([{ path: 'after', content: 'end' }])),
    ]
    writeFileSync(scratch('huge.tar.xz'), Buffer.concat(parts))

    const archive = await openArchive(scratch('huge.tar.xz'))
    assert.deepEqual(
      (await archive.entries()).map((entry) => entry.size),
      [size, 3],
    )
    await assert.rejects(archive.read('huge'), { code: 'ERR_LIMIT_EXCEEDED' })
    assert.deepEqual(await extract(scratch('huge.tar.xz'), scratch('out')), { files: 2, bytes: size + 3, skipped: [] })
    assert.equal(statSync(scratch('out/huge')).size, size)
    const [file, tail] = [openSync(scratch('out/huge')), Buffer.alloc(16)]
    readSync(file, tail, 0, 16, size - 16)
    closeSync(file)
    assert.deepEqual([String(tail), readFileSync(scratch('out/after'), 'utf8')], ['sixteen bytes..\n', 'end'])
  })
})
