const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const fc = require('fast-check')
const { hashFile, hashFiles } = require('../..')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { ALGORITHMS, itOffWindows, reference, withEachKernel, writeTree } = require('./support')

const allDigests = (bytes) => Object.fromEntries(ALGORITHMS.map((name) => [name, reference(name, bytes)]))

describe('hashFiles in lanes', () => {
  const READ_SIZES = [65536, 131072, 262144]
  const sizes = [
    ...Array(131).keys(),
    ...READ_SIZES.flatMap((size) => [-65, -9, -8, -1, 0, 1, 56].map((step) => size + step)),
  ]
  let folder, paths, expected
  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'inno-native-test-'))
    const contents = sizes.map((size) => randomBytes(size, size))
    paths = writeTree(folder, { ...contents })
    expected = contents.map(allDigests)
  })
  after(() => rmSync(folder, { recursive: true }))

  withEachKernel(
    [['sha-ni'], ['avx2'], ['avx2', 'sha-ni'], ['avx512'], ['avx512', 'sha-ni'], ['arm-sha', 'arm-sha512']],
    () => {
      it('agrees with node:crypto at all lengths around blocks and reads', async () => {
        assert.deepEqual(await hashFiles(ALGORITHMS, paths, { threads: 1 }), expected)
      })

      it('agrees for any mix of files, algorithms and threads', async () => {
        const picks = fc.array(fc.oneof(fc.nat(sizes.length - 1), fc.integer({ min: 131, max: sizes.length - 1 })), {
          maxLength: 50,
          size: 'max',
        })
        const agrees = async (picked, algorithms, threads) => {
          const actual = await hashFiles(
            algorithms,
            picked.map((index) => paths[index]),
            { threads },
          )
          const wanted = (index) => Object.fromEntries(algorithms.map((name) => [name, expected[index][name]]))
          assert.deepEqual(actual, picked.map(wanted))
        }
        const property = fc.asyncProperty(
          picks,
          fc.subarray(ALGORITHMS, { minLength: 1 }),
          fc.integer({ min: 1, max: 5 }),
          agrees,
        )
        await fc.assert(property, { seed: 1, numRuns: 10 })
      })
    },
  )
})

describe('hashFile and hashFiles', () => {
  const at = useScratch()

  it('gives a string for one algorithm and an object for a list', async () => {
    const bytes = randomBytes(600_000)
    const [path, other] = writeTree(at(), { 'größe 世界.bin': bytes, other: 'other' })
    assert.equal(await hashFile('sha256', path), reference('sha256', bytes))
    assert.deepEqual(await hashFile(ALGORITHMS, path), allDigests(bytes))
    assert.deepEqual(
      await hashFiles('md5', [other, path, other]),
      ['other', bytes, 'other'].map((data) => reference('md5', data)),
    )
    assert.deepEqual(await hashFiles('md5', []), [])
  })

  it('takes a relative path from the working directory at the time of the call', async () => {
    writeTree(at(), { file: 'here' })
    const original = process.cwd()
    process.chdir(at())
    const digest = hashFile('md5', 'file')
    process.chdir(original)
    assert.equal(await digest, reference('md5', 'here'))
  })

  it('reads a path of over 260 characters', async () => {
    const [path] = writeTree(at(), { [`${'d'.repeat(150)}/${'f'.repeat(150)}`]: 'deep' })
    assert.equal(await hashFile('sha1', path), reference('sha1', 'deep'))
  })

  it('keeps the order around huge files, on any number of threads', async () => {
    const bytes = randomBytes(17 << 20)
    const [huge, small] = writeTree(at(), { huge: bytes, small: 'small' })
    const paths = Array.from({ length: 100 }, (_, index) => (index === 1 || index === 99 ? huge : small))
    const digests = { [huge]: reference('sha1', bytes), [small]: reference('sha1', 'small') }
    for (const threads of [1, 2, 8]) {
      assert.deepEqual(
        await hashFiles('sha1', paths, { threads }),
        paths.map((path) => digests[path]),
      )
    }
  })

  it('names the file that is missing', async () => {
    const [present] = writeTree(at(), { present: '' })
    const failure = { name: 'InnoNativeError', code: 'ENOENT', path: at('gone'), osCode: 2, message: /gone/ }
    await assert.rejects(hashFile('md5', at('gone')), { ...failure, operation: 'hashFile' })
    await assert.rejects(hashFiles('md5', [present, at('gone'), present]), { ...failure, operation: 'hashFiles' })
  })

  it('refuses a directory', () => assert.rejects(hashFile('md5', at()), { code: 'EISDIR', path: at() }))

  itOffWindows('refuses a FIFO and an endless device at once, and follows a link', async () => {
    execFileSync('mkfifo', [at('fifo')])
    for (const path of [at('fifo'), '/dev/zero']) await assert.rejects(hashFile('md5', path), { code: 'EINVAL', path })
    symlinkSync(writeTree(at(), { file: 'target' })[0], at('link'))
    assert.equal(await hashFile('md5', at('link')), reference('md5', 'target'))
  })

  itOffWindows('reads a file that misstates its size to its end', async function () {
    if (!existsSync('/proc/version')) this.skip()
    assert.equal(await hashFile('md5', '/proc/version'), reference('md5', readFileSync('/proc/version')))
  })

  it('ends its progress at the total, counting each byte once', async () => {
    const paths = writeTree(at(), { a: randomBytes(300_000), b: 'four' })
    const reports = []
    await hashFiles(ALGORITHMS, paths, { onProgress: (progress) => reports.push(progress) })
    const { bytes, totalBytes, path } = reports.at(-1)
    assert.deepEqual([bytes, totalBytes], [300_004, 300_004])
    assert.ok(paths.includes(path))
  })

  it('rejects wrong arguments', async () => {
    await assert.rejects(hashFile('sha384', 'a'), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(hashFile([], 'a'), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(hashFile('md5', 'a\0b'), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(hashFiles('md5', 'a'), { code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(hashFiles('md5', ['a', 7]), { code: 'ERR_INVALID_ARG_TYPE', message: /paths\[1\]/ })
    await assert.rejects(hashFiles('md5', ['a'], { threads: 0 }), { code: 'ERR_OUT_OF_RANGE' })
  })
})
