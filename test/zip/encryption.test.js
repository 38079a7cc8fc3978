const assert = require('node:assert/strict')
const fs = require('node:fs')
const { deflateRawSync } = require('node:zlib')
const { encode } = require('iconv-lite')
const { extract } = require('../..')
const { restrictKernels } = require('../../dist/core/kernels')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { contentsOf, entriesOf, verify } = require('./support')
const { buildZip, join } = require('./writer')

const password = 'secret'
const AE_2 = { version: 2, strength: 3 }

describe('zip: encryption', () => {
  const at = useScratch()
  afterEach(() => restrictKernels())

  it('decrypts AE-1 and AE-2 of each strength as node:crypto encrypts them, with and without AES-NI', async () => {
    const long = 'a password that is longer than a block of SHA-1 is hashed before it is used'
    const entries = [0, 1, 16, 97, 1000, 70_001].map((size, index) => ({
      name: `f${size}`,
      content: mixedBytes(size),
      password: long,
      aes: { version: 1 + (index % 2), strength: 1 + (index % 3) },
    }))
    const expected = Object.fromEntries(entries.map(({ name, content }) => [name, content.toString('latin1')]))
    const zip = buildZip(entries)
    assert.deepEqual(await contentsOf(zip, { password: long }), expected)
    restrictKernels([])
    assert.deepEqual(await contentsOf(zip, { password: long }), expected)
  })

  it('lists without a password, and asks for one only when an entry needs it', async () => {
    for (const aes of [undefined, AE_2]) {
      const zip = buildZip([
        { name: 'open', content: 'a' },
        { name: 'locked', content: 'b', password, aes },
      ])
      assert.deepEqual(
        (await entriesOf(zip)).map(({ encrypted }) => encrypted),
        [undefined, true],
      )
      await assert.rejects(extract(zip, at('out')), { code: 'ERR_PASSWORD_REQUIRED' })
      for (const wrong of ['wrong', 'wröng', '']) {
        await assert.rejects(extract(zip, at('out'), { password: wrong }), {
          code: 'ERR_WRONG_PASSWORD',
          path: 'locked',
        })
      }
      assert.deepEqual(fs.readdirSync(at()), [])
      await verify(zip, { filter: ({ encrypted }) => !encrypted })
    }
  })

  it('checks the authentication code, even when decoding ends long before it', async () => {
    const content = Buffer.from('content')
    const shapes = [
      {},
      { content: '' },
      { method: 8 },
      { method: 8, packed: join(deflateRawSync(content), Buffer.alloc(200_000)) },
    ]
    for (const shape of shapes) {
      const zip = buildZip([{ name: 'a', content, password, aes: AE_2, ...shape }])
      await verify(zip, { password })
      zip[zip.lastIndexOf('PK\x01\x02') - 1] ^= 1
      await assert.rejects(extract(zip, at('out'), { password }), { code: 'ERR_CHECKSUM_MISMATCH', path: 'a' })
      await assert.rejects(contentsOf(zip, { password }), { code: 'ERR_CHECKSUM_MISMATCH' })
    }
  })

  it('checks the CRC of AE-1', async () => {
    const zip = buildZip([{ name: 'a', content: 'a', password, aes: { version: 1, strength: 1 }, crc: 1 }])
    await assert.rejects(verify(zip, { password }), { code: 'ERR_CHECKSUM_MISMATCH' })
  })

  it('tries the encodings in which tools write a password', async () => {
    const cases = [
      ['utf8', 'pässwörd'],
      ['cp1252', 'pässwörd'],
      ['cp850', 'søt'],
      ['cp866', 'пароль', 866],
    ]
    for (const [encoding, text, codePage] of cases) {
      for (const aes of [undefined, AE_2]) {
        const zip = buildZip([{ name: 'a', content: 'content', password: encode(text, encoding), aes }])
        assert.deepEqual(await contentsOf(zip, { password: text, codePage }), { a: 'content' })
      }
    }
  })

  it("is not deceived by a wrong password that passes ZipCrypto's check", async () => {
    const build = (seed) => buildZip([{ name: 'a', content: 'content', password: encode('é', 'cp1252'), seed }])
    // With this seed, the header also fits the same password in UTF-8, which is tried first.
    const zip = build(9)
    assert.deepEqual(await contentsOf(zip, { password: 'é' }), { a: 'content' })
    const other = buildZip([{ name: 'a', content: 'content', password, seed: 308 }])
    await assert.rejects(verify(other, { password: 'wrong' }), { code: 'ERR_WRONG_PASSWORD', message: /or .* damaged/ })
  })
})
