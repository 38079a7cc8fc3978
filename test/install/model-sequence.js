// Takes the model and a real folder through one seeded sequence of actions, and compares them after each.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { posix } = require('node:path')
const { findInstallation, readInstallation, recover, verifyInstallation } = require('../..')
const { seam } = require('../../dist/core/seam')
const { useScratch } = require('../support/scratch')
const { fail } = require('./faults')
const { Model, withFoldersAbove } = require('./model')
const { Actions, HOST, PLUG_IN } = require('./model-actions')
const { Machine } = require('./model-machine')
const { atStep } = require('./scenario')

const ACTIONS_PER_SEQUENCE = 12

const settled = (promise) =>
  promise.then(
    (result) => ({ result }),
    (error) => ({ error }),
  )

/** Gives whether a list of what is installed was hit. The last record is spared, since damage there passes for a cut. */
function flipByte(journal, fraction) {
  const bytes = fs.readFileSync(journal)
  const [first, last] = [bytes.indexOf('\n') + 1, bytes.lastIndexOf('\n', -2)]
  const offset = first + Math.floor(fraction * (last - first))
  bytes[offset] ^= 1
  fs.writeFileSync(journal, bytes)
  return /"items"|"drop"/.test(bytes.toString('latin1', bytes.lastIndexOf('\n', offset), bytes.indexOf('\n', offset)))
}

class Sequence {
  model = new Model()
  /** What a repair could not salvage is unknown, so the model cannot go on. */
  isOver = false

  constructor(base) {
    this.machine = new Machine(base)
  }

  #summaryOf(installation) {
    if (!installation) return undefined
    const { appId, appVersion, dir, components } = installation
    return { appId, appVersion, dir: this.machine.relative([dir])[0], components }
  }

  #checkResult(result, expected, { appId }, damaged) {
    const { machine } = this
    assert.deepEqual({ removed: machine.relative(result.removed) }, { removed: expected.removed.toSorted() })
    if (expected.kept) assert.deepEqual({ kept: machine.relative(result.kept) }, { kept: expected.kept.toSorted() })
    if (expected.files) {
      const files = result.files.map((file) => [
        machine.relative([file.path])[0],
        file.unchanged ? 'unchanged' : file.action,
      ])
      assert.deepEqual(Object.fromEntries(files), expected.files)
      assert.deepEqual(this.#summaryOf(result.previous), expected.previous)
    }
    const due = [...expected.leftOut, ...expected.spared.map((path) => machine.at(path)), ...(damaged ? [damaged] : [])]
    // A file of ours that has made way for a folder, or for a link above it, may be mentioned too.
    const { disk, programs } = this.model
    const isDisplaced = (path) =>
      disk.get(path)?.folder || withFoldersAbove(posix.dirname(path)).some((folder) => disk.get(folder)?.link)
    const displaced = [...(programs.get(appId)?.files.keys() ?? [])].filter(isDisplaced).map((path) => machine.at(path))
    const skipped = result.skipped.map(({ target }) => target).filter((target) => !displaced.includes(target))
    assert.deepEqual({ skipped: skipped.toSorted() }, { skipped: due.toSorted() })
  }

  #checkEnding({ result, error }, expected, action, damaged) {
    if (expected.refusals.length > 0) {
      if (!expected.refusals.includes(error?.code)) throw error ?? new Error(`Expected ${expected.refusals}`)
    } else if (error) {
      throw error
    } else {
      this.#checkResult(result, expected, action, damaged)
    }
  }

  async #checkMachine() {
    const { model, machine } = this
    const { dir } = model
    assert.deepEqual(machine.read(dir), Object.fromEntries(model.disk))
    const count = (name) => [...model.programs.values()].filter((program) => program[name]).length
    const [journals, receipts] = [count('hasJournal'), count('hasReceipt')]
    assert.deepEqual(machine.countRecords(dir), { hasState: journals > 0, journals, receipts })
    for (const appId of [HOST, PLUG_IN]) {
      const { hasJournal, hasReceipt } = model.programs.get(appId) ?? {}
      const read = this.#summaryOf(await readInstallation(machine.at(dir), { appId }))
      const found = this.#summaryOf(await findInstallation(appId))
      const known = model.describe(appId)
      assert.deepEqual({ read, found }, { read: hasJournal ? known : undefined, found: hasReceipt ? known : undefined })
      if (!hasJournal) continue
      const [missing, changed] = Object.values(model.verify(appId)).map((paths) =>
        paths.map((path) => posix.relative(`/${dir}`, `/${path}`)).toSorted(),
      )
      const ok = missing.length + changed.length === 0
      assert.deepEqual(await verifyInstallation(machine.at(dir), { appId }), { ok, missing, changed })
    }
  }

  /** Gives how the call ended, with `isInterrupted` if the fault stopped it, and then `isCompleted` by `recover`. */
  async #callWithFault(call, { fault, step }, dir) {
    const controller = new AbortController()
    const steps = atStep(step, fault === 'abort' ? () => controller.abort() : fail, fault === 'lasting error')
    const ending = await settled(call({ signal: controller.signal }))
    seam.onStep = undefined
    if (steps.length <= step) return ending
    const isCompleted = (await recover(this.machine.at(dir))) === 'completed'
    const isInterrupted = ['EIO', 'ABORT_ERR', 'ERR_ROLLBACK_FAILED'].includes(ending.error?.code)
    // Only a commit that could be neither flushed nor taken back may stand after an error.
    if (isInterrupted && isCompleted) assert.deepEqual([fault, steps[step]], ['lasting error', 'sync commit'])
    // A fault in the rollback of a refusal leaves a note of the scratch folder in the journal.
    return { ...ending, isInterrupted, isCompleted, mayHaveNote: !isInterrupted }
  }

  /** With a part of the list lost, ours may stay behind or be in the way. The user's files must survive all the same. */
  async #repairWithLoss(call, action, next, expected, damaged) {
    this.isOver = true
    const { result, error } = await settled(call({ repair: true, ...(expected.kept && { removeChanged: false }) }))
    if (error && !(action.call === 'install' && ['EISDIR', 'ENOTDIR', 'EACCES'].includes(error.code))) throw error
    if (result) assert.ok(result.skipped.some(({ target }) => target === damaged))
    const disk = this.machine.read(next.dir)
    for (const [path, node] of (error ? this.model : next).disk) {
      if (node.text?.startsWith("the user's")) assert.deepEqual({ [path]: disk[path] }, { [path]: node })
    }
  }

  async #call(action) {
    const { machine } = this
    const mayDamage = action.flipAt !== undefined && this.model.programs.get(action.appId)?.hasJournal
    const next = this.model.copy()
    next.dir = action.dir ?? next.dir
    this.model.dir ??= next.dir
    const expected = next[action.call](action, mayDamage)
    const call = machine.prepare(action, next.dir)
    const damaged = mayDamage && expected.refusals.length === 0 && machine.journalOf(action.appId, next.dir)
    const isLossy = damaged && flipByte(damaged, action.flipAt)
    const before = machine.exactState()

    if (damaged) {
      await assert.rejects(call(), { code: 'ERR_CORRUPT_DATA', message: /repair/ })
      assert.deepEqual(machine.exactState(), before)
    }
    if (isLossy) return this.#repairWithLoss(call, action, next, expected, damaged)
    const options = { repair: Boolean(damaged) }
    if (action.dryRun) {
      this.#checkEnding(await settled(call({ ...options, dryRun: true })), expected, action, damaged)
      assert.deepEqual(machine.exactState(), before)
    }
    const ending = await (action.fault ? this.#callWithFault(call, action, next.dir) : settled(call(options)))
    if (!ending.isInterrupted) this.#checkEnding(ending, expected, action, damaged)
    if (ending.result || ending.isCompleted) this.model = next
    else if (!ending.mayHaveNote) assert.deepEqual(machine.exactState(), before)
  }

  async take(action) {
    if (action.call) await this.#call(action)
    else this.machine.actAsUser(action)
    if (action.user === 'write') this.model.disk.set(action.path, action.node)
    if (action.user === 'delete') this.model.delete(action.path)
    if (!this.isOver) await this.#checkMachine()
  }
}

async function runSequence(base, seed) {
  const [sequence, actions, taken] = [new Sequence(base), new Actions(seed), []]
  try {
    while (!sequence.isOver && (taken.length < ACTIONS_PER_SEQUENCE || sequence.model.programs.size > 0)) {
      const { model } = sequence
      const [first] = model.programs.keys()
      taken.push(taken.length < ACTIONS_PER_SEQUENCE ? actions.next(model) : actions.uninstall(model, first))
      await sequence.take(taken.at(-1))
    }
  } catch (cause) {
    const lines = taken.map((action) => JSON.stringify(action)).join('\n')
    throw new Error(`Seed ${seed} fails at the last of these actions:\n${lines}\n${cause.message}`, { cause })
  }
}

/** A test for each seed, so that `--grep "seed 7$"` repeats one. */
function describeSequences(firstSeed, count) {
  const at = useScratch()
  for (let seed = firstSeed; seed < firstSeed + count; seed++)
    it(`agrees with the model for seed ${seed}`, () => runSequence(at(), seed))
}

module.exports = { describeSequences }
