const assert = require('node:assert/strict')
const { createCipheriv, createHash } = require('node:crypto')
const { readFileSync } = require('node:fs')
const { openArchive } = require('../..')
const { useScratch } = require('../support/scratch')
const { assertTree, sampleTree, sevenZipIn } = require('./fixtures')
const { archiveOf, bytes, method } = require('./writer')

const password = 'pässwörd 密码'
const data = Buffer.from('seventeen letters')

/** A stored file under AES, with a salt, which 7-Zip reads but never writes. */
function encryptedFile(name, { power, salt, key = Buffer.alloc(32) }) {
  const iv = Buffer.from('8 bytes.')
  const properties = bytes(Buffer.of(0xc0 | power, ((salt.length - 1) << 4) | (iv.length - 1)), salt, iv)
  const cipher = createCipheriv('aes-256-cbc', key, Buffer.concat([iv], 16))
  return { name, data, packed: bytes(cipher.update(data), cipher.final()), folder: method('06f10701', properties) }
}

describe('encrypted 7z', () => {
  const scratch = useScratch()
  const { pack, assertExtracts, assertRefused } = sevenZipIn(scratch)

  for (const switches of ['-m0=LZMA2', '-m0=LZMA', '-m0=Copy', '-m0=Deflate -ms=off', '-m0=BZip2', '-mf=BCJ2']) {
    it(`needs the right password for files packed with ${switches}`, async () => {
      const archive = pack([`-p${password}`, ...switches.split(' ')])
      await assertRefused(archive, { code: 'ERR_PASSWORD_REQUIRED' })
      await assertRefused(archive, { code: 'ERR_WRONG_PASSWORD' }, { password: 'wrong' })
      await assertExtracts(archive, { password })
    })
  }

  it('lists without a password, and takes one later, also after a wrong one', async () => {
    const archive = await openArchive(pack([`-p${password}`]))
    for (const entry of await archive.entries()) assert.equal(Boolean(entry.encrypted), entry.size > 0, entry.path)
    await assert.rejects(archive.read('mixed.dat'), { code: 'ERR_PASSWORD_REQUIRED' })
    await Promise.all([
      assert.rejects(archive.verify({ password: '' }), { code: 'ERR_WRONG_PASSWORD' }),
      archive.extract(scratch('out'), { password }),
    ])
    assertTree(scratch('out'), sampleTree)
    await archive.close()
  })

  for (const compressed of ['on', 'off']) {
    it(`needs the password to open encrypted headers, with their compression ${compressed}`, async () => {
      const archive = pack([`-p${password}`, '-mhe=on', `-mhc=${compressed}`])
      await assert.rejects(openArchive(archive), { code: 'ERR_PASSWORD_REQUIRED', path: archive })
      await assert.rejects(openArchive(archive, { password: 'wrong' }), { code: 'ERR_WRONG_PASSWORD' })
      await assertExtracts(archive, { password })
    })
  }

  it('calls damage by its name once the header has proved the password', async () => {
    const archive = readFileSync(pack([`-p${password}`, '-mhe=on', '-m0=Copy']))
    archive[1000] ^= 1
    await assertRefused(archive, { code: 'ERR_CHECKSUM_MISMATCH' }, { password })
  })

  it('ignores a password that is not needed', () => assertExtracts(pack(), { password }))

  it('derives a key for each salt, and takes an unhashed one', async () => {
    const secretOf = (salt) => bytes(salt, Buffer.from(password, 'utf16le'))
    const hashed = (name, salt) => {
      const rounds = ['00', '01', '02', '03'].map((number) => [secretOf(salt), number.padEnd(16, '0')])
      return encryptedFile(name, { power: 2, salt, key: createHash('sha256').update(bytes(rounds)).digest() })
    }
    const archive = archiveOf([
      hashed('a', Buffer.from('salt')),
      hashed('b', Buffer.alloc(16, 7)),
      encryptedFile('c', { power: 63, salt: Buffer.of(1), key: Buffer.concat([secretOf(Buffer.of(1))], 32) }),
    ])
    await assertExtracts(archive, { password }, { a: data, b: data, c: data })
  })

  it('refuses a key, or many keys, that would take too long to derive', async () => {
    const limit = { code: 'ERR_LIMIT_EXCEEDED', message: /rounds/ }
    await assertRefused(archiveOf([encryptedFile('a', { power: 62, salt: Buffer.of(1) })]), limit, { password })
    const many = Array.from({ length: 65 }, (_, n) => encryptedFile(`${n}`, { power: 19, salt: Buffer.of(n) }))
    await assertRefused(archiveOf(many), limit, { password })
  })

  it('can be aborted while it derives a key', async () => {
    const archive = archiveOf([encryptedFile('a', { power: 25, salt: Buffer.of(1) })])
    // With so long a password the key would take minutes.
    await assertRefused(archive, { code: 'ABORT_ERR' }, { password: 'x'.repeat(5000), signal: AbortSignal.timeout(50) })
  })

  it('refuses malformed AES properties', async () => {
    const archive = archiveOf([{ name: 'a', data, folder: method('06f10701', bytes('d3 ff 00')) }])
    await assertRefused(archive, { code: 'ERR_CORRUPT_DATA' }, { password })
  })
})
