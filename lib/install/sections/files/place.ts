// Putting staged files in place.
import { basename, dirname } from 'node:path'
import { failure, onWindows, Pacer, quoted } from '../../../core'
import { below, examine, fileInUseError, isInside, pathKey, waitUntilFree } from '../../../files'
import { applyInBatches, folderSteps, removalStep, type Applying } from '../../apply'
import { unabortable } from '../../call'
import type { Deciding } from '../../decide'
import { fileItem, STATE_FOLDER, type FileStep } from '../../journal'
import { has, hasHooks } from '../../plan'
import { readableDigestsOf } from '../../transaction/digests'
import { hasProperties, propertiesOf, propertySteps, setProperties } from '../shared/properties'
import { isInstalled, isMadeReadOnly, isPlaced, type DecidedFile, type FileDecisions } from './decide'
import type { FileFlag } from './entry'
import { keptByOnlyIfDoesntExist } from './replacement'
import { isStaged } from './stage'
import { editedSince, refreshUnchanged } from './unchanged'
import { makeFolders } from './whole-folders'

type Placement = FileStep & { op: 'add' | 'replace' }

const uninstallFlags: readonly FileFlag[] = ['uninsrestartdelete', 'uninsremovereadonly', 'uninsnosharedfileprompt']

const replacements = (files: readonly DecidedFile[]): DecidedFile[] =>
  files.filter((file) => file.exists && isPlaced(file))

function deferToRestart({ result, target }: DecidedFile, deciding: Deciding): void {
  const { checkSchedulable } = require('../../../system/restart') as typeof import('../../../system/restart')
  checkSchedulable(deciding.settings.operation, target)
  result.action = 'on-restart'
  result.reason += ', and it is in use'
  deciding.result.restartRequired = true
}

/** For a dry run. */
export async function noteFilesInUse(files: readonly DecidedFile[], deciding: Deciding): Promise<void> {
  const targets = replacements(files).map(({ target }) => target)
  const busyNow = await waitUntilFree(targets, { ...deciding.settings, retries: 0 })
  const busy = new Set(await deciding.forecast.stopping.stillInUse(busyNow, deciding.settings))
  for (const file of replacements(files).filter(({ target }) => busy.has(target))) {
    if (has(file.entry, 'restartreplace')) deferToRestart(file, deciding)
    else file.result.inUse = true
  }
}

class Placer {
  /** The steps that were carried out along with a whole folder. */
  done = new Set<FileStep>()
  /** For each file, the steps that take away its copies waiting for a restart, and the one that places it. */
  readonly #steps = new Map<DecidedFile, { before: FileStep[]; own: Placement | undefined }>()

  constructor(private readonly applying: Applying) {}

  #placement({ target, staged, scratchParent, source }: DecidedFile, op: Placement['op'], path = target): Placement {
    const aside = this.applying.transaction.privateName(scratchParent!)
    return { op, path, staged: staged!, aside, sha256: source.sha256 }
  }

  /** One flush of the journal serves all the files, however many hooks come between them. */
  async intend(files: readonly DecidedFile[]): Promise<FileStep[]> {
    const { settings, installed, transaction } = this.applying
    const all: FileStep[] = []
    const superseded = new Set<string>()
    await new Pacer(settings.signal).each(files.filter(isInstalled), (file) => {
      const before: FileStep[] = []
      for (const path of installed.file(file.target)?.pending ?? []) {
        if (!superseded.has(path) && examine(path))
          before.push({ op: 'remove', path, aside: transaction.privateName(file.scratchParent!) })
        superseded.add(path)
      }
      const own = isStaged(file, this.applying) ? this.#placement(file, file.exists ? 'replace' : 'add') : undefined
      this.#steps.set(file, { before, own })
      all.push(...before)
      if (own) all.push(own)
    })
    await transaction.intend(all)
    return all
  }

  /** Gives the file another step. The first stays in the journal, but is never carried out, so undoing it does nothing. */
  async #replan(file: DecidedFile, own: Placement): Promise<void> {
    await this.applying.transaction.intend([own])
    this.#steps.get(file)!.own = own
  }

  /** A hook may have changed a file that was right, or moved it away. */
  async recheck(files: readonly DecidedFile[]): Promise<void> {
    for (const file of await editedSince(files, this.applying)) {
      delete file.result.unchanged
      file.exists = examine(file.target) !== undefined
      if (!file.exists) await this.#replan(file, this.#placement(file, 'add'))
    }
  }

  /** `afterInstall` edits a file that was left in place. Its staged twin then counts as the old file, for a rollback. */
  async coverEdits(files: readonly DecidedFile[]): Promise<void> {
    const { transaction } = this.applying
    const hooked = files.filter(({ entry }) => entry.afterInstall)
    const edited = await editedSince(hooked, { ...this.applying, settings: unabortable(this.applying.settings) })
    const steps = edited.map(({ target: path, staged, scratchParent }): Placement => {
      return { op: 'replace', path, aside: staged!, staged: transaction.privateName(scratchParent!) }
    })
    await transaction.noteDone(steps)
  }

  /** A hook may have moved the old file away, or put one there, since the decision was made. */
  async followHooks(files: readonly DecidedFile[]): Promise<void> {
    const appeared = (path: string): Error =>
      failure(this.applying.settings, 'EEXIST', `${quoted(path)} has appeared since the installation was planned`, path)
    const seen = new Set<string>()
    for (const file of files.filter(isInstalled)) {
      const found = examine(file.target)
      if (found?.kind === 'folder') throw appeared(file.target)
      const exists = seen.has(pathKey(file.target)) || found !== undefined
      seen.add(pathKey(file.target))
      if (exists === file.exists) continue
      if (!exists) {
        await this.#replan(file, this.#placement(file, 'add'))
      } else if (has(file.entry, 'onlyifdoesntexist')) {
        Object.assign(file.result, { action: 'skipped', reason: keptByOnlyIfDoesntExist.reason })
      } else {
        throw appeared(file.target)
      }
      file.exists = exists
    }
  }

  async handleFilesInUse(files: readonly DecidedFile[]): Promise<void> {
    const { settings, result, transaction } = this.applying
    const candidates = replacements(files)
    // As in Setup, there is no point in waiting once a restart is certain.
    const mayNotWait = result.restartRequired && candidates.every(({ entry }) => has(entry, 'restartreplace'))
    const targets = candidates.map(({ target }) => target)
    const busy = new Set(await waitUntilFree(targets, mayNotWait ? { ...settings, retries: 0 } : settings))
    for (const file of candidates.filter(({ target }) => busy.has(target))) {
      if (!has(file.entry, 'restartreplace')) throw await fileInUseError({ ...settings, path: file.target })
      deferToRestart(file, this.applying)
      const unique = basename(transaction.privateName(file.scratchParent!))
      file.pending = below(dirname(file.target), `${STATE_FOLDER}-${transaction.id}-${unique}.pending`)
      await this.#replan(file, this.#placement(file, 'add', file.pending))
      transaction.onRestart.push({ from: file.pending, path: file.target })
    }
  }

  async place(files: readonly DecidedFile[]): Promise<void> {
    const { settings } = this.applying
    // It comes first, since a later entry may replace the same file.
    await refreshUnchanged(files, this.applying)
    await this.applying.transaction.apply(
      files.flatMap((file) => {
        const { before = [], own } = this.#steps.get(file) ?? {}
        return own && isPlaced(file) && !this.done.has(own) ? [...before, own] : before
      }),
    )
    for (const file of files) {
      settings.log?.(`${file.result.action} ${file.target}: ${file.result.reason}`)
      if (isInstalled(file) || !file.exists) continue
      // As in Setup, a file that is kept gets the permissions and the compression, but not the attributes.
      const properties = { ...propertiesOf(file.entry), attribs: undefined }
      if (!hasProperties(properties)) continue
      await this.applying.transaction.intend(propertySteps(file.target, properties))
      await setProperties(file.target, properties, settings)
    }
  }
}

async function rememberFiles(files: readonly DecidedFile[], applying: Applying): Promise<void> {
  const { transaction } = applying
  const { signal, threads } = applying.settings
  // For `uninstall`, a file also counts as unchanged as `afterInstall` left it, and as it is until the restart.
  const again = files.filter((file) => isInstalled(file) && (file.entry.afterInstall || file.pending))
  const items = again.map(({ target, source }) => ({ path: target, kind: source.facts.kind }))
  const found = await readableDigestsOf(items, { signal, threads })
  const digests = new Map(again.map((file, index) => [file, found[index]]))
  await new Pacer(signal).each(files, (file) => {
    const { entry, source, target: path, pending } = file
    const isShared = has(entry, 'sharedfile')
    if (has(entry, 'uninsneveruninstall')) return transaction.forget(fileItem.of({ path }))
    if (isInstalled(file) ? isInside(applying.temporary.path, path) : !isShared || !file.exists) return
    const flags: string[] = uninstallFlags.filter((flag) => has(entry, flag))
    if (isInstalled(file) && isMadeReadOnly(file)) flags.push('readonly')
    const item = fileItem.of({ path })
    const other = digests.get(file)
    // Other programs may upgrade a shared file, so its count alone decides.
    if (!isShared) item.sha256 = other && other !== source.sha256 ? [source.sha256!, other] : [source.sha256!]
    if (flags.length > 0) item.flags = flags
    const waiting = isInstalled(file) ? pending && [pending] : transaction.recall(item)?.pending
    if (waiting) item.pending = waiting
    transaction.remember(item)
  })
}

export async function placeFiles({ files, folders, unpacked = [] }: FileDecisions, applying: Applying): Promise<void> {
  const { transaction } = applying
  const placer = new Placer(applying)
  const making = folders.flatMap(({ entry, newFolders }) => {
    if (has(entry, 'deleteafterinstall')) transaction.prune.push(...newFolders.map(({ path }) => path))
    return folderSteps(newFolders, has(entry, 'uninsneveruninstall'), applying)
  })
  await transaction.intend(making)
  const placing = await placer.intend(files)
  const anyHooks = files.some(({ entry }) => hasHooks(entry))
  placer.done = await makeFolders(making, placing, anyHooks ? [] : unpacked, applying)
  await applyInBatches(files, applying, async (batch) => {
    if (applying.hasHooks) await placer.recheck(batch)
    if (anyHooks) await placer.followHooks(batch)
    if (onWindows) await placer.handleFilesInUse(batch)
    await placer.place(batch)
  }).finally(() => anyHooks && placer.coverEdits(files))
  await rememberFiles(files, applying)
}

export async function deleteAfterInstall(files: readonly DecidedFile[], applying: Applying): Promise<void> {
  const { settings, transaction } = applying
  const temporary = files.filter((file) => has(file.entry, 'deleteafterinstall') && file.result.action === 'installed')
  const paths = [...new Set(temporary.map(({ target }) => target))].filter((path) => examine(path))
  // One that a program still uses is left to `uninstall`.
  const busy = new Set(await waitUntilFree(paths, settings))
  const steps = paths.filter((path) => !busy.has(path)).map((path) => removalStep(path, applying))
  await transaction.perform(steps)
  for (const { path } of steps) transaction.forget(fileItem.of({ path }))
}
