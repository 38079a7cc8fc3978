// The encoder stores what looks like noise. These inputs use all byte values about equally, and still compress.
const assert = require('node:assert/strict')
const { compressSync, decompressSync } = require('../..')
const { assertSame, runXz } = require('../support/compress')
const { randomBytes } = require('../support/random')
const shapes = require('../support/shapes')
const { needXz } = require('../support/tools')

const SIZE = 256 << 10
const [noise, choices] = [randomBytes(SIZE, 1), randomBytes(SIZE, 2)]

function generate(byteAt) {
  const bytes = Buffer.alloc(SIZE)
  for (let at = 0; at < SIZE; at++) bytes[at] = byteAt(at, bytes)
  return bytes
}

const records = (length, count) => () =>
  generate((at) => noise[(choices.readUInt16LE(Math.floor(at / length) * 2) % count) * length + (at % length)])

const editedCopies = (interval) => () =>
  generate((at, bytes) => (at < 32_768 || at % interval === 0 ? noise[at] : bytes[at - 32_768]))

const inputs = {
  'a random walk': () => generate((at, bytes) => (bytes[at - 1] ?? 0) + (noise[at] % 7)),
  '16-bit counters': () => generate((at) => (at >> 1) >> (8 * (at & 1))),
  '32-bit counters': () => generate((at) => (at >> 2) >> (8 * (at & 3))),
  'random bytes, each four times': () => generate((at) => noise[at >> 2]),
  '16-byte records that recur': records(16, 4096),
  '20-byte records that recur': records(20, 2000),
  '32-byte records that recur': records(32, 2048),
  'copies of noise with every 40th byte changed': editedCopies(40),
  'copies of noise with every 200th byte changed': editedCopies(200),
  'records of 64 random bytes and 64 digits': () =>
    generate((at) => (at % 128 < 64 ? noise[at] : 48 + (noise[at] % 10))),
  base64: () => Buffer.from(noise.toString('base64')),
  'noise and text': () => shapes['noise and text'](SIZE),
}

describe('the size of what compress writes', () => {
  for (const [name, make] of Object.entries(inputs)) {
    it(`is at most a quarter above that of xz for ${name}`, function () {
      const xz = needXz(this)
      const data = make()
      for (const [level, preset] of [
        [1, '-1'],
        [5, '-6'],
      ]) {
        const packed = compressSync(data, { level })
        const theirs = runXz(xz, data, preset).length
        assert.ok(packed.length <= theirs * 1.25, `${packed.length} bytes at level ${level}, against ${theirs}`)
        assertSame(decompressSync(packed), data)
      }
    })
  }
})
