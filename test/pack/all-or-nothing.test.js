const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const { setTimeout: delay } = require('node:timers/promises')
const { Worker } = require('node:worker_threads')
const { pack } = require('../..')
const { Output } = require('../../dist/archive/pack/output')
const { useHolders } = require('../support/holding')
const { mixedBytes, randomBytes } = require('../support/random')
const { isWindows, skip } = require('../support/tools')
const { describeTree, writeTree } = require('../support/tree')
const { needUnelevated } = require('../support/unelevated')
const { useVolume } = require('../support/volumes')
const { formats, needUnix, pathsOf } = require('./support')

const LIBRARY = JSON.stringify(require.resolve('../..'))

describe('pack is all or nothing', () => {
  const { hold } = useHolders()
  const { at, mount } = useVolume()

  /** Packs over an old archive, which must stay, and alone. */
  async function assertFails(source, format, options, expected) {
    writeTree(at('out'), { [`a.${format}`]: 'old' })
    await assert.rejects(pack(source, at('out', `a.${format}`), options), expected)
    assert.deepEqual(describeTree(at('out')), { [`a.${format}`]: 'old' })
    fs.rmSync(at('out', `a.${format}`))
  }

  it('replaces an old archive, and makes the folders for a new one', async () => {
    for (const path of ['first', 'second']) await pack([{ path }], at('new/folder/a.7z'))
    assert.deepEqual(await pathsOf(at('new/folder/a.7z')), ['second'])
    assert.deepEqual(fs.readdirSync(at('new/folder')), ['a.7z'])
  })

  const changes = {
    grows: (path) => fs.appendFileSync(path, 'more'),
    shrinks: (path) => fs.truncateSync(path, 2),
    'is rewritten with the same size': (path) => fs.writeFileSync(path, 'CONTENT'),
    'becomes a folder': (path) => [fs.rmSync(path), fs.mkdirSync(path)],
    vanishes: (path) => fs.rmSync(path),
    'was empty and grows': (path) => fs.appendFileSync(path, 'more'),
    ...(!isWindows && {
      'is swapped for a link': (path) => [fs.renameSync(path, at('moved')), fs.symlinkSync(at('moved'), path)],
      'is rewritten and gets its time back': (path) => [
        fs.writeFileSync(path, 'CONTENT'),
        fs.utimesSync(path, 1e9, 1e9),
      ],
    }),
  }
  for (const [what, change] of Object.entries(changes)) {
    it(`names a file that ${what} after the walk`, async () => {
      for (const format of formats) {
        const [, path] = writeTree(at(format), { a: 'a', b: what.includes('empty') ? '' : 'content' })
        fs.utimesSync(path, 1e9, 1e9)
        // The clock of a file system may tick as slowly as this.
        if (what.includes('time')) await delay(20)
        const filter = (entry) => entry.path !== 'b' || [change(path)]
        await assertFails(
          at(format),
          format,
          { filter },
          { code: what === 'vanishes' ? 'ENOENT' : 'ERR_FILE_CHANGED', path },
        )
      }
    })
  }

  it('names a file that changes in a part that was read already', async () => {
    const [path] = writeTree(at('in'), { large: mixedBytes(3 << 20) })
    fs.utimesSync(path, 1e9, 1e9)
    const { read } = Output.prototype
    Output.prototype.read = async function (size) {
      Output.prototype.read = read
      const bytes = await this.read(size)
      fs.writeFileSync(path, 'start', { flag: 'r+' })
      return bytes
    }
    try {
      await assertFails(at('in'), 'zip', { level: 1 }, { code: 'ERR_FILE_CHANGED', path })
    } finally {
      Output.prototype.read = read
    }
  })

  it('names a file that holds more than its size says', async function () {
    if (process.platform !== 'linux') skip(this, 'needs /proc')
    await assertFails(
      [{ path: 'a', source: '/proc/version' }],
      '7z',
      {},
      { code: 'ERR_FILE_CHANGED', path: '/proc/version' },
    )
  })

  it('names an entry whose bytes are detached', async () => {
    const data = new Uint8Array(100)
    const filter = () => [structuredClone(data, { transfer: [data.buffer] })]
    await assertFails([{ path: 'a', data, mode: 0o644 }], 'tar', { filter }, { code: 'ERR_FILE_CHANGED', path: 'a' })
  })

  it('names a source, a stub or a destination that will not do', async () => {
    const [file] = writeTree(at(), { file: '' })
    await assertFails(at('missing'), '7z', {}, { code: 'ENOENT', path: at('missing') })
    await assertFails(file, '7z', {}, { code: 'ENOTDIR', path: file })
    await assertFails([], '7z', { stub: at('missing') }, { code: 'ENOENT', path: at('missing') })
    await assertFails([], '7z', { stub: at() }, { code: 'EISDIR', path: at() })
    await assert.rejects(pack([], at('out'), { format: 'tar' }), { code: 'EISDIR', path: at('out') })
    await assert.rejects(
      pack([], at('file', 'a.7z')),
      ({ path, message }) => path === at('file', 'a.7z') && !/inno-native-\w+\.new/.test(message),
    )
  })

  it('never replaces a file that it was given as a source or as the stub', async () => {
    writeTree(at('out'), { 'a.7z': 'the only copy' })
    const [path, code] = [at('out', 'a.7z'), 'ERR_INVALID_ARG_VALUE']
    await assert.rejects(pack([{ path: 'a', source: path }], path), { code, message: /a source/ })
    await assert.rejects(pack([], path, { stub: path }), { code, message: /the stub/ })
    if (!isWindows) {
      fs.symlinkSync(path, at('link'))
      await assert.rejects(pack([{ path: 'a', source: at('link') }], path), { code })
    }
    assert.deepEqual(describeTree(at('out')), { 'a.7z': 'the only copy' })
  })

  it('refuses a stub that holds an archive, which would hide the new one', async () => {
    await pack([{ path: 'old' }], at('setup'), { stub: Buffer.from('#!/bin/sh\n') })
    for (const stub of [at('setup'), fs.readFileSync(at('setup'))]) {
      await assertFails([], '7z', { stub }, { code: 'ERR_INVALID_ARG_VALUE', message: /7z archive already/ })
    }
  })

  it('names a file that it may not read', async function () {
    needUnix(this)
    const user = needUnelevated(this)
    const home = user.makeFolder(at('home'))
    const [path] = writeTree(home, { 'in/secret': 'x' })
    fs.chmodSync(path, 0o600)
    const work = (inno, folder) => inno.pack(`${folder}/in`, `${folder}/new/folder/a.7z`)
    await assert.rejects(user.call(work, home), { code: 'EACCES', path })
    assert.deepEqual(fs.readdirSync(home), ['in'])
  })

  it('names the destination when the disk is full', async function () {
    const volume = mount('tmpfs') ?? skip(this, 'needs to mount a volume')
    for (const format of formats) {
      const path = volume.at(`a.${format}`)
      fs.writeFileSync(path, 'old')
      const packing = pack([{ path: 'a', data: randomBytes(2 << 20) }], path, { level: 1 })
      await assert.rejects(
        packing,
        (error) => error.code === 'ENOSPC' && error.path === path && error.message.includes(path),
      )
      assert.deepEqual(describeTree(volume.path), { [`a.${format}`]: 'old' })
      fs.rmSync(path)
    }
  })

  it('names the programs that hold the old archive', async function () {
    if (!isWindows) skip(this, 'needs Windows: npm run test:windows')
    const [path] = writeTree(at('out'), { 'a.7z': 'old' })
    const release = hold(path)
    await assert.rejects(
      pack([], path, { retries: 0 }),
      (error) => error.code === 'ERR_FILE_IN_USE' && error.path === path && Array.isArray(error.processes),
    )
    release()
    assert.deepEqual(describeTree(at('out')), { 'a.7z': 'old' })
  })

  it('stays within memoryLimit or fails', async () => {
    const entries = [{ path: 'a', data: Buffer.alloc(4 << 20) }]
    for (const format of ['7z', 'tar.xz']) {
      await assertFails(entries, format, { memoryLimit: 100_000 }, { code: 'ERR_LIMIT_EXCEEDED', limit: 'memoryLimit' })
    }
  })

  it('stops at an abort or at an error of a callback, up to the last report of progress', async () => {
    const entries = [{ path: 'a', data: mixedBytes(100_000) }]
    const own = new Error('own')
    const throwOwn = () => assert.fail(own)
    for (const format of formats) {
      await assertFails(entries, format, { signal: AbortSignal.abort() }, { name: 'AbortError' })
      for (const callback of ['filter', 'onProgress']) {
        const controller = new AbortController()
        const options = { signal: controller.signal, [callback]: () => [controller.abort('why')] }
        await assertFails(entries, format, options, { name: 'AbortError', cause: 'why' })
        await assertFails(entries, format, { [callback]: throwOwn }, (error) => error === own)
      }
    }
  })

  /** A program that calls `stop` once a long call is writing. */
  function packUntil(stop) {
    const [path] = writeTree(at('in'), { large: '' })
    fs.truncateSync(path, 64 << 20)
    return `require(${LIBRARY}).pack(...${JSON.stringify([at('in'), at('new', 'a.7z')])}, { onProgress() { ${stop} } })`
  }

  it('leaves nothing when the process exits', () => {
    assert.equal(spawnSync(process.execPath, ['-e', packUntil('process.exit(7)')]).status, 7)
    assert.deepEqual(fs.readdirSync(at()), ['in'])
  })

  it('leaves nothing when its Worker is terminated', async () => {
    const worker = new Worker(packUntil(`require('node:worker_threads').parentPort.postMessage(0); for (;;);`), {
      eval: true,
    })
    await once(worker, 'message')
    assert.equal(fs.readdirSync(at('new')).length, 1)
    await worker.terminate()
    assert.deepEqual(fs.readdirSync(at()), ['in'])
  })
})
