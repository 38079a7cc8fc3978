// One rename for an unpacked folder that is installed exactly as it is. The journal still has a step for each file and
// folder in it, so undoing is the same either way, and spares what others have put there.
import { basename, dirname } from 'node:path'
import { hasCode, onWindows, Pacer } from '../../../core'
import { below, change, coveredBy, examine, type Facts } from '../../../files'
import type { UnpackedFolder } from '../../acquire'
import type { Applying } from '../../apply'
import type { FileStep } from '../../journal'
import { SOURCE_ATTRIBUTES } from './stage'

interface FolderMove {
  from: string
  path: string
  /** The steps that the move carries out. */
  steps: FileStep[]
}

/** Another move got there first, or a virus scanner has a file inside open. */
const REASONS_TO_GO_ONE_BY_ONE = ['EEXIST', 'ENOENT', 'EACCES', 'EPERM', 'EBUSY']

/** That of a folder whose step has no mode. Asking for the umask itself would change it for a moment. */
async function defaultMode({ transaction, root, settings }: Applying): Promise<number> {
  const probe = transaction.privateName(root)
  await change([{ kind: 'make-folder', path: probe }], settings)
  return examine(probe)!.mode & 0o777
}

async function findMoves(
  unpacked: readonly UnpackedFolder[],
  steps: readonly FileStep[],
  applying: Applying,
): Promise<FolderMove[]> {
  const pacer = new Pacer(applying.settings.signal)
  const needsDefault = !onWindows && steps.some((step) => step.op === 'mkdir' && step.mode === undefined)
  const usualMode = needsDefault ? await defaultMode(applying) : undefined
  const adding = new Map<string, FileStep>()
  const making = new Map<string, FileStep>()
  await pacer.each(steps, (step) => {
    if (step.op === 'add') adding.set(step.staged, step)
    else if (step.op === 'mkdir') making.set(step.path, step)
  })
  // A folder qualifies only if one that is made afresh would be just like it.
  function stepFor({ mode, attributes }: Facts, destination = ''): FileStep | undefined {
    const step = making.get(destination)
    const isAlike = onWindows || (step?.op === 'mkdir' && (step.mode ?? usualMode) === (mode & 0o777))
    return isAlike && (attributes & SOURCE_ATTRIBUTES) === 0 ? step : undefined
  }

  /** For each unpacked folder, where its items so far all go; `undefined` once they disagree. */
  const destinations = new Map<string, string | undefined>()
  const ownSteps = new Map<string, FileStep>()
  const items: { path: string; item: Facts }[] = []
  for (const { folder, items: listed } of unpacked)
    await pacer.each(listed, (item) => items.push({ path: below(folder, item.name), item }))
  await pacer.each(items.toReversed(), ({ path, item }) => {
    const step = item.kind !== 'folder' ? adding.get(path) : stepFor(item, destinations.get(path))
    if (step) ownSteps.set(path, step)
    const parent = dirname(path)
    const wanted = step && basename(step.path) === basename(path) ? dirname(step.path) : undefined
    destinations.set(parent, !destinations.has(parent) || destinations.get(parent) === wanted ? wanted : undefined)
  })

  const moves: FolderMove[] = []
  let prefix: string | undefined
  for (const { path, item } of items) {
    const step = ownSteps.get(path)
    if (prefix && path.startsWith(prefix)) {
      moves.at(-1)!.steps.push(step!)
    } else if (step && item.kind === 'folder') {
      prefix = below(path, '')
      moves.push({ from: path, path: step.path, steps: [step] })
    }
  }
  return moves
}

/** Carries out the intended `folderSteps`, and as many `fileSteps` as go with them. Gives the steps that whole folders took. */
export async function makeFolders(
  folderSteps: readonly FileStep[],
  fileSteps: readonly FileStep[],
  unpacked: readonly UnpackedFolder[],
  applying: Applying,
): Promise<Set<FileStep>> {
  // A folder that is renamed into place takes on no compression from there.
  const mayMove = unpacked.length > 0 && applying.compression.size === 0
  const moves = mayMove ? await findMoves(unpacked, [...folderSteps, ...fileSteps], applying) : []
  const isInMove = coveredBy(moves.map(({ path }) => path))
  const goesFirst = (step: FileStep): boolean => !isInMove(step.path)
  await applying.transaction.apply(folderSteps.filter(goesFirst))
  const done = new Set<FileStep>()
  for (const { from, path, steps } of moves) {
    try {
      await change([{ kind: 'move', from, path }], applying.settings)
      for (const step of steps) done.add(step)
    } catch (error) {
      if (!hasCode(error, ...REASONS_TO_GO_ONE_BY_ONE)) throw error
    }
  }
  await applying.transaction.apply(folderSteps.filter((step) => !done.has(step) && !goesFirst(step)))
  return done
}
