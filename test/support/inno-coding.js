// The compiler's side of Inno Setup's ciphers and call filters, written plainly.
const { createCipheriv, createHash } = require('node:crypto')

function saltedRc4(algorithm, salt, password, data) {
  const key = createHash(algorithm).update(salt).update(password).digest()
  const state = Array.from({ length: 256 }, (_, index) => index)
  const swap = (a, b) => ([state[a], state[b]] = [state[b], state[a]])
  for (let i = 0, j = 0; i < 256; i++) swap(i, (j = (j + state[i] + key[i % key.length]) % 256))
  const output = Buffer.concat([Buffer.alloc(1000), data])
  for (let at = 0, j = 0; at < output.length; at++) {
    const i = (at + 1) % 256
    swap(i, (j = (j + state[i]) % 256))
    output[at] ^= state[(state[i] + state[j]) % 256]
  }
  return Buffer.concat([salt, output.subarray(1000)])
}

/** Over OpenSSL's ChaCha20: HChaCha20 is a block of its key stream, less the state that went in. */
function xChaCha20(key, nonce, data) {
  const block = createCipheriv('chacha20', key, nonce.subarray(0, 16)).update(Buffer.alloc(64))
  const state = Buffer.concat([Buffer.from('expand 32-byte k'), key, nonce.subarray(0, 16)])
  const subkey = Uint32Array.from(
    [0, 4, 8, 12, 48, 52, 56, 60],
    (at) => block.readUInt32LE(at) - state.readUInt32LE(at),
  )
  return createCipheriv('chacha20', subkey, Buffer.concat([Buffer.alloc(8), nonce.subarray(16)])).update(data)
}

function filterAllCalls(data) {
  const output = Buffer.concat([data, Buffer.alloc(4)])
  for (let at = 0; at < data.length; at++) {
    if (data[at] !== 0xe8 && data[at] !== 0xe9) continue
    output.writeUInt32LE((output.readUInt32LE(at + 1) + at + 5) >>> 0, at + 1)
    at += 4
  }
  return output.subarray(0, data.length)
}

function filterNearCalls(data, { invertsTopByte }) {
  const output = Buffer.from(data)
  for (let at = 0; at + 5 <= data.length; at++) {
    if ((data[at] !== 0xe8 && data[at] !== 0xe9) || (at % 65536) + 5 > 65536) continue
    if (data[at + 4] === 0 || data[at + 4] === 0xff) {
      output.writeUIntLE((data.readUIntLE(at + 1, 3) + at + 5) % 2 ** 24, at + 1, 3)
      if (invertsTopByte && data[at + 3] >= 0x80) output[at + 4] ^= 0xff
    }
    at += 4
  }
  return output
}

/** LZMA2 with its property byte, in chunks that are not compressed. */
function storedLzma2(data) {
  const parts = [Buffer.of(16)]
  for (let at = 0; at < data.length; at += 65536) {
    const piece = data.subarray(at, at + 65536)
    parts.push(Buffer.of(at === 0 ? 1 : 2, (piece.length - 1) >> 8, (piece.length - 1) & 0xff), piece)
  }
  return Buffer.concat([...parts, Buffer.of(0)])
}

module.exports = { saltedRc4, xChaCha20, filterAllCalls, filterNearCalls, storedLzma2 }
