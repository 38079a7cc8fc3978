// Whether a file step was done, or already undone, is read from its private names and never from its target:
//
//   add      done while neither `staged` nor `aside` exists; undone by moving the target to `aside`
//   replace  done while `aside` exists; undone by moving it back
//   remove   likewise
//
// So nothing is ever deleted here. What is taken away goes into the scratch folder.
import { dirname } from 'node:path'
import { Pacer } from '../../core/pace'
import { readableDigestsOf } from '../digests'
import type { Step } from '../journal/records'
import { change, examine, type Change, type Facts } from '../native-files'
import { pathKey } from '../paths'
import { type Settings } from '../settings'

export type FileStep = Step & { op: 'mkdir' | 'add' | 'replace' | 'remove' }

export const isFileStep = (step: Step): step is FileStep =>
  step.op === 'add' || step.op === 'replace' || step.op === 'mkdir' || step.op === 'remove'

interface Undoing {
  step: FileStep
  /** What is at the target now. */
  occupant?: Facts | undefined
}

function freeName(stem: string): string {
  for (let number = 1; ; number++) {
    const name = number === 1 ? stem : `${stem}-${number}`
    if (!examine(name)) return name
  }
}

/** Where the old file is set aside as a second link, a replacement can be cut off with that file still in place. */
function isStillOld({ step, occupant }: Undoing): boolean {
  const old = step.op === 'replace' && examine(step.staged) ? examine(step.aside) : undefined
  return old !== undefined && old.size === occupant!.size && old.modified === occupant!.modified
}

/** The undoings whose target holds something that the transaction did not put there, and that must not be lost. */
async function findStrangers(undoings: Undoing[], settings: Settings, afterCrash: boolean): Promise<Set<Undoing>> {
  const occupied = undoings.filter(({ occupant }) => occupant)
  const strangers = new Set(
    occupied.filter(({ step, occupant }) => step.op === 'remove' || occupant!.kind === 'folder'),
  )
  // In a live rollback an edit is the installation's own. After a crash, the user may have worked with the new files.
  if (!afterCrash) return strangers
  const placed = occupied.filter((undoing) => !strangers.has(undoing))
  const digests = await readableDigestsOf(
    placed.map(({ step, occupant }) => ({ path: step.path, kind: occupant!.kind })),
    { threads: settings.threads },
  )
  for (const [index, undoing] of placed.entries()) {
    const { step } = undoing
    if ('sha256' in step && step.sha256 !== digests[index] && !isStillOld(undoing)) strangers.add(undoing)
  }
  return strangers
}

function changesFor({ step, occupant }: Undoing, isStranger: boolean, settings: Settings): Change[] {
  const { path } = step
  if (step.op === 'mkdir') return [{ kind: 'remove-empty-folder', path }]
  const changes: Change[] = []
  if (isStranger) {
    const kept = freeName(`${path}.recovered`)
    settings.log?.(`Keeping what has since been put at ${path} as ${kept}`)
    changes.push({ kind: 'move', from: path, path: kept })
  }
  const isFree = isStranger || !occupant
  if (step.op === 'add') {
    // With no file to move there, an empty folder marks the step as undone.
    changes.push(isFree ? { kind: 'make-folder', path: step.aside } : { kind: 'move', from: path, path: step.aside })
  } else if (isFree) {
    changes.push(...missingFolders(dirname(path)), { kind: 'move', from: step.aside, path })
  } else {
    changes.push({ kind: 'replace', from: step.aside, path, aside: freeName(`${step.aside}-undone`) })
  }
  return changes
}

/** The user may have deleted a folder between the crash and now. */
const missingFolders = (path: string): Change[] =>
  examine(path, 'follow') || dirname(path) === path
    ? []
    : [...missingFolders(dirname(path)), { kind: 'make-folder', path }]

/** `steps` come newest first. */
export async function undoFileSteps(steps: FileStep[], settings: Settings, afterCrash: boolean): Promise<void> {
  const scratchExists = new Map<string, boolean>()
  function needsUndoing(step: FileStep): boolean {
    if (step.op === 'mkdir') return true
    if (step.op !== 'add') return examine(step.aside) !== undefined
    // Without its scratch folder, every step would look done.
    const scratch = dirname(step.aside)
    if (!scratchExists.has(scratch)) scratchExists.set(scratch, examine(scratch) !== undefined)
    return scratchExists.get(scratch)! && !examine(step.staged) && !examine(step.aside)
  }

  const batch = new Map<string, Undoing>()
  async function finishBatch(): Promise<void> {
    const undoings = [...batch.values()]
    batch.clear()
    const strangers = await findStrangers(undoings, settings, afterCrash)
    await change(
      undoings.flatMap((undoing) => changesFor(undoing, strangers.has(undoing), settings)),
      settings,
    )
  }

  await new Pacer(settings.signal).each(steps, async (step) => {
    if (!needsUndoing(step)) return
    // What a step finds at its target depends on the undoing of later steps with that target.
    if (batch.has(pathKey(step.path))) await finishBatch()
    batch.set(pathKey(step.path), { step, occupant: step.op === 'mkdir' ? undefined : examine(step.path) })
  })
  await finishBatch()
}
