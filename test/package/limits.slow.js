// The limits that take seconds to reach. See limits.test.js.
const assert = require('node:assert/strict')
const { readdirSync, writeFileSync } = require('node:fs')
const { bytes, sized, withEncodedHeader } = require('../sevenzip/writer')
const { needCaps, runCapped } = require('../support/capped')
const { toXz } = require('../support/compress')
const { buildSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { header } = require('../support/tar')

const MOST_ENTRIES = 2_000_000
const SMALL = { mebibytes: 256, seconds: 60 }
const LARGE = { mebibytes: 2048, seconds: 60 }

const verify = async (inno, path) =>
  (await inno.openArchive(path, { password: 'x', threads: 1 })).verify().then(() => 'sound')
const count = async (inno, path) => (await (await inno.openArchive(path)).entries()).length

describe('large limits, under a cap on memory and time', () => {
  const scratch = useScratch()
  before(function () {
    needCaps(this)
  })

  function saved(...parts) {
    writeFileSync(scratch('source'), Buffer.concat(parts))
    return scratch('source')
  }

  it('reads a tar archive with the most entries, and refuses one more', () => {
    const one = header({ path: 'a' })
    const most = Array(20).fill(toXz(Buffer.alloc((MOST_ENTRIES / 20) * 512, one), '-mx=1'))
    assert.deepEqual(runCapped(SMALL, verify, saved(...most)), { result: 'sound' })
    assert.deepEqual(runCapped(LARGE, count, saved(...most)), { result: MOST_ENTRIES })
    assert.match(runCapped(SMALL, verify, saved(...most, toXz(one))).message, /maxEntries/)
  })

  it('lists a 7z archive with the most entries', () => {
    const names = Buffer.from(Array.from({ length: MOST_ENTRIES }, (_, index) => `${index}\0`).join(''), 'utf16le')
    const allEmpty = sized(Buffer.alloc(MOST_ENTRIES / 8, 255))
    const archive = withEncodedHeader(bytes('01 05', MOST_ENTRIES, '0e', allEmpty, '11', sized('00', names), '0000'))
    assert.deepEqual(runCapped(LARGE, count, saved(archive)), { result: MOST_ENTRIES })
  })

  it('refuses an installer with too many folders', () => {
    const dirs = Array.from({ length: 9 }, (_, index) => ({ name: `${index}\\`.repeat(250_000) }))
    assert.match(runCapped(LARGE, count, saved(buildSetup({ dirs }).exe)).message, /folders.*maxEntries/)
  })

  it('derives a key with the most rounds', () => {
    const { exe } = buildSetup({ password: 'other', encryptHeaders: true, lock: { iterations: 10_000_000 } })
    assert.equal(runCapped(SMALL, verify, saved(exe)).code, 'ERR_WRONG_PASSWORD')
  })

  it('stops copying a stream that has no end, and removes the copy', () => {
    const openEndless = (inno, folder) => {
      process.env.TMPDIR = folder
      const piece = Buffer.alloc(1 << 20, 'MZ')
      const endless = { [Symbol.asyncIterator]: () => ({ next: async () => ({ value: piece }) }) }
      return inno.openArchive(endless, { maxOutputSize: 1000 })
    }
    assert.match(runCapped(SMALL, openEndless, scratch()).message, /far longer.*maxOutputSize/)
    assert.deepEqual(readdirSync(scratch()), [])
  })
})
