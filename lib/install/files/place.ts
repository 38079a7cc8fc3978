// Putting staged files in place.
import { basename, dirname } from 'node:path'
import { Pacer } from '../../core/pace'
import { readableDigestsOf } from '../digests'
import { has, type FileFlag } from '../flags'
import type { FileItem } from '../journal/records'
import { examine, findInUse } from '../native-files'
import { below, isInside, onWindows, pathKey, quoted, STATE_FOLDER } from '../paths'
import { applyInBatches, folderSteps, hasHooks, type Planning } from '../planning'
import { hasProperties, propertiesOf, propertySteps, setProperties } from '../properties'
import { failure } from '../settings'
import { inUseError, waitUntilFree } from '../transaction/in-use'
import type { Transaction } from '../transaction/transaction'
import type { FileStep } from '../transaction/undo-files'
import { isInstalled, isReadOnlyBySource, type FileDecisions, type PlannedFile } from './decide'
import { keptByOnlyIfDoesntExist } from './replacement'
import type { UnpackedPayload } from './sources'
import { makeFolders } from './whole-folders'

type Placement = FileStep & { op: 'add' | 'replace' }

const uninstallFlags: readonly FileFlag[] = ['uninsrestartdelete', 'uninsremovereadonly', 'uninsnosharedfileprompt']

const replacements = (files: readonly PlannedFile[]): PlannedFile[] =>
  files.filter((file) => file.exists && isInstalled(file))

function deferToRestart({ result, target }: PlannedFile, planning: Planning): void {
  const { checkSchedulable } = require('../../system/restart') as typeof import('../../system/restart')
  checkSchedulable(planning.settings.operation, target)
  result.action = 'on-restart'
  result.reason += ', and it is in use'
  planning.result.restartRequired = true
}

/** For a dry run. */
export async function noteFilesInUse(files: readonly PlannedFile[], planning: Planning): Promise<void> {
  const busy = new Set(
    await findInUse(
      replacements(files).map(({ target }) => target),
      planning.settings,
    ),
  )
  for (const file of replacements(files).filter(({ target }) => busy.has(target))) {
    if (has(file.entry, 'restartreplace')) deferToRestart(file, planning)
    else file.result.inUse = true
  }
}

class Placer {
  /** The steps that were carried out along with a whole folder. */
  done = new Set<FileStep>()
  /** For each file, the steps that take away its copies waiting for a restart, and the one that places it. */
  readonly #steps = new Map<PlannedFile, { before: FileStep[]; own: Placement }>()

  constructor(
    private readonly planning: Planning,
    private readonly transaction: Transaction,
  ) {}

  #placement(file: PlannedFile, op: Placement['op'], path = file.target): Placement {
    return { op, path, staged: file.staged!, aside: this.transaction.privateName(file.anchor!), sha256: file.sha256 }
  }

  /** One flush of the journal serves all the files, however many hooks come between them. */
  async intend(files: readonly PlannedFile[]): Promise<FileStep[]> {
    const { planning, transaction } = this
    const all: FileStep[] = []
    const superseded = new Set<string>()
    await new Pacer(planning.settings.signal).each(files.filter(isInstalled), (file) => {
      const before: FileStep[] = []
      for (const path of planning.ledger.file(file.target)?.pending ?? []) {
        if (!superseded.has(path) && examine(path))
          before.push({ op: 'remove', path, aside: transaction.privateName(file.anchor!) })
        superseded.add(path)
      }
      const own = this.#placement(file, file.exists ? 'replace' : 'add')
      this.#steps.set(file, { before, own })
      all.push(...before, own)
    })
    await transaction.intend(all)
    return all
  }

  /** The step that was intended is simply never carried out, and so has nothing to undo. */
  async #replan(file: PlannedFile, own: Placement): Promise<void> {
    await this.transaction.intend([own])
    this.#steps.get(file)!.own = own
  }

  #appeared(path: string): Error {
    return failure(
      this.planning.settings,
      'EEXIST',
      `${quoted(path)} has appeared since the installation was planned`,
      path,
    )
  }

  /** A hook may have moved the old file away, or put one there, since the decision was made. */
  async followHooks(files: readonly PlannedFile[]): Promise<void> {
    const seen = new Set<string>()
    for (const file of files.filter(isInstalled)) {
      const found = examine(file.target)
      if (found?.kind === 'folder') throw this.#appeared(file.target)
      const exists = seen.has(pathKey(file.target)) || found !== undefined
      seen.add(pathKey(file.target))
      if (exists === file.exists) continue
      if (!exists) {
        await this.#replan(file, this.#placement(file, 'add'))
      } else if (has(file.entry, 'onlyifdoesntexist')) {
        Object.assign(file.result, { action: 'skipped', reason: keptByOnlyIfDoesntExist.reason })
      } else {
        throw this.#appeared(file.target)
      }
      file.exists = exists
    }
  }

  async handleFilesInUse(files: readonly PlannedFile[]): Promise<void> {
    const { planning, transaction } = this
    const { settings } = planning
    const candidates = replacements(files)
    // As in Setup, there is no point in waiting once a restart is certain.
    const mayNotWait = planning.result.restartRequired && candidates.every(({ entry }) => has(entry, 'restartreplace'))
    const targets = candidates.map(({ target }) => target)
    const busy = new Set(await waitUntilFree(targets, settings, mayNotWait ? 0 : settings.retries))
    for (const file of candidates.filter(({ target }) => busy.has(target))) {
      if (!has(file.entry, 'restartreplace')) throw await inUseError(file.target, settings)
      deferToRestart(file, planning)
      const unique = basename(transaction.privateName(file.anchor!))
      file.pending = below(dirname(file.target), `${STATE_FOLDER}-${transaction.id}-${unique}.pending`)
      await this.#replan(file, this.#placement(file, 'add', file.pending))
      transaction.onRestart.push({ from: file.pending, path: file.target })
    }
  }

  async place(files: readonly PlannedFile[]): Promise<void> {
    const { settings } = this.planning
    await this.transaction.apply(
      files.flatMap((file) => {
        const { before = [], own } = this.#steps.get(file) ?? {}
        return own && isInstalled(file) && !this.done.has(own) ? [...before, own] : before
      }),
    )
    for (const file of files) {
      settings.log?.(`${file.result.action} ${file.target}: ${file.result.reason}`)
      if (isInstalled(file) || !file.exists) continue
      // As in Setup, a file that is kept gets the permissions and the compression, but not the attributes.
      const properties = { ...propertiesOf(file.entry), attribs: undefined }
      if (!hasProperties(properties)) continue
      await this.transaction.intend(propertySteps(file.target, properties))
      await setProperties(file.target, properties, settings)
    }
  }
}

/** What `uninstall` takes for unchanged includes the work of an `afterInstall`, and the old file until a restart. */
async function otherDigests(
  files: readonly PlannedFile[],
  planning: Planning,
): Promise<Map<PlannedFile, string | undefined>> {
  const again = files.filter((file) => isInstalled(file) && (file.entry.afterInstall || file.pending))
  const items = again.map(({ target, source }) => ({ path: target, kind: source.facts.kind }))
  const { signal, threads } = planning.settings
  const digests = await readableDigestsOf(items, { signal, threads })
  return new Map(again.map((file, index) => [file, digests[index]]))
}

async function rememberFiles(
  files: readonly PlannedFile[],
  planning: Planning,
  transaction: Transaction,
): Promise<void> {
  const digests = await otherDigests(files, planning)
  await new Pacer(planning.settings.signal).each(files, (file) => {
    const { entry, target: path, pending } = file
    const isShared = has(entry, 'sharedfile')
    if (has(entry, 'uninsneveruninstall')) return transaction.forget({ kind: 'file', path })
    if (isInstalled(file) ? isInside(planning.temporary, path) : !isShared || !file.exists) return
    const flags = [
      ...uninstallFlags.filter((flag) => has(entry, flag)),
      ...(isReadOnlyBySource(file) ? ['readonly'] : []),
    ]
    const item: FileItem = { kind: 'file', path }
    const other = digests.get(file)
    // Other programs may upgrade a shared file, so its count alone decides.
    if (!isShared) item.sha256 = other && other !== file.sha256 ? [file.sha256!, other] : [file.sha256!]
    if (flags.length > 0) item.flags = flags
    const waiting = isInstalled(file) ? pending && [pending] : transaction.recall(item)?.pending
    if (waiting) item.pending = waiting
    transaction.remember(item)
  })
}

export async function placeFiles(
  { files, folders }: FileDecisions,
  payload: UnpackedPayload | undefined,
  planning: Planning,
  transaction: Transaction,
): Promise<void> {
  const placer = new Placer(planning, transaction)
  const making = folders.flatMap(({ entry, newFolders }) => {
    if (has(entry, 'deleteafterinstall')) transaction.prune.push(...newFolders.map(({ path }) => path))
    return folderSteps(newFolders, has(entry, 'uninsneveruninstall'), planning, transaction)
  })
  await transaction.intend(making)
  const placing = await placer.intend(files)
  const anyHooks = files.some(({ entry }) => hasHooks(entry))
  placer.done = await makeFolders(making, placing, anyHooks ? undefined : payload, planning, transaction)
  await applyInBatches(files, async (batch) => {
    if (anyHooks) await placer.followHooks(batch)
    if (onWindows) await placer.handleFilesInUse(batch)
    await placer.place(batch)
  })
  await rememberFiles(files, planning, transaction)
}

export async function deleteAfterInstall(
  files: readonly PlannedFile[],
  planning: Planning,
  transaction: Transaction,
): Promise<void> {
  const doomed = files.filter((file) => has(file.entry, 'deleteafterinstall') && file.result.action === 'installed')
  const paths = [...new Set(doomed.map(({ target }) => target))].filter((path) => examine(path))
  // One that a program still uses is left to `uninstall`.
  const busy = new Set(await waitUntilFree(paths, planning.settings))
  const steps = paths
    .filter((path) => !busy.has(path))
    .map((path): FileStep => ({ op: 'remove', path, aside: transaction.privateName(planning.layout.anchorFor(path)) }))
  await transaction.perform(steps)
  for (const { path } of steps) transaction.forget({ kind: 'file', path })
}
