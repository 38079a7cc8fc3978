const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { once } = require('node:events')
const { mkdtempSync, rmSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const { Worker } = require('node:worker_threads')
const { hashFile, hashFiles, hashTree, verifyTree } = require('../..')
const { assertFlat, countOf, needProc } = require('../support/resources')
const { reference, writeTree } = require('./support')

const LIBRARY = JSON.stringify(require.resolve('../..'))

describe('the lifetime of a hash job', () => {
  let folder, endless, startEndless
  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'inno-native-test-'))
    const [large] = writeTree(folder, {
      large: Buffer.alloc(32 << 20),
      'tree/a': 'a',
      'tree/sub/b': Buffer.alloc(70_000),
    })
    // 128 GiB, so the job is still at work when the test ends it.
    endless = Array(4096).fill(large)
    startEndless = (onceWorking) => `
      const paths = Array(${endless.length}).fill(${JSON.stringify(large)})
      const onProgress = ({ bytes }) => bytes > 0 && ${onceWorking}
      require(${LIBRARY}).hashFiles('sha256', paths, { threads: 4, onProgress })`
  })
  after(() => rmSync(folder, { recursive: true }))

  it('rejects with an AbortError when the signal was aborted before', async () => {
    const options = { signal: AbortSignal.abort('why') }
    const aborted = { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' }
    await assert.rejects(hashFile('md5', endless[0], options), aborted)
    await assert.rejects(hashTree('md5', folder, options), aborted)
    await assert.rejects(verifyTree(folder, [], options), aborted)
  })

  it('calls back only after the call has returned, however quick the job', async () => {
    // The listener is added just after the job has started, so a pause there lets the job end.
    const { signal } = new AbortController()
    signal.addEventListener = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)
    const events = []
    const hashing = hashFile('md5', join(folder, 'tree', 'a'), { signal, onProgress: () => events.push('progress') })
    events.push('returned')
    await hashing
    assert.deepEqual([events[0], events.at(-1)], ['returned', 'progress'])
  })

  it('stops on an abort during the walk, and in mid-file', async () => {
    const walking = new AbortController()
    const tree = hashTree('md5', folder, { signal: walking.signal, threads: 4 })
    walking.abort()
    await assert.rejects(tree, { code: 'ABORT_ERR' })

    const reading = new AbortController()
    const onProgress = ({ bytes }) => bytes > 0 && reading.abort()
    await assert.rejects(hashFiles('md5', endless, { signal: reading.signal, onProgress }), { code: 'ABORT_ERR' })
  })

  it('stops when onProgress throws, or another file fails', async () => {
    const failure = new Error('from onProgress')
    await assert.rejects(
      hashFiles('md5', endless, { onProgress: () => assert.fail(failure) }),
      (error) => error === failure,
    )
    await assert.rejects(hashFiles('md5', [...endless, join(folder, 'gone')], { threads: 3 }), { code: 'ENOENT' })
  })

  it('does not let huge files hold up those behind them', async () => {
    // The job ends at its last file, so the progress tells how much went before that.
    let hashed = 0
    const options = { threads: 1, onProgress: ({ bytes }) => (hashed = bytes) }
    await assert.rejects(hashFiles('md5', [...endless.slice(0, 200), join(folder, 'gone')], options), {
      code: 'ENOENT',
    })
    assert.equal(hashed, 0)
  })

  it('ends with its Worker', async () => {
    const worker = new Worker(startEndless(`require('node:worker_threads').parentPort.postMessage('')`), { eval: true })
    await once(worker, 'message')
    assert.equal(await worker.terminate(), 1)
    assert.equal(await hashFile('md5', join(folder, 'tree', 'a')), reference('md5', 'a'))
  })

  it('lets the process exit in mid-job', () => {
    const { status, stderr } = spawnSync(process.execPath, ['-e', startEndless('process.exit(42)')], {
      timeout: 50_000,
    })
    assert.deepEqual([status, stderr.toString()], [42, ''])
  })

  it('keeps few files open', async function () {
    needProc(this)
    const [before, seen] = [countOf('fd'), []]
    const controller = new AbortController()
    const onProgress = ({ bytes }) => bytes > 0 && seen.push(countOf('fd') - before) === 5 && controller.abort()
    const job = hashFiles('md5', endless.slice(0, 2000), { threads: 8, signal: controller.signal, onProgress })
    await assert.rejects(job, { code: 'ABORT_ERR' })
    assert.ok(Math.max(...seen) <= 64 + 3 * 8, `${seen} handles`)
    assert.equal(countOf('fd'), before)
  })

  it('leaves handles, threads and memory flat over a thousand runs', async function () {
    const tree = join(folder, 'tree')
    const manifest = await hashTree('sha1', tree)
    const kinds = [
      () => hashTree('sha256', tree, { threads: 2 }),
      () => verifyTree(tree, manifest, { threads: 2 }),
      () => hashFile(['md5', 'sha1'], join(tree, 'sub', 'b')),
      () => assert.rejects(hashFiles('md5', [join(tree, 'a'), join(tree, 'gone')])),
      () => assert.rejects(hashTree('md5', tree, { threads: 2, filter: assert.fail })),
    ]
    await assertFlat(this, kinds)
  })
})
