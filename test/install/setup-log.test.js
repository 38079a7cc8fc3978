const assert = require('node:assert/strict')
const { hasUninstallCode } = require('../../dist/install/importers/compiled-code')
const { parseHeader, parseLog } = require('../../dist/install/importers/setup-log')
const { codePage } = require('../../dist/text/encodings')
const { randomBytes } = require('../support/random')
const { bodyOf, buildLog, sealHeader, sealLog } = require('../support/setup-log')

const reading = { operation: 'install', path: 'unins000.dat', ansi: codePage(1251) }
const parse = (bytes, rest) => parseLog(bytes, { ...reading, ...rest })
const damaged = { code: 'ERR_CORRUPT_DATA', path: 'unins000.dat', message: /is damaged/ }

const sample = [
  ['start', 0, 'PC', 'user', 'C:\\Приложение', '\u07e8\0'],
  ['file', 0x808, 'C:\\Приложение\\a.dll', '', Buffer.from('font'), Buffer.alloc(300, 'x')],
  ['deleteKey', 0x81000002, 'Software\\Vendor'],
  [0x1234, 7],
]

describe("the parser of Setup's uninstall log", () => {
  it('gives the header and the records, however the blocks cut them', async () => {
    for (const blockSize of [1, 7, 4096]) {
      const bytes = buildLog(sample, { bitness: 64, flags: 0xa1, blockSize })
      assert.deepEqual(await parse(bytes), {
        ...{ appId: 'Example', appName: 'Example App', bitness: 64, version: 1048, flags: 0xa1 },
        ...{ recordCount: 4, end: bytes.length },
        records: [
          { type: 0x10, bits: 0, fields: ['PC', 'user', 'C:\\Приложение', '\u07e8\0'] },
          { type: 0x82, bits: 0x808, fields: ['C:\\Приложение\\a.dll', '', 'font', 'x'.repeat(300)] },
          { type: 0x86, bits: 0x81000002, fields: ['Software\\Vendor'] },
          { type: 0x1234, bits: 7, fields: [] },
        ],
      })
    }
  })

  it("reads text in the machine's code page with each size of length, and marked names as UTF-8", async () => {
    const lengths = [0, 252, 253, 65535, 65536]
    const record = ['run', 0, ...lengths.map((length) => Buffer.alloc(length, 0xdf))]
    const log = await parse(buildLog([record], { version: 48, appId: Buffer.of(0xdf), appName: '\x01Grüße' }))
    const texts = lengths.map((length) => 'Я'.repeat(length))
    assert.deepEqual([log.appId, log.appName, log.records[0].fields], ['Я', 'Grüße', texts])
  })

  it('ignores what a write that was cut off has left past the end', async () => {
    assert.deepEqual(await parse(Buffer.concat([buildLog(sample), randomBytes(99)])), await parse(buildLog(sample)))
  })

  it('refuses a log that is cut short anywhere, or has any byte changed', async () => {
    const bytes = buildLog(sample, { blockSize: 200 })
    for (let at = 0; at < bytes.length; at++) {
      await assert.rejects(parse(bytes.subarray(0, at)), damaged)
      await assert.rejects(parse(Buffer.from(bytes).fill(bytes[at] ^ 0x40, at, at + 1)), damaged)
    }
  })

  it('refuses another signature, a block that is too large, and fewer records than the header says', async () => {
    await assert.rejects(parse(sealHeader(buildLog(sample).fill('c', 26, 27))), damaged)
    await assert.rejects(parse(buildLog([['run', 0, 'x'.repeat(3000)]], { blockSize: 4097 })), damaged)
    await assert.rejects(parse(sealLog(bodyOf(sample), 5)), damaged)
  })

  it('reads only the header of a later version', async () => {
    assert.equal((await parse(buildLog(sample, { version: 1055 }))).records.length, 4)
    const later = buildLog(sample, { version: 1056 })
    assert.equal(parseHeader(later, reading).appId, 'Example')
    await assert.rejects(parse(later), { code: 'ERR_UNSUPPORTED', message: /version 1056/ })
  })

  it('refuses a log that is over its limits', async () => {
    await assert.rejects(parse(sealLog(bodyOf(sample), 2 ** 32 - 1)), { code: 'ERR_LIMIT_EXCEEDED' })
    await assert.rejects(parse(Buffer.allocUnsafe((256 << 20) + 1)), { code: 'ERR_LIMIT_EXCEEDED' })
  })

  it('lets the event loop turn during a large log, and so hears an abort', async () => {
    const record = bodyOf([sample[1]])
    const bytes = sealLog(Buffer.alloc(record.length * 100_000, record), 100_000)
    assert.equal((await parse(bytes)).records.length, 100_000)
    const controller = new AbortController()
    setImmediate(() => controller.abort())
    await assert.rejects(parse(bytes, { signal: controller.signal }), { name: 'AbortError' })
  })

  it('gives records or a coded refusal for mutations behind right checksums', async () => {
    const body = bodyOf(sample.map((record) => record.slice(0, 5)))
    const outcomes = new Set()
    for (let seed = 0; seed < 4000; seed++) {
      const dice = randomBytes(16, seed)
      const mutated = Buffer.from(body)
      for (let edit = 0; edit <= dice[0] % 3; edit++)
        mutated[dice[1 + edit] % body.length] = [0, 0x80, 0xfd, 0xfe, 0xff, dice[4 + edit]][dice[7 + edit] % 6]
      const bytes = sealLog(mutated, sample.length)
      // The version, the number of records, and the end.
      if (dice[10] < 64) bytes[320 + (dice[11] % 12)] = dice[12]
      outcomes.add(
        await parse(sealHeader(bytes)).then(
          () => 'parsed',
          (error) => error.code ?? error,
        ),
      )
    }
    assert.deepEqual([...outcomes].sort(), ['ERR_CORRUPT_DATA', 'ERR_LIMIT_EXCEEDED', 'ERR_UNSUPPORTED', 'parsed'])
  })

  describe('tells whether the uninstaller has code to run', () => {
    const [V5, V6] = [0x05050900, 0x06040100]
    const code = (version, text) => ['code', version, Buffer.from(text, 'latin1')]
    const event = 'IFPS..CURUNINSTALLSTEPCHANGED..'
    const cases = [
      ['no [Code]', false, code(V6, '')],
      ['only events of Setup', false, code(V6, 'IFPS..INITIALIZESETUP..')],
      ['an event of the uninstaller', true, code(V6, event)],
      ['an event named in UTF-16', true, code(V6, `IFPS.${[...'DeinitializeUninstall'].join('\0')}`)],
      ['code of an unknown form', true, code(V6, 'something else')],
      ['code that a later version dropped', false, code(V5, event), code(V6, '')],
      ['code of a newer uninstaller than the last Setup', true, code(V6, event), code(V5, '')],
    ]
    for (const [name, expected, ...records] of cases)
      it(`for ${name}`, async () => assert.equal(hasUninstallCode(await parse(buildLog(records))), expected))
  })
})
