// Fixtures from the real encoders. 7-Zip runs everywhere; xz is for what only it can write.
const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const { sevenZip } = require('./tools')

function pack(data, type, switches) {
  const folder = mkdtempSync(join(tmpdir(), 'inno-native-fixture-'))
  try {
    writeFileSync(join(folder, 'in'), data)
    execFileSync(sevenZip, ['a', `-t${type}`, ...switches, `out.${type}`, 'in'], { cwd: folder })
    return readFileSync(join(folder, `out.${type}`))
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

/** A .7z file of one file holds its packed stream between a 32-byte start and the header. */
function packedStream(data, method) {
  const archive = pack(data, '7z', [`-m0=${method}`, '-mf=off', '-mhc=off', '-mmt=1'])
  return archive.subarray(32, 32 + Number(archive.readBigUInt64LE(12)))
}

const toXz = (data, ...switches) => pack(data, 'xz', ['-mx=3', '-mmt=1', '-mf=off', ...switches])

function toRawLzma(data, { lc = 3, lp = 0, pb = 2, dictionary = 1 << 16, endMarker = false } = {}) {
  const properties = Buffer.of((pb * 5 + lp) * 9 + lc, 0, 0, 0, 0)
  properties.writeUInt32LE(dictionary, 1)
  return {
    properties,
    packed: packedStream(data, `LZMA:lc${lc}:lp${lp}:pb${pb}:d${dictionary}b${endMarker ? ':eos' : ''}`),
  }
}

const toRawLzma2 = (data) => ({ properties: Buffer.of(8), packed: packedStream(data, 'LZMA2:d64k') })

function toLzma(data, { sizeKnown = true, ...options } = {}) {
  const { properties, packed } = toRawLzma(data, { endMarker: !sizeKnown, ...options })
  const size = Buffer.alloc(8)
  size.writeBigInt64LE(sizeKnown ? BigInt(data.length) : -1n)
  return Buffer.concat([properties, size, packed])
}

const runXz = (xz, data, ...args) => execFileSync(xz, ['-c', '-T1', ...args], { input: data, maxBuffer: 2 ** 30 })

/** `bytes` in pieces whose sizes go round `sizes`. */
function* inPieces(bytes, sizes) {
  for (let offset = 0, turn = 0; offset < bytes.length; turn++) {
    yield bytes.subarray(offset, (offset += sizes[turn % sizes.length]))
  }
}

function withBitFlipped(bytes, position, bit = 0) {
  const damaged = Buffer.from(bytes)
  damaged[position < 0 ? bytes.length + position : position] ^= 1 << bit
  return damaged
}

const assertSame = (actual, expected) =>
  assert.ok(actual.equals(expected), `${actual.length} bytes that differ from the ${expected.length} expected`)

module.exports = { assertSame, toXz, toRawLzma, toRawLzma2, toLzma, runXz, inPieces, withBitFlipped }
