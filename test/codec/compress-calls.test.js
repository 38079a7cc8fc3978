// What surrounds the encoder: arguments, limits, progress, backpressure and the ways in which a job ends.
const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { once } = require('node:events')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { setTimeout: delay } = require('node:timers/promises')
const { Worker } = require('node:worker_threads')
const { compress, compressionProperties, compressSync, createCompressStream, decompressSync } = require('../..')
const { assertSame } = require('../support/compress')
const { mixedBytes, randomBytes } = require('../support/random')
const { assertFlat } = require('../support/resources')

const MiB = 1 << 20
const LIBRARY = JSON.stringify(require.resolve('../..'))
const SMALL = { level: 1, dictionarySize: 64 << 10, threads: 2 }

const calls = {
  compress,
  compressSync: async (data, options) => compressSync(data, options),
  createCompressStream: async (data, options) => buffer(createCompressStream(options).end(data)),
}

for (const [operation, call] of Object.entries(calls)) {
  describe(operation, () => {
    const data = mixedBytes(100_000)

    it('refuses wrong options', async () => {
      for (const [options, code] of [
        [null, 'ERR_INVALID_ARG_TYPE'],
        [{ format: 'auto' }, 'ERR_INVALID_ARG_VALUE'],
        [{ level: '5' }, 'ERR_INVALID_ARG_TYPE'],
        [{ level: 10 }, 'ERR_OUT_OF_RANGE'],
        [{ level: -1 }, 'ERR_OUT_OF_RANGE'],
        [{ dictionarySize: 4095 }, 'ERR_OUT_OF_RANGE'],
        [{ dictionarySize: 256 * MiB + 1 }, 'ERR_OUT_OF_RANGE'],
        [{ memoryLimit: -1 }, 'ERR_OUT_OF_RANGE'],
        [{ threads: 0 }, 'ERR_OUT_OF_RANGE'],
        [{ size: data.length - 1 }, 'ERR_INVALID_ARG_VALUE'],
        [{ size: data.length + 1 }, 'ERR_INVALID_ARG_VALUE'],
      ]) {
        await assert.rejects(call(data, options), { code, message: /^"options/ })
      }
      await assert.rejects(call(7), { code: 'ERR_INVALID_ARG_TYPE' })
    })

    it('fails when one thread needs more than memoryLimit', async () => {
      for (const format of ['xz', 'lzma', 'raw-lzma', 'raw-lzma2']) {
        const expected = { code: 'ERR_LIMIT_EXCEEDED', limit: 'memoryLimit', operation }
        await assert.rejects(call(data, { format, memoryLimit: 100_000 }), expected)
      }
    })

    it('takes fewer threads to stay within memoryLimit, and gives the same bytes', async () => {
      const long = Buffer.alloc(4 * MiB, data)
      const limited = await call(long, { ...SMALL, threads: 1024, memoryLimit: 64 * MiB })
      assertSame(limited, await call(long, SMALL))
    })

    it('does not start once it is aborted', () =>
      assert.rejects(call(data, { signal: AbortSignal.abort() }), { name: 'AbortError', code: 'ABORT_ERR' }))

    if (operation === 'compressSync') return

    it('counts its input as progress', async () => {
      const reports = []
      await call(data, { onProgress: (progress) => reports.push(progress) })
      assert.deepEqual(reports.at(-1), { bytes: data.length, totalBytes: data.length, path: undefined })
    })

    it('stops in mid-job at an abort, or when onProgress throws', async () => {
      const long = Buffer.alloc(200 * MiB, mixedBytes(MiB))
      const controller = new AbortController()
      const onProgress = ({ bytes }) => bytes > 0 && controller.abort()
      await assert.rejects(call(long, { ...SMALL, signal: controller.signal, onProgress }), { code: 'ABORT_ERR' })
      await assert.rejects(call(long, { ...SMALL, onProgress: () => assert.fail('mine') }), { message: 'mine' })
    })
  })
}

describe('compressionProperties', () => {
  it('has five bytes for LZMA and one for LZMA2, and no other format', () => {
    assert.equal(compressionProperties({ format: 'raw-lzma', dictionarySize: 70_000 }).readUInt32LE(1), 96 << 10)
    assert.deepEqual([...compressionProperties({ format: 'raw-lzma2', dictionarySize: 64 << 10 })], [8])
    for (const options of [undefined, { format: 'xz' }]) {
      assert.throws(() => compressionProperties(options), { code: 'ERR_INVALID_ARG_VALUE', message: /'raw-lzma'/ })
    }
  })
})

describe('a compressing stream', () => {
  it('holds back its input while nobody reads', async () => {
    const noise = randomBytes(MiB)
    let taken = 0
    const source = Readable.from(Array(100).fill(noise)).on('data', () => taken++)
    const stream = source.pipe(createCompressStream(SMALL))
    await once(stream, 'readable')
    for (let before; before !== taken; await delay(200)) before = taken
    assert.ok(taken < 40 && stream.readableLength < 16 * MiB, `${taken} MiB taken, ${stream.readableLength} bytes held`)
    let size = 0
    for await (const piece of stream) size += piece.length
    assert.ok(size > 100 * MiB)
  })

  it('lets a writer reuse its buffer once a write has called back', async () => {
    const data = mixedBytes(300_000)
    for (const pieceSize of [100, 50_000]) {
      const stream = createCompressStream(SMALL)
      const packed = buffer(stream)
      const reused = Buffer.alloc(pieceSize)
      for (let at = 0; at < data.length; at += pieceSize) {
        data.copy(reused, 0, at)
        await new Promise((written) => stream.write(reused, written))
      }
      stream.end()
      assertSame(decompressSync(await packed), data)
    }
  })

  it('aborts while it waits for input', async () => {
    const controller = new AbortController()
    const stream = createCompressStream({ signal: controller.signal }).resume()
    await new Promise((written) => stream.write(mixedBytes(100_000), written))
    controller.abort()
    assert.equal((await once(stream, 'error'))[0].code, 'ABORT_ERR')
  })
})

describe('the lifetime of a compressing job', () => {
  let data
  before(() => (data = Buffer.alloc(12 * MiB, mixedBytes(MiB))))

  it('ends with its Worker, at any moment', async () => {
    const script = `
      const { parentPort, workerData: { data, options } } = require('node:worker_threads')
      const inno = require(${LIBRARY})
      inno.createCompressStream(options).resume().end(data)
      inno.compress(data, { ...options, level: 5 })
      setInterval(() => {}, 1000)
      parentPort.postMessage('')`
    for (const wait of [0, 5, 60]) {
      const worker = new Worker(script, { eval: true, workerData: { data, options: SMALL } })
      await once(worker, 'message')
      await delay(wait)
      assert.equal(await worker.terminate(), 1)
    }
  })

  it('collects dropped streams with their threads, and lets the process end with one', () => {
    const script = `
      const inno = require(${LIBRARY}), noise = require('node:crypto').randomBytes(16 << 20)
      const options = { ...${JSON.stringify(SMALL)}, onProgress() {} }
      const threads = () => process.platform === 'linux' ? require('node:fs').readdirSync('/proc/self/task').length : 0
      const pause = () => require('node:timers/promises').setTimeout(50)
      inno.compress(noise.subarray(0, 100)).then(async () => {
        await pause()
        const before = threads()
        const streams = [100_000, 3 << 20, noise.length].map((size) => {
          const stream = inno.createCompressStream(options)
          stream.write(noise.subarray(0, size))
          return new WeakRef(stream)
        })
        do { await pause(); gc() } while (streams.some((stream) => stream.deref()) || threads() > before)
        globalThis.kept = inno.createCompressStream(options)
        kept.write(noise)
        console.log('collected')
      })`
    const settings = { encoding: 'utf8', timeout: 50_000 }
    const { status, stdout, stderr } = spawnSync(process.execPath, ['--expose-gc', '-e', script], settings)
    assert.deepEqual([status, stdout.trim(), stderr], [0, 'collected', ''])
  })

  it('survives input that is detached in mid-job', async () => {
    const detached = new Uint8Array(data)
    const job = compress(detached, SMALL)
    structuredClone(detached.buffer, { transfer: [detached.buffer] })
    await assert.rejects(job, { code: 'ERR_TRUNCATED' })
  })

  it('leaves no thread or memory behind', async function () {
    const short = data.subarray(0, 2000)
    await assertFlat(this, [
      () => compress(short),
      () => compressSync(short, { format: 'lzma', level: 1 }),
      () => assert.rejects(compress(short, { memoryLimit: 1 })),
      async () => {
        const stream = createCompressStream(SMALL)
        await new Promise((written) => stream.write(data.subarray(0, 40_000), written))
        await once(stream.destroy(), 'close')
      },
    ])
  })
})
