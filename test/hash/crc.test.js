const assert = require('node:assert/strict')
const { deflateSync, gzipSync } = require('node:zlib')
const { loadAddon } = require('../../dist/core/addon')
const { algorithmNumbers } = require('../../dist/hash/algorithms')
const { crc32 } = require('../../dist/hash/crc32')
const { randomBytes } = require('../support/random')
const { withEachKernel } = require('./support')

/** The archive formats' checksums have no public call. They come out little-endian. */
function checksum(name, ...pieces) {
  const addon = loadAddon()
  const hasher = addon.createHasher(algorithmNumbers[name])
  for (const piece of pieces) addon.updateHasher(hasher, piece)
  return Buffer.from(addon.finishHasher(hasher), 'hex')
}

const zlibCrc32 = (bytes) => gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE()
const zlibAdler32 = (bytes) => deflateSync(bytes, { level: 0 }).subarray(-4).readUInt32BE()

/** The CRC-64 of every prefix, bit by bit. */
function prefixCrc64s(bytes) {
  const ones = 2n ** 64n - 1n
  const results = [0n]
  let crc = ones
  for (const byte of bytes) {
    crc ^= BigInt(byte)
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n)
    results.push(crc ^ ones)
  }
  return results
}

describe('checksums of archives', () => {
  const data = randomBytes(4200).subarray(3)
  const lengths = [...Array(330).keys(), 4095, 4096, 4097]

  withEachKernel([['clmul'], ['arm-crc'], ['arm-pmull']], () => {
    it('gives the published check values', () => {
      const digits = Buffer.from('123456789')
      assert.equal(crc32(digits), 0xcbf43926)
      assert.equal(checksum('crc64', digits).readBigUInt64LE(), 0x995dc9bbdf1939fan)
    })

    it('CRC-32 agrees with zlib, whole and continued', () => {
      for (const length of lengths) {
        const bytes = data.subarray(0, length)
        const [head, tail] = [bytes.subarray(0, length >> 2), bytes.subarray(length >> 2)]
        const results = [crc32(bytes), crc32(tail, crc32(head)), checksum('crc32', head, tail).readUInt32LE()]
        assert.deepEqual(results, Array(3).fill(zlibCrc32(bytes)), `length ${length}`)
      }
    })

    it('CRC-64 agrees with its definition, whole and continued', () => {
      const expected = prefixCrc64s(data)
      for (const length of lengths) {
        for (const split of [0, length >> 2]) {
          const actual = checksum('crc64', data.subarray(0, split), data.subarray(split, length))
          assert.equal(actual.readBigUInt64LE(), expected[length], `length ${length}`)
        }
      }
    })
  })

  it('Adler-32 agrees with zlib, also where its sums grow fastest', () => {
    for (const bytes of [Buffer.alloc(0), data, Buffer.alloc(100_000, 0xff)]) {
      assert.equal(checksum('adler32', bytes.subarray(0, 255), bytes.subarray(255)).readUInt32LE(), zlibAdler32(bytes))
    }
  })
})
