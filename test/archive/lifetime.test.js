const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { once } = require('node:events')
const { existsSync, readdirSync, truncateSync, writeFileSync } = require('node:fs')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { setTimeout: delay } = require('node:timers/promises')
const { Worker } = require('node:worker_threads')
const { createDecompressStream, decompress, extract, openArchive } = require('../..')
const { assertFlat } = require('../support/resources')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')

const LIBRARY = JSON.stringify(require.resolve('../..'))

describe('the lifetime of an extraction job', () => {
  const scratch = useScratch()
  let packed
  before(
    () =>
      (packed = toTarXz([{ path: 'big', content: Buffer.alloc(24 << 20, mixedBytes(1_500_000)) }], '-mx=1', '-ms=2m')),
  )

  function runScript(script, ...flags) {
    writeFileSync(scratch('source'), packed)
    const start = `const inno = require(${LIBRARY}), packed = require('node:fs').readFileSync(process.argv[1]);`
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [...flags, '-e', start + script, scratch('source')],
      { encoding: 'utf8', timeout: 100_000 },
    )
    assert.deepEqual([status, stderr], [0, ''])
    return stdout.trim()
  }

  it('ends with its Worker, at any moment, and leaves all or nothing', async () => {
    const script = `
      const { parentPort, workerData: { packed, out } } = require('node:worker_threads')
      const inno = require(${LIBRARY})
      inno.createDecompressStream().resume().end(packed)
      inno.decompress(packed, { threads: 3 })
      inno.extract(packed, out, { threads: 3, filter: () => !parentPort.postMessage('') })`
    for (const wait of [0, 1, 5, 20, 60]) {
      const out = scratch(`out${wait}`)
      const worker = new Worker(script, { eval: true, workerData: { packed, out } })
      await once(worker, 'message')
      await delay(wait)
      await worker.terminate()
      if (existsSync(out)) assert.deepEqual(readdirSync(out), ['big'])
    }
    assert.equal((await decompress(packed)).length, (24 << 20) + 1536)
  })

  it('lets the process end when streams are dropped', () => {
    const script = `
      inno.createDecompressStream().write(packed.subarray(0, 1000))
      inno.createDecompressStream({ onProgress() {} }).end(packed)
      inno.openArchive(packed, { threads: 3 }).then((archive) => archive.createReadStream('big'))
      process.on('exit', () => console.log('ended'))`
    assert.equal(runScript(script), 'ended')
  })

  it('collects dropped streams, and their threads with them', () => {
    const script = `
      const threads = () => process.platform === 'linux' ? require('node:fs').readdirSync('/proc/self/task').length : 0
      const pause = () => require('node:timers/promises').setTimeout(50)
      inno.decompress(packed).then(async () => {
        await pause()
        const before = threads()
        const streams = Array.from({ length: 8 }, (_, index) => {
          const stream = inno.createDecompressStream({ onProgress() {} })
          stream.write(index % 2 ? packed : packed.subarray(0, 1000))
          return new WeakRef(stream)
        })
        do { await pause(); gc() } while (streams.some((stream) => stream.deref()) || threads() > before)
        console.log('collected')
      })`
    assert.equal(runScript(script, '--expose-gc'), 'collected')
  })

  it('survives input that is detached or shrunk in mid-job', async () => {
    const detached = new Uint8Array(packed)
    // What Node 20's optimised code may see of it after the detach.
    Object.defineProperty(detached, 'length', { value: packed.length })
    const first = decompress(detached)
    structuredClone(detached.buffer, { transfer: [detached.buffer] })
    await assert.rejects(first, { code: 'ERR_TRUNCATED' })

    const resizable = new Uint8Array(new ArrayBuffer(packed.length, { maxByteLength: packed.length }))
    resizable.set(packed)
    writeFileSync(scratch('source'), packed)
    // The filter runs once the index has been read, so the job has seen the input whole.
    for (const [source, shrink] of [
      [resizable, () => resizable.buffer.resize(100)],
      [scratch('source'), () => truncateSync(scratch('source'), 100)],
    ]) {
      const filter = () => shrink() ?? true
      await assert.rejects(extract(source, scratch('out'), { filter, threads: 1 }), { code: 'ERR_TRUNCATED' })
      assert.equal(existsSync(scratch('out')), false)
    }
  })

  it('leaves handles, threads and memory flat over a thousand runs', async function () {
    const small = toTarXz([{ path: 'a/b', content: Buffer.alloc(600_000, 'ab') }])
    writeFileSync(scratch('small'), small)
    await assertFlat(this, [
      () => extract(scratch('small'), scratch('out'), { threads: 2 }),
      () => extract(Readable.from([small]), scratch('out'), { threads: 2 }),
      () => assert.rejects(extract(small.subarray(0, -9), scratch('out'), { threads: 2 })),
      () => buffer(createDecompressStream().end(small)),
      async () => (await openArchive(scratch('small'))).read('a/b'),
    ])
  })
})
