// What follows once steps have been carried out or undone: making that last, and telling running programs.
import { dirname } from 'node:path'
import { messageOf, seam } from '../../core'
import { examine, flush, pathKey } from '../../files'
import * as system from '../../system'
import { osBitness } from '../../system/os-info'
import { flushKey } from '../../system/security'
import { scopeOfEnvironmentKey } from '../../system/stored-environment'
import type { Settings } from '../call'
import { isFileStep, type RecordOf, type Step, type Vocabulary } from '../journal'

const changedKeys = (steps: readonly Step[], vocabulary: Vocabulary): string[] => [
  ...new Set(steps.flatMap((step) => vocabulary.steps.get(step.op)?.key?.(step) ?? [])),
]

/** A key in each hive that `key` may lie in. */
function hivesOf(key: string): string[] {
  const [root = '', first = '', second = ''] = key.toUpperCase().split('\\')
  if (root === 'HKCR') return ['HKLM\\SOFTWARE', 'HKCU\\SOFTWARE\\CLASSES']
  if (root === 'HKCU') return [first === 'SOFTWARE' && second === 'CLASSES' ? 'HKCU\\SOFTWARE\\CLASSES' : root]
  return [root === 'HKCC' ? 'HKLM\\SYSTEM' : `${root}\\${first}`]
}

/** Makes what the steps did, or what undoing them did, survive a power cut. */
export async function flushEffects(steps: readonly Step[], vocabulary: Vocabulary, settings: Settings): Promise<void> {
  const folders = new Set<string>()
  for (const step of steps.filter(isFileStep)) {
    folders.add(dirname(step.path))
    if (step.op !== 'mkdir') folders.add(dirname(step.aside))
  }
  await flush(
    steps.flatMap((step) => vocabulary.steps.get(step.op)?.path?.(step) ?? []),
    folders,
    settings,
  )
  for (const key of new Set(changedKeys(steps, vocabulary).flatMap(hivesOf)))
    await flushKey({ key, view: osBitness() }, settings)
}

/** What is scheduled already, or has been carried out, is passed over. */
export async function scheduleForRestart({ onRestart }: RecordOf<'commit'>, settings: Settings): Promise<void> {
  if (onRestart.length === 0) return
  const scheduled = new Set(system.pendingRestartOperations().map(({ source }) => pathKey(source)))
  for (const { path, from } of onRestart) {
    if (scheduled.has(pathKey(from ?? path)) || !examine(from ?? path)) continue
    seam.onStep?.(`schedule ${path}`)
    if (from) system.restartReplace(from, path)
    else system.restartDelete(path)
  }
  await flushKey({ key: 'HKLM\\SYSTEM', view: osBitness() }, settings)
}

/** Tells running programs, once, of each kind of change among the steps; without steps, of every kind. */
export async function announce(
  steps: readonly Step[] | undefined,
  vocabulary: Vocabulary,
  settings: Settings,
): Promise<void> {
  const kinds = steps?.map(({ op }) => vocabulary.steps.get(op)) ?? [...vocabulary.steps.values()]
  const keys = steps && changedKeys(steps, vocabulary)
  const isAssociation = (key: string): boolean => /^(HKCR|HK(CU|LM)\\Software\\Classes)(\\|$)/i.test(key)
  try {
    for (const tell of new Set(kinds.map((kind) => kind?.announce))) tell?.()
    if (!keys || keys.some(isAssociation)) system.notifyAssociationsChanged()
    if (!keys || keys.some(scopeOfEnvironmentKey)) await system.broadcastSettingChange()
  } catch (error) {
    settings.log?.(`Could not tell running programs: ${messageOf(error)}`)
  }
}
