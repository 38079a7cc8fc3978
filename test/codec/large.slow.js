const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { createReadStream, createWriteStream } = require('node:fs')
const { pipeline } = require('node:stream/promises')
const { createCompressStream, createDecompressStream } = require('../..')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { sanitizer, sevenZip } = require('../support/tools')

const MiB = 1 << 20
const PIECES = 4200

/** Each MiB starts with its number, so that one which is lost or misplaced shows. */
function* pieces() {
  const content = Buffer.alloc(MiB, mixedBytes(10_000))
  for (let number = 0; number < PIECES; number++) {
    const piece = Buffer.from(content)
    piece.writeUInt32LE(number)
    yield piece
  }
}

async function assertIsThePieces(source) {
  const expected = pieces()
  let [rest, size] = [Buffer.alloc(0), 0]
  for await (let chunk of source) {
    while (chunk.length > 0) {
      if (rest.length === 0) rest = expected.next().value
      const count = Math.min(rest.length, chunk.length)
      assert.equal(chunk.compare(rest, 0, count, 0, count), 0, `after ${size} bytes`)
      chunk = chunk.subarray(count)
      rest = rest.subarray(count)
      size += count
    }
  }
  assert.equal(size, PIECES * MiB)
}

describe('compressing over 4 GiB', function () {
  this.timeout(1_800_000)
  const scratch = useScratch()

  // A .lzma file is one run, so the encoder's positions pass 32 bits there.
  for (const options of [
    { format: 'xz', level: 1 },
    { format: 'lzma', level: 1, size: PIECES * MiB },
    { format: 'lzma', level: 5 },
  ]) {
    it(`streams ${JSON.stringify(options)} in flat memory`, async () => {
      const file = scratch(`large.${options.format}`)
      let [early, late] = [0, 0]
      const onProgress = ({ bytes }) => {
        if (bytes < 1024 * MiB) early = Math.max(early, process.memoryUsage.rss())
        else late = Math.max(late, process.memoryUsage.rss())
      }
      await pipeline(pieces, createCompressStream({ ...options, onProgress }), createWriteStream(file))
      if (!sanitizer) assert.ok(late < early + 100 * MiB, `grew from ${early} to ${late} bytes`)
      await pipeline(createReadStream(file), createDecompressStream(), assertIsThePieces)
      assert.match(
        execFileSync(sevenZip, ['t', file], { encoding: 'utf8' }),
        new RegExp(`^Size: +${PIECES * MiB}\\s`, 'm'),
      )
    })
  }
})
