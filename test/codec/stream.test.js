const assert = require('node:assert/strict')
const { once } = require('node:events')
const { Readable, Writable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { pipeline } = require('node:stream/promises')
const { setTimeout: delay } = require('node:timers/promises')
const { createDecompressStream } = require('../..')
const { inPieces, toXz } = require('../support/compress')
const { mixedBytes, randomBytes } = require('../support/random')

describe('createDecompressStream', () => {
  it('holds back its output while nobody reads', async () => {
    const size = 40 << 20
    let decoded = 0
    const stream = createDecompressStream({ onProgress: ({ bytes }) => (decoded = bytes) })
    stream.end(toXz(Buffer.alloc(size), '-mx=1'))
    await once(stream, 'readable')
    await delay(200)
    assert.ok(stream.readableLength < 4 << 20 && decoded < 4 << 20, `${stream.readableLength} held, ${decoded} decoded`)
    assert.equal((await buffer(stream)).length, size)
    assert.equal(decoded, size)
  })

  it('holds back its input while nobody reads', async () => {
    const packed = toXz(randomBytes(12 << 20), '-mx=0')
    let taken = 0
    const source = Readable.from(inPieces(packed, [65536])).on('data', (piece) => (taken += piece.length))
    const stream = source.pipe(createDecompressStream())
    await once(stream, 'readable')
    await delay(200)
    assert.ok(taken < 6 << 20, `${taken} taken`)
    assert.equal((await buffer(stream)).length, 12 << 20)
  })

  it('gives what it has before the input ends', async () => {
    const data = mixedBytes(50_000)
    const packed = toXz(data)
    const stream = createDecompressStream()
    stream.write(packed.subarray(0, packed.length >> 1))
    const [first] = await once(stream, 'data')
    assert.ok(first.length > 0 && first.equals(data.subarray(0, first.length)))
    stream.destroy()
  })

  it('shares no state between streams that run at once', async () => {
    const inputs = [1, 2, 3].map((seed) => mixedBytes(200_000, seed))
    const packed = inputs.map((input) => toXz(input))
    const decode = (index) =>
      buffer(Readable.from(inPieces(packed[index % 3], [500 + index])).pipe(createDecompressStream()))
    const outputs = await Promise.all(Array.from({ length: 12 }, (_, index) => decode(index)))
    outputs.forEach((output, index) => assert.ok(output.equals(inputs[index % 3])))
  })

  it('fails when its input ends early, or is not its format', async () => {
    const discard = () => new Writable({ write: (_chunk, _encoding, done) => done() })
    const run = (...pieces) => pipeline(Readable.from(pieces), createDecompressStream(), discard())
    await assert.rejects(run(toXz('text').subarray(0, -1)), {
      code: 'ERR_TRUNCATED',
      operation: 'createDecompressStream',
    })
    await assert.rejects(run(), { code: 'ERR_TRUNCATED' })
    await assert.rejects(run('<!DOCTYPE html>', '<html>', 'x'.repeat(100), 'y'), {
      code: 'ERR_UNKNOWN_FORMAT',
      message: /HTML/,
    })
  })

  it('fails with an AbortError when its signal is aborted from the start', () =>
    assert.rejects(buffer(createDecompressStream({ signal: AbortSignal.abort() })), { code: 'ABORT_ERR' }))

  it('aborts while it waits for input', async () => {
    const controller = new AbortController()
    const stream = createDecompressStream({ signal: controller.signal })
    stream.write(toXz(mixedBytes(10_000)).subarray(0, 1000))
    await once(stream, 'data')
    controller.abort()
    const [error] = await once(stream, 'error')
    assert.deepEqual([error.name, error.code], ['AbortError', 'ABORT_ERR'])
  })
})
