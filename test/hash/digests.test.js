const assert = require('node:assert/strict')
const fc = require('fast-check')
const { createHash, hash } = require('../..')
const { randomBytes } = require('../support/random')
const { reference, withEachKernel } = require('./support')

const RFC_1321 = [
  ['', 'd41d8cd98f00b204e9800998ecf8427e'],
  ['a', '0cc175b9c0f1b6a831c399e269772661'],
  ['abc', '900150983cd24fb0d6963f7d28e17f72'],
  ['message digest', 'f96b697d7cb7938d525a2f31aaf161d0'],
  ['abcdefghijklmnopqrstuvwxyz', 'c3fcd3d76192e4007dfb496cca67e13b'],
  ['ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789', 'd174ab98d277d9f5a5611c2c9f419d9f'],
  ['1234567890'.repeat(8), '57edf4a22be3c955ac49da2e2107b67a'],
]

const FIPS_180 = [
  [
    'abc',
    'a9993e364706816aba3e25717850c26c9cd0d89d',
    'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
  ],
  [
    'abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq',
    '84983e441c3bd26ebaae4aa1f95129e5e54670f1',
    '248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1',
  ],
  [
    'a'.repeat(1e6),
    '34aa973cd4c4daa4f61eeb2bdbad27316534016f',
    'cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0',
  ],
]

describe('hash and createHash', () => {
  const data = randomBytes(5000)

  function assertRunningDigests(algorithm, sizes) {
    const running = createHash(algorithm)
    let end = 0
    for (const size of sizes) {
      running.update(data.subarray(end, (end += size)))
      assert.equal(running.digest(), reference(algorithm, data.subarray(0, end)))
    }
  }

  withEachKernel([['sha-ni'], ['arm-sha']], () => {
    it('gives the digests of RFC 1321 and FIPS 180', () => {
      for (const [text, md5] of RFC_1321) assert.equal(hash('md5', text), md5)
      for (const [text, ...digests] of FIPS_180) assert.deepEqual([hash('sha1', text), hash('sha256', text)], digests)
    })

    for (const algorithm of ['md5', 'sha1', 'sha256']) {
      it(`${algorithm} agrees with node:crypto at every length up to five blocks, at any alignment`, () => {
        for (let length = 0; length <= 321; length++) {
          const bytes = data.subarray(length % 17, (length % 17) + length)
          assert.equal(hash(algorithm, bytes), reference(algorithm, bytes), `length ${length}`)
        }
      })

      it(`${algorithm} gives the digest so far after each piece of any split`, () => {
        const agrees = (sizes) => assertRunningDigests(algorithm, sizes)
        fc.assert(fc.property(fc.array(fc.nat(200), { maxLength: 20 }), agrees), { seed: 1, numRuns: 60 })
      })
    }
  })

  withEachKernel([['avx2'], ['arm-sha512']], () => {
    it('gives the SHA-512 digest of FIPS 180', () => {
      assert.equal(
        hash('sha512', 'abc'),
        'ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a' +
          '2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f',
      )
    })

    // The AVX2 kernel takes four blocks at a time, and alternates between two schedules.
    it('sha512 agrees with node:crypto at every length up to two blocks, and any number of blocks', () => {
      for (let length = 0; length <= 4900; length += length < 260 ? 1 : 61) {
        const bytes = data.subarray(length % 17, (length % 17) + length)
        assert.equal(hash('sha512', bytes), reference('sha512', bytes), `length ${length}`)
      }
    })

    it('sha512 gives the digest so far after each piece of any split', () => {
      const sizes = fc.array(fc.oneof(fc.nat(200), fc.nat(1500)), { maxLength: 10 })
      const agrees = (pieces) => assertRunningDigests('sha512', pieces)
      fc.assert(fc.property(sizes, agrees), { seed: 1, numRuns: 60 })
    })
  })

  it('takes strings as UTF-8, and any Uint8Array', () => {
    const text = 'Grüße, 世界 🙂 \ud800'
    assert.equal(hash('sha256', text), reference('sha256', text))
    const shared = new Uint8Array(new SharedArrayBuffer(8), 2, 3).fill(97)
    assert.equal(
      createHash('md5').update('x').update(shared).update(new Uint8Array()).digest(),
      reference('md5', 'xaaa'),
    )
  })

  it('takes a detached buffer as empty', () => {
    const bytes = new Uint8Array(100)
    structuredClone(bytes.buffer, { transfer: [bytes.buffer] })
    assert.equal(hash('sha1', bytes), reference('sha1', ''))
  })

  it('refuses wrong arguments', () => {
    assert.throws(() => hash('sha384', ''), { code: 'ERR_INVALID_ARG_VALUE', message: /'sha512'.*'sha384'/ })
    assert.throws(() => createHash('crc32'), { code: 'ERR_INVALID_ARG_VALUE' })
    assert.throws(() => hash('md5', 5), { code: 'ERR_INVALID_ARG_TYPE' })
    assert.throws(() => createHash('md5').update(new Uint16Array(1)), { code: 'ERR_INVALID_ARG_TYPE' })
  })
})
