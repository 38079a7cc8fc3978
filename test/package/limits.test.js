// Each limit in docs/limits.md at its default, in a process with little memory and time. limits.slow.js has the large ones.
const assert = require('node:assert/strict')
const { existsSync, mkdirSync, truncateSync, writeFileSync } = require('node:fs')
const { archiveOf, bytes, method, sized, withEncodedHeader } = require('../sevenzip/writer')
const { needCaps, runCapped } = require('../support/capped')
const { toLzma, toXz } = require('../support/compress')
const { buildSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { header, paxHeader, toTarXz } = require('../support/tar')

const CAPS = { mebibytes: 256, seconds: 5 }
const [GiB, TiB] = [2 ** 30, 2 ** 40]
const data = Buffer.alloc(1 << 20, 'x')

/** A small .lzma file that claims these sizes. */
function lzmaClaiming({ dictionary = 1 << 16, size }) {
  const file = toLzma(data)
  file.writeUInt32LE(dictionary, 1)
  file.writeBigInt64LE(BigInt(size), 5)
  return file
}

const sevenZipWith = (folder, sizes) => archiveOf([{ name: 'a', data, folder, sizes }])
const setupWith = (file, plan) => buildSetup({ files: [{ destination: 'a', data, ...file }], ...plan }).exe
const link = (path, target) => ({ path, type: 'symlink', target })

describe('limits, under a cap on memory and time', () => {
  const scratch = useScratch()
  before(function () {
    needCaps(this)
  })

  function extractCapped(archive) {
    writeFileSync(scratch('source'), archive)
    const extract = (inno, source, out) => inno.extract(source, out, { password: 'x' })
    return runCapped(CAPS, extract, scratch('source'), scratch('out'))
  }

  function assertRefused({ code, message, limit }, reason, expected = 'ERR_LIMIT_EXCEEDED') {
    assert.equal(code, expected, message)
    assert.match(message, reason)
    assert.equal(limit, /memoryLimit|max[A-Z]\w+/.exec(message)?.[0], message)
    assert.equal(existsSync(scratch('out')), false)
  }

  it('gives ENOMEM for a dictionary that is within the limit and over the cap', () => {
    assertRefused(extractCapped(lzmaClaiming({ dictionary: GiB, size: GiB })), /allocate/, 'ENOMEM')
  })

  it('allocates no more dictionary than the output needs', () => {
    const { result } = extractCapped(lzmaClaiming({ dictionary: 3 * GiB, size: data.length }))
    assert.deepEqual(result, { files: 1, bytes: data.length, skipped: [] })
  })

  for (const [what, reason, make, code] of [
    ['a dictionary', /memoryLimit/, () => lzmaClaiming({ dictionary: 2 ** 32 - 1, size: -1 })],
    ['a 7z dictionary', /memoryLimit/, () => sevenZipWith(method('21', Buffer.of(40)), 5 * GiB)],
    ['the size of an .lzma file', /maxOutputSize/, () => lzmaClaiming({ size: TiB + 1 })],
    ['the size of a tar member', /maxOutputSize/, () => toXz(header({ path: 'a', size: TiB + 1 }))],
    ['the size of a 7z member', /maxOutputSize/, () => sevenZipWith(method('00'), TiB + 1)],
    [
      "the size of an installer's file",
      /maxOutputSize/,
      () => setupWith({ stored: { size: TiB + 1 } }, { compression: 'lzma2' }),
    ],
    [
      'the entries of a 7z archive',
      /maxEntries/,
      () => withEncodedHeader(bytes('01 05', 2_000_001, '0e', sized(Buffer.alloc(250_001, 255)), '0000')),
    ],
    ['a 7z header', /no option raises/, () => withEncodedHeader(bytes('01 00'), GiB + 1)],
    ['7z key derivation', /rounds/, () => sevenZipWith(method('06f10701', Buffer.of(26)))],
    [
      "an installer's key derivation",
      /maxKeyIterations/,
      () => setupWith({}, { password: 'x', lock: { iterations: 10_000_001 } }),
    ],
    ['a name in an installer', /1 MiB/, () => setupWith({ destination: 'a'.repeat(2 ** 19 + 1) }), 'ERR_CORRUPT_DATA'],
    ["a path's length", /32767/, () => toTarXz([{ path: 'a'.repeat(32_768) }])],
    ["a path's depth", /512 parts/, () => toTarXz([{ path: `${'a/'.repeat(512)}a` }])],
    ["a link's target", /32767/, () => toTarXz([link('a', 'b'.repeat(32_768))])],
    [
      'a chain of links',
      /chain/,
      () => toTarXz([0, 1, 2].map((step) => link(`l${step}`, `${'a/../'.repeat(250)}l${step + 1}`))),
      'ERR_UNSAFE_PATH',
    ],
    ['a pax header', /1 MiB/, () => toTarXz([header({ path: 'pax', flag: 'x', size: 2 ** 20 + 1 })])],
    [
      'the pax headers of one entry',
      /tar header/,
      () => toTarXz([...Array(17).fill(paxHeader({ comment: 'x' })), { path: 'a' }]),
      'ERR_CORRUPT_DATA',
    ],
  ]) {
    it(`refuses ${what} past its limit`, () => assertRefused(extractCapped(make()), reason, code))
  }

  it('takes the deepest path, behind the most and the largest pax headers', () => {
    const largest = paxHeader({ comment: 'x'.repeat(2 ** 20 - 17) })
    const { result } = extractCapped(toTarXz([...Array(15).fill(largest), { path: `${'a/'.repeat(511)}a` }]))
    assert.deepEqual(result, { files: 1, bytes: 0, skipped: [] })
  })

  it('refuses a result that is too large to hold in memory', () => {
    const decompress = (inno, hex) => inno.decompress(Buffer.from(hex, 'hex'))
    assertRefused(runCapped(CAPS, decompress, lzmaClaiming({ size: 2 * GiB + 1 }).toString('hex')), /maxOutputSize/)
  })

  it('refuses a journal over 2 GiB', () => {
    mkdirSync(scratch('.inno-native'))
    writeFileSync(scratch('.inno-native/journal'), 'inno-native journal 1\n', { mode: 0o644 })
    truncateSync(scratch('.inno-native/journal'), 2 * GiB)
    const recover = (inno, folder) => inno.recover(folder)
    assertRefused(runCapped(CAPS, recover, scratch()), /2 GiB/)
  })

  it('reads an INI file of 4 MiB, and refuses a longer one', () => {
    const lookUp = (inno, path) => inno.expandConstant(`{ini:${path},s,k}`)
    const text = '[s]\nk=v'.padStart(4 << 20, '\n')
    writeFileSync(scratch('a.ini'), text)
    assert.equal(runCapped(CAPS, lookUp, scratch('a.ini')).result, 'v')
    writeFileSync(scratch('a.ini'), `${text}\n`)
    assertRefused(runCapped(CAPS, lookUp, scratch('a.ini')), /4 MiB/)
  })

  it('refuses constants that nest too deep, or grow too long', () => {
    const expand = (inno, depth) =>
      inno.expandConstant(`${'{cm:Twice,'.repeat(depth)}x${'}'.repeat(depth)}`, { messages: { Twice: '%1%1' } }).length
    assert.equal(runCapped(CAPS, expand, 24).result, 2 ** 24)
    assertRefused(runCapped(CAPS, expand, 25), /characters/, 'ERR_BAD_CONSTANT')
    assertRefused(runCapped(CAPS, expand, 100_000), /64/, 'ERR_BAD_CONSTANT')
  })
})
