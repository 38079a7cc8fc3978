const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const { dirname } = require('node:path')
const { Worker } = require('node:worker_threads')
const { install, recover, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { fail } = require('./faults')
const { assertRefused, everythingIn, planFor, readTree, writeTree } = require('./support')

const library = JSON.stringify(require.resolve('../..'))

describe('recover', () => {
  const at = useScratch()
  afterEach(() => (seam.onStep = undefined))
  const old = { replaced: 'old', 'lib/file': 'old' }
  const planOf = (name, files, rest) =>
    planFor(at('app'), { files: [everythingIn(writeTree(at(name), files))], ...rest })
  const upgrade = () =>
    planOf(
      'two',
      { replaced: 'new', added: 'new', 'lib/file': 'new', 'fresh/file': 'new' },
      {
        installDelete: [{ type: 'filesandordirs', name: '{app}/lib' }],
      },
    )

  /** Leaves the upgrade as a process would that died before this step. */
  async function interruptedAt(pattern) {
    await install(planOf('one', old))
    let isDead = false
    seam.onStep = (step) => (isDead ||= pattern.test(step)) && fail(step)
    await install(upgrade()).catch(() => {})
    seam.onStep = undefined
  }

  it('finds nothing to do in a folder that is clean, empty or missing, and creates nothing', async () => {
    await install(planOf('one', old))
    for (const dir of [at('app'), at('one'), at('missing', 'app')]) assert.equal(await recover(dir), 'clean')
    assert.deepEqual(fs.readdirSync(at()), ['app', 'one'])
  })

  it('says whether it rolled back or completed', async () => {
    await interruptedAt(/^write commit/)
    await assert.rejects(install(upgrade(), { dryRun: true }), { code: 'EBUSY', message: /recover/ })
    assert.deepEqual([await recover(at('app')), readTree(at('app'))], ['rolled-back', old])
    await interruptedAt(/^remove-tree/)
    assert.deepEqual([await recover(at('app')), readTree(at('app'))], ['completed', readTree(at('two'))])
  })

  it('comes first in install, even before a check, and in uninstall', async () => {
    await interruptedAt(/^write commit/)
    let seen
    await install(planFor(at('app'), { dirs: [{ name: '{app}', check: () => (seen = readTree(at('app'))) }] }))
    assert.deepEqual(seen, old)
    await interruptedAt(/^write commit/)
    await uninstall(at('app'))
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('keeps what the user wrote between the crash and the recovery', async () => {
    await interruptedAt(/^write commit/)
    writeTree(at('app'), { replaced: 'edit 1', added: 'edit 2', 'fresh/mine': 'mine', 'lib/mine': 'mine too' })
    await recover(at('app'))
    assert.deepEqual(readTree(at('app')), {
      ...old,
      'replaced.recovered': 'edit 1',
      'added.recovered': 'edit 2',
      'fresh/mine': 'mine',
      'lib.recovered/mine': 'mine too',
    })
  })

  it('leaves alone a file that appeared where one was yet to be installed', async () => {
    await interruptedAt(/^move .*added$/)
    writeTree(at('app'), { added: 'mine' })
    await recover(at('app'))
    assert.deepEqual(readTree(at('app')), { ...old, added: 'mine' })
  })

  it('restores old files whose new versions the user has deleted', async () => {
    await interruptedAt(/^write commit/)
    for (const name of ['replaced', 'added', 'lib']) fs.rmSync(at('app', name), { recursive: true })
    await recover(at('app'))
    assert.deepEqual(readTree(at('app')), old)
  })

  for (const [how, setAside] of [
    ['renamed', fs.renameSync],
    ['linked', fs.linkSync],
  ]) {
    it(`restores a file that a replacement had ${how} aside when it was cut off`, async () => {
      await interruptedAt(/^replace /)
      const [, aside] = /"op":"replace"[^}]*"aside":"([^"]*)"/.exec(
        fs.readFileSync(at('app', '.inno-native', 'journal'), 'utf8'),
      )
      setAside(at('app', 'replaced'), at('app', aside))
      await recover(at('app'))
      assert.deepEqual(readTree(at('app')), old)
    })
  }

  it('takes no file away if the scratch folder has been deleted', async () => {
    await interruptedAt(/^move .*added$/)
    writeTree(at('app'), { added: 'mine' })
    const [scratch] = fs.readdirSync(at('app', '.inno-native')).filter((name) => name !== 'journal')
    fs.rmSync(at('app', '.inno-native', scratch), { recursive: true })
    await recover(at('app'))
    assert.deepEqual([readTree(at('app')).added, readTree(at('app')).replaced], ['mine', 'old'])
  })

  it('rolls back when a hook throws, and fails with that very error', async () => {
    await install(planOf('one', old))
    const error = new Error('No')
    const plan = {
      ...upgrade(),
      ini: [{ filename: '{app}/i', section: 's', key: 'k', value: '', afterInstall: () => Promise.reject(error) }],
    }
    await assertRefused(
      at('app'),
      () => install(plan, { onLog: fail }),
      (thrown) => thrown === error,
    )
  })

  it('flushes in the order that a power cut needs', async () => {
    await install(planOf('one', old))
    const steps = []
    seam.onStep = (step) => steps.push(step)
    await install({ ...upgrade(), installDelete: [] })
    const letters = {
      copy: 'c',
      flush: 'F',
      'sync steps': 'S',
      'make-folder': 'm',
      move: 'm',
      replace: 'm',
      'sync commit': 'C',
      'remove-tree': 'x',
    }
    const order = steps.map((step) => letters[step] ?? letters[step.split(' ')[0]] ?? '').join('')
    // New data, then the intent, then the moves, then their folders, then the commit, and only then the old files go.
    assert.match(order, /cFS+m+FCx+$/)
    const lastFlush = steps.findLast((step) => step.startsWith('flush'))
    for (const name of ['replaced', 'lib/file', 'fresh/file']) assert.ok(lastFlush.includes(dirname(at('app', name))))
  })
})

describe('two installations into one folder', () => {
  const at = useScratch()
  const treeOf = (text) =>
    Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`d${index % 3}/f${index}`, text]))
  const planOf = (text) => planFor(at('new', 'app'), { files: [everythingIn(writeTree(at(text), treeOf(text)))] })
  /** Installs, and stays in a hook once it has said so. With nothing to resolve it, the call and its lock would be collected. */
  const holder = (say) => `
    const plan = ${JSON.stringify(planOf('held'))}
    plan.files[0].afterInstall = () => new Promise((resolve) => { ${say}; setTimeout(resolve, 2 ** 30) })
    require(${library}).install(plan)`

  it('take turns', async () => {
    await Promise.all(['a', 'b', 'c'].map((text) => install(planOf(text), { retries: 60 })))
    assert.equal(new Set(Object.values(readTree(at('new', 'app')))).size, 1)
    await uninstall(at('new', 'app'))
    assert.equal(fs.existsSync(at('new')), false)
  })

  it('exclude each other across processes, until the holder is killed', async () => {
    const child = spawn(
      process.execPath,
      ['--expose-gc', '-e', holder('setTimeout(() => { gc(); setTimeout(console.log, 50) })')],
      { stdio: ['ignore', 'pipe', 'ignore'] },
    )
    try {
      await once(child.stdout, 'data')
      const impatient = { retries: 1, retryDelay: 10 }
      await assert.rejects(install(planOf('b'), impatient), { code: 'EBUSY', path: at('new', 'app') })
      await assert.rejects(recover(at('new', 'app'), impatient), { code: 'EBUSY' })
      await assert.rejects(uninstall(at('new', 'app'), { signal: AbortSignal.timeout(20) }), { code: 'ABORT_ERR' })
    } finally {
      child.kill('SIGKILL')
    }
    assert.equal(await recover(at('new', 'app'), { retries: 30 }), 'rolled-back')
    assert.equal(fs.existsSync(at('new')), false)
  })

  it('no longer exclude each other once a Worker is terminated', async () => {
    const worker = new Worker(holder("require('node:worker_threads').parentPort.postMessage(0)"), { eval: true })
    await once(worker, 'message')
    await worker.terminate()
    assert.equal(await recover(at('new', 'app')), 'rolled-back')
  })
})
