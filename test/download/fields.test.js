const assert = require('node:assert/strict')
const fc = require('fast-check')
const { contentRangeOf, retryAfterOf, strongValidatorOf } = require('../../dist/download/http-fields')
const { formatRecord, parseRecord, RECORD_SIZE } = require('../../dist/download/resume-record')
const { sha256 } = require('./support')

const fieldsOf = (headers) => ({ get: (name) => headers[name] ?? null })
const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 200 })

describe("a reply's headers", () => {
  it('give a range only if it is sound', () => {
    const number = fc.oneof(fc.nat(5), fc.maxSafeNat())
    check(number, number, number, (start, last, total) => {
      const expected = start <= last && last < total ? { start, end: last + 1, total } : undefined
      assert.deepEqual(contentRangeOf(fieldsOf({ 'content-range': `bytes ${start}-${last}/${total}` })), expected)
    })
    for (const text of ['bytes */5', 'bytes 0-1/*', 'items 0-1/2', 'bytes 0-1/2, bytes 0-1/2', `bytes 0-1/${2 ** 53}`])
      assert.equal(contentRangeOf(fieldsOf({ 'content-range': text })), undefined)
  })

  it("give a wait in seconds, or by the server's clock in each of the three forms of a date", () => {
    const date = 'Sun, 06 Nov 1994 08:49:30 GMT'
    for (const text of [
      '7',
      'Sun, 06 Nov 1994 08:49:37 GMT',
      'Sunday, 06-Nov-94 08:49:37 GMT',
      'Sun Nov  6 08:49:37 1994',
    ])
      assert.equal(retryAfterOf(fieldsOf({ 'retry-after': text, date })), 7000)
    assert.equal(retryAfterOf(fieldsOf({ 'retry-after': date })), 0)
    for (const text of ['-1', '1.5', 'soon']) assert.equal(retryAfterOf(fieldsOf({ 'retry-after': text })), undefined)
    check(fc.oneof(fc.string(), fc.bigInt().map(String)), (text) => {
      const wait = retryAfterOf(fieldsOf({ 'retry-after': text })) ?? 0
      assert.ok(Number.isSafeInteger(wait) && wait >= 0)
    })
  })
})

describe('the record of a partial file', () => {
  const digest = fc.string().map(sha256)
  const tagText = fc.string({ unit: fc.constantFrom('a', '\\', 'é', '/'), maxLength: 256, size: 'max' })
  const record = fc
    .record({
      subject: digest,
      place: digest,
      sha256: digest,
      bytes: fc.integer({ min: 1 }),
      more: fc.option(fc.nat()),
      tagText,
    })
    .map(({ more, tagText: text, ...rest }) => ({
      ...rest,
      total: more === null ? undefined : rest.bytes + more,
      validator: strongValidatorOf(fieldsOf({ etag: `"${text}"` })),
    }))

  it('is read back as it was written, with the longest ETag too', () => {
    check(record, (given) => assert.deepEqual(parseRecord(formatRecord(given)), given))
  })

  it('is sound or refused after any damage', () => {
    check(record, fc.nat(400), fc.uint8Array({ maxLength: 4 }), (given, at, damage) => {
      const bytes = formatRecord(given)
      bytes.set(damage, at)
      const read = parseRecord(bytes)
      assert.equal(bytes.length, RECORD_SIZE)
      if (read)
        assert.ok(read.bytes > 0 && read.bytes <= (read.total ?? Infinity) && /^".*"$/.test(read.validator.value))
    })
    for (const text of ['', 'null', '[]', '{"format":2}']) assert.equal(parseRecord(Buffer.from(text)), undefined)
  })
})
