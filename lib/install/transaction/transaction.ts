import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { InnoNativeError, throwIfAborted, toPublicError } from '../../core/errors'
import { isElevated } from '../../system'
import { attributeBits } from '../flags'
import { ENTRIES_PER_RECORD } from '../journal/journal'
import { Ledger } from '../journal/ledger'
import type { Begin, Item, RestartOperation, Step } from '../journal/records'
import { change, chunksOf, flush, setAttributes, type Change } from '../native-files'
import { createProtected } from '../native-windows'
import { below, onWindows, quoted, samePath, STATE_FOLDER } from '../paths'
import { seam } from '../seam'
import { messageOf, unabortable, type Settings } from '../settings'
import type { Home } from './home'
import { cleanUp, flushEffects, rollBack, scheduleForRestart, systemSteps } from './settle'
import type { FileStep } from './undo-files'

/** It only has to differ from the other ids in one folder: a scratch folder is never taken over if it exists. */
export const newTransactionId = (): string =>
  Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, '0')

/** Where a transaction keeps new and old files on their way into and out of the folder `anchor`. */
const scratchFolder = (root: string, anchor: string, id: string): string =>
  samePath(anchor, root) ? join(root, STATE_FOLDER, id) : join(anchor, `${STATE_FOLDER}-${id}`)

function changeFor(step: FileStep): Change {
  if (step.op === 'mkdir') return { kind: 'make-folder', path: step.path }
  if (step.op === 'remove') return { kind: 'move', from: step.path, path: step.aside }
  if (step.op === 'add') return { kind: 'move', from: step.staged, path: step.path }
  return { kind: 'replace', from: step.staged, path: step.path, aside: step.aside }
}

/** Changes to the machine that all stay or are all undone. Each is in the journal, flushed, before it is made. */
export class Transaction {
  readonly settings: Settings
  /** Folders to remove after the commit, if they are empty then. */
  readonly prune: string[] = []
  /** Scheduled after the commit, since Windows has no call to take one back. */
  readonly onRestart: RestartOperation[] = []
  /** The commit empties the ledger before it adds its own items. */
  clearsLedger = false
  readonly #added = new Ledger()
  readonly #dropped = new Ledger()
  readonly #scratch = new Map<string, string>()
  #names = 0

  constructor(
    private readonly home: Home,
    readonly id: string,
  ) {
    this.settings = home.settings
  }

  /** Makes a scratch folder in each of `anchors`, which also proves that they can be written. Call before `intend`. */
  async openScratch(anchors: Iterable<string>): Promise<void> {
    const fresh = [...new Set(anchors)].filter((anchor) => !this.#scratch.has(anchor))
    if (fresh.length === 0) return
    const folders = fresh.map((anchor) => scratchFolder(this.home.root, anchor, this.id))
    await this.home.journal.append({ type: 'scratch', folders })
    for (const [index, folder] of folders.entries()) {
      seam.onStep?.(`make-scratch ${folder}`)
      // On Windows it keeps inherited rights, which the files that move out of it must have.
      mkdirSync(folder, 0o700)
      if (onWindows) setAttributes(folder, attributeBits.hidden)
      this.#scratch.set(fresh[index]!, folder)
    }
    await flush([], [...fresh, this.home.state], this.settings)
  }

  /** Makes a folder that goes with the scratch folders, and that ordinary users cannot write. Call before `intend`. */
  async openTemporary(folder: string): Promise<void> {
    await this.home.journal.append({ type: 'scratch', folders: [folder] })
    if (onWindows && isElevated()) createProtected(folder, true)
    else mkdirSync(folder, 0o700)
  }

  scratchOf(anchor: string): string {
    return this.#scratch.get(anchor)!
  }

  /** A name in the scratch folder of `anchor` that nothing else uses. */
  privateName(anchor: string): string {
    return below(this.scratchOf(anchor), (this.#names++).toString(36).padStart(4, '0'))
  }

  async intend(steps: readonly Step[]): Promise<void> {
    for (const chunk of chunksOf(steps, ENTRIES_PER_RECORD)) {
      throwIfAborted(this.settings.signal)
      await this.home.journal.append({ type: 'steps', steps: chunk })
    }
  }

  /** Carries out file steps that were intended. */
  apply(steps: readonly FileStep[]): Promise<void> {
    return change(steps.map(changeFor), this.settings)
  }

  async perform(steps: readonly FileStep[]): Promise<void> {
    await this.intend(steps)
    await this.apply(steps)
  }

  /** The ledger's item with the identity of `like`, as it would be after a commit. */
  recall<T extends Item>(like: T): T | undefined {
    return this.#added.find(like) ?? (this.#dropped.find(like) ? undefined : this.home.journal.ledger.find(like))
  }

  remember(item: Item): void {
    this.#added.add(item)
  }

  forget(item: Item): void {
    this.#added.drop(item)
    if (this.home.journal.ledger.find(item)) this.#dropped.add(item)
  }

  async commit(): Promise<void> {
    const { journal } = this.home
    await flushEffects(journal.unfinished!.steps, this.settings)
    for (const drop of chunksOf(this.#dropped.items(), ENTRIES_PER_RECORD)) {
      await journal.append({ type: 'items', drop, add: [] })
    }
    for (const add of chunksOf(this.#added.items(), ENTRIES_PER_RECORD)) {
      await journal.append({ type: 'items', drop: [], add })
    }
    throwIfAborted(this.settings.signal)
    await journal.append({ type: 'commit', clear: this.clearsLedger, prune: this.prune, onRestart: this.onRestart })
  }
}

function rollbackFailure(home: Home, cause: unknown, obstacle: unknown): InnoNativeError {
  const { operation } = home.settings
  const message =
    `${messageOf(cause)}. The rollback then stopped: ${messageOf(obstacle)}. ` +
    `Nothing is lost; recover(${quoted(home.root)}) goes on with it`
  const details = { operation, path: home.root, cause: toPublicError(cause, operation) }
  return new InnoNativeError('ERR_ROLLBACK_FAILED', message, details)
}

/** Commits if `work` resolves, and otherwise rolls back. */
export async function transact<T>(home: Home, id: string, work: (transaction: Transaction) => Promise<T>): Promise<T> {
  const { journal, settings } = home
  const time = new Date().toISOString()
  const begin: Begin = { type: 'begin', id, operation: settings.operation, time, dir: home.realPath }
  await journal.append({ ...begin, created: home.created }).catch(async (error) => {
    // If this fails too, the next call finds an empty transaction to roll back.
    await journal.dropTail().catch(() => {})
    throw error
  })
  const current = journal.unfinished!
  const { steps } = current
  let result: T
  try {
    await home.dropMarkers()
    const transaction = new Transaction(home, id)
    result = await work(transaction)
    await transaction.commit()
  } catch (error) {
    await rollBack(home, current, false).catch((obstacle) => {
      throw rollbackFailure(home, error, obstacle)
    })
    throw error
  }
  await scheduleForRestart(home, current)
  try {
    await cleanUp(home, current)
    if (journal.ledger.app && journal.isBloated) await journal.compact(begin)
  } catch (error) {
    // The change stands, and the next call in this folder tidies up.
    settings.log?.(`Could not tidy up: ${messageOf(error)}`)
  }
  if (onWindows) await systemSteps().announce(steps, unabortable(settings))
  return result
}
