const assert = require('node:assert/strict')
const { spawn, spawnSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const { once } = require('node:events')
const { chmodSync, mkdirSync, readdirSync, statSync, utimesSync, writeFileSync } = require('node:fs')
const { Readable } = require('node:stream')
const { extract } = require('../..')
const { inPieces, withBitFlipped } = require('../support/compress')
const { mixedBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { isWindows, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')

const LIBRARY = JSON.stringify(require.resolve('../..'))
const oldFiles = { 'a.txt': 'old a', 'sub/b.txt': 'old b', 'sub/mine.txt': 'mine', 'z.txt': 'old z' }
const newFiles = { 'a.txt': 'new a', 'sub/b.txt': 'new b', 'fresh/big.bin': mixedBytes(2_000_000), 'z.txt': 'new z' }

describe('extraction is all or nothing', () => {
  const scratch = useScratch()
  let packed, asItWas
  before(() => {
    packed = toTarXz(Object.entries(newFiles).map(([path, content]) => ({ path, content })))
  })
  beforeEach(() => {
    writeTree(scratch('out'), oldFiles)
    utimesSync(scratch('out'), 1e9, 1e9)
    asItWas = describeTree(scratch('out'))
  })

  async function assertUndone(source, options, expected) {
    await assert.rejects(extract(source, scratch('out'), options), expected)
    assert.deepEqual(describeTree(scratch('out')), asItWas)
    assert.equal(statSync(scratch('out')).mtimeMs, 1e12)
  }

  async function* stalled() {
    yield packed.subarray(0, packed.length >> 1)
    await new Promise(() => {})
  }

  /** Extracts in a process with mounts of its own, and gives its error and what it left. */
  function extractWithMount(context, mountPoint, size) {
    const mounted = (...command) =>
      spawnSync(
        'unshare',
        ['-rm', 'sh', '-c', 'mount -t tmpfs -o size=$1 none "$0" && shift && exec "$@"', mountPoint, size, ...command],
        { encoding: 'utf8' },
      )
    if (process.platform !== 'linux' || mounted('true').status !== 0) skip(context, 'needs a mount namespace')
    writeFileSync(scratch('source'), packed)
    const script = `
      const { describeTree, writeTree } = require(${JSON.stringify(require.resolve('../support/tree'))})
      const [source, out] = process.argv.slice(1)
      writeTree(out, ${JSON.stringify(oldFiles)})
      require(${LIBRARY}).extract(source, out).catch((error) => console.log(JSON.stringify([error, describeTree(out)])))`
    return JSON.parse(mounted(process.execPath, '-e', script, scratch('source'), scratch('out')).stdout)
  }

  it('merges into what is there, read-only files too', async () => {
    chmodSync(scratch('out/a.txt'), 0o444)
    writeTree(scratch('expected'), { ...oldFiles, ...newFiles })
    assert.deepEqual(await extract(packed, scratch('out')), { files: 4, bytes: 2_000_015, skipped: [] })
    assert.deepEqual(describeTree(scratch('out')), describeTree(scratch('expected')))
  })

  it('on damage anywhere, even after the last file', async () => {
    for (const threads of [1, 2]) {
      for (const position of [packed.length >> 1, -26, -1]) {
        await assertUndone(
          withBitFlipped(packed, position),
          { threads },
          { code: /^ERR_(CORRUPT_DATA|CHECKSUM_MISMATCH)$/ },
        )
      }
      await assertUndone(packed.subarray(0, -1), { threads }, { code: 'ERR_TRUNCATED', operation: 'extract' })
    }
  })

  it('on a wrong sha256, of bytes, a file or a stream', async () => {
    writeFileSync(scratch('source'), packed)
    const sources = [() => packed, () => scratch('source'), () => Readable.from(inPieces(packed, [10_000]))]
    for (const source of sources)
      await assertUndone(source(), { sha256: 'ab'.repeat(32) }, { code: 'ERR_CHECKSUM_MISMATCH' })
    const sha256 = createHash('sha256').update(packed).digest('hex').toUpperCase()
    for (const source of sources) assert.equal((await extract(source(), scratch('good'), { sha256 })).files, 4)
  })

  it('on an abort: before, while the source stalls, and at the last progress', async () => {
    const aborted = { name: 'AbortError', code: 'ABORT_ERR' }
    await assertUndone(packed, { signal: AbortSignal.abort() }, aborted)
    for (const [source, isTime] of [
      [stalled(), ({ bytes }) => bytes > 0],
      [packed, ({ bytes, totalBytes }) => bytes === totalBytes],
    ]) {
      const controller = new AbortController()
      await assertUndone(
        source,
        { signal: controller.signal, onProgress: (progress) => isTime(progress) && controller.abort() },
        aborted,
      )
    }
    const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) }
    const controller = new AbortController()
    setTimeout(() => controller.abort(), 20)
    await assertUndone(silent, { signal: controller.signal }, aborted)
  })

  it("on the caller's own errors, which come back as they are", async () => {
    const failure = new Error('mine')
    const fail = () => assert.fail(failure)
    async function* broken() {
      yield packed.subarray(0, 100_000)
      fail()
    }
    const isMine = (error) => error === failure
    await assertUndone(broken(), {}, isMine)
    await assertUndone(packed, { onProgress: fail }, isMine)
    await assertUndone(packed, { filter: ({ path }) => path !== 'z.txt' || fail() }, isMine)
  })

  it('on a refusal while the source stalls', async () => {
    await assertUndone(stalled(), { maxEntries: 2 }, { code: 'ERR_LIMIT_EXCEEDED', message: /maxEntries/ })
    async function* failingLate() {
      const late = toTarXz([
        { path: 'big', content: mixedBytes(1_000_000) },
        { path: '../out' },
        { path: 'more', content: mixedBytes(100_000, 2) },
      ])
      yield late.subarray(0, -1000)
      await new Promise(() => {})
    }
    await assertUndone(failingLate(), { threads: 2 }, { code: 'ERR_UNSAFE_PATH' })
  })

  it('on a limit', async () => {
    await assertUndone(packed, { maxOutputSize: 2_000_014 }, { code: 'ERR_LIMIT_EXCEEDED', message: /maxOutputSize/ })
    await assertUndone(packed, { memoryLimit: 100_000 }, { code: 'ERR_LIMIT_EXCEEDED', message: /memoryLimit/ })
    assert.equal((await extract(packed, scratch('exact'), { maxOutputSize: 2_000_015, maxEntries: 4 })).files, 4)
  })

  it('on something in the way', async () => {
    await assertUndone(packed, { overwrite: false }, { code: 'EEXIST' })
    await assertUndone(
      toTarXz([{ path: 'a.txt' }, { path: 'sub' }]),
      {},
      { code: 'EISDIR', path: scratch('out', 'sub') },
    )
    await assertUndone(toTarXz([{ path: 'a.txt' }, { path: 'z.txt/below' }]), {}, { code: 'EEXIST' })
    await assert.rejects(extract(packed, scratch('out/a.txt')), { code: 'ENOTDIR' })
  })

  it('on a full disk', function () {
    const [error, left] = extractWithMount(this, scratch('out'), '1m')
    assert.deepEqual([error.code, error.osCode, error.path], ['ENOSPC', 28, scratch('out/fresh/big.bin')])
    assert.deepEqual(left, asItWas)
  })

  it('when a move fails after others were made', function () {
    // Staged files cannot be renamed onto another volume.
    const [error, left] = extractWithMount(this, scratch('out/sub'), '1m')
    assert.equal(error.code, 'EXDEV')
    assert.deepEqual(left, asItWas)
  })

  it('when the last file is locked', async function () {
    if (!isWindows) skip(this, 'only Windows locks files')
    const unlock = require('../support/win32').lockFile(scratch('out/z.txt'))
    const isInUse = ({ code, path, processes }) => {
      assert.deepEqual([code, path, Array.isArray(processes)], ['ERR_FILE_IN_USE', scratch('out', 'z.txt'), true])
      return true
    }
    await assertUndone(packed, { retries: 1, retryDelay: 10 }, isInUse).finally(unlock)
  })

  it('removes the folders that it made', async () => {
    mkdirSync(scratch('parent'))
    await assert.rejects(extract(packed.subarray(0, -1), scratch('parent/a/b/c')), { code: 'ERR_TRUNCATED' })
    assert.deepEqual(readdirSync(scratch('parent')), [])
  })

  for (const [ending, action] of [
    ['process.exit', 'process.exit(7)'],
    ['a kill', 'console.log()'],
  ]) {
    it(`touches no file before ${ending} in mid-job`, async () => {
      writeFileSync(scratch('half'), packed.subarray(0, packed.length >> 1))
      const script = `
        async function* stalled() { yield require('node:fs').readFileSync(process.argv[1]); await new Promise(() => {}) }
        require(${LIBRARY}).extract(stalled(), process.argv[2], { onProgress: ({ bytes }) => bytes > 1e5 && ${action} })`
      const child = spawn(process.execPath, ['-e', script, scratch('half'), scratch('out')])
      child.stdout.once('data', () => child.kill('SIGKILL'))
      const [status] = await once(child, 'exit')
      const left = Object.entries(describeTree(scratch('out')))
      assert.equal(status === 7, ending === 'process.exit')
      assert.deepEqual(
        Object.fromEntries(status === 7 ? left : left.filter(([path]) => !path.startsWith('_in'))),
        asItWas,
      )
    })
  }
})
