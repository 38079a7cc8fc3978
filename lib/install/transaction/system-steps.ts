// Undoing, flushing and announcing the steps that are not file moves.
import { osBitness } from '../../constants/machine'
import {
  addToPath,
  broadcastSettingChange,
  notifyAssociationsChanged,
  pendingRestartOperations,
  registry,
  removeFromPath,
} from '../../system'
import { removeEntry } from '../../system/path-list'
import { scheduleForRestart } from '../../system/restart'
import { environmentKey, variablesOf, withEnvironmentLock } from '../../system/stored-environment'
import { setRegistered } from '../files/registration'
import type { KeyAddress, RestartOperation, Scope, Step, StoredValue } from '../journal/records'
import { examine, setAttributes } from '../native-files'
import * as windows from '../native-windows'
import { pathKey } from '../paths'
import { seam } from '../seam'
import { messageOf, type Settings } from '../settings'
import { bytesOf, readStored, undoRegistryStep, writeStored } from './registry-editor'
import type { Transaction } from './transaction'
import type { FileStep } from './undo-files'

type PathStep = Step & { op: 'path' }

const environment = (scope: Scope): KeyAddress => ({ key: environmentKey(scope), view: osBitness() })

const textOf = (value: StoredValue | undefined): string | undefined =>
  value && bytesOf(value).toString('utf16le').split('\0', 1)[0]

export function scopeOfEnvironmentKey(key: string): Scope | undefined {
  return (['user', 'machine'] as const).find((scope) => environmentKey(scope).toLowerCase() === key.toLowerCase())
}

/** For a PATH value that did not exist before our entry. */
export function dropPathIfEmpty(scope: Scope, { operation }: Settings): Promise<void> {
  return withEnvironmentLock(operation, scope, () => {
    if (textOf(readStored(environment(scope), 'Path')) === '') writeStored(environment(scope), 'Path', undefined)
  })
}

/** Gives whether there was a PATH value before. */
export async function editPath(
  transaction: Transaction,
  { directory, scope, add }: Pick<PathStep, 'directory' | 'scope' | 'add'>,
  position?: 'end' | 'start',
): Promise<boolean> {
  const before = readStored(environment(scope), 'Path')
  await transaction.intend([{ op: 'path', directory, scope, add, before }])
  seam.onStep?.(`path ${directory}`)
  const options = { scope, broadcast: false, signal: transaction.settings.signal }
  await (add ? addToPath(directory, { ...options, position }) : removeFromPath(directory, options))
  return before !== undefined
}

/** By the opposite edit, not by writing the old value, so that what others have added since survives. */
async function undoPathStep({ directory, scope, add, before }: PathStep, settings: Settings): Promise<void> {
  const { operation } = settings
  if (add) {
    await removeFromPath(directory, { scope, broadcast: false })
    if (!before) await dropPathIfEmpty(scope, settings)
    return
  }
  // Only the old value knows where the entry stood, and how it was spelt.
  const restored = await withEnvironmentLock(operation, scope, () => {
    const ours = removeEntry(textOf(before) ?? '', directory, variablesOf(operation, scope))
    const isAsWeLeftIt = (textOf(readStored(environment(scope), 'Path')) ?? '') === ours
    if (isAsWeLeftIt) writeStored(environment(scope), 'Path', before)
    return isAsWeLeftIt
  })
  if (!restored) await addToPath(directory, { scope, broadcast: false })
}

async function undoAttributes(path: string, before: number, settings: Settings): Promise<void> {
  const now = examine(path, 'follow')?.attributes ?? before
  if (now === before) return
  setAttributes(path, before)
  if (((now ^ before) & windows.COMPRESSED_ATTRIBUTE) === 0) return
  await windows.setNtfsCompression(path, (before & windows.COMPRESSED_ATTRIBUTE) !== 0, settings)
}

async function undoAccess(on: windows.Securable, before: string, settings: Settings): Promise<void> {
  const exists = typeof on === 'string' ? examine(on, 'follow') : registry.hasKey(on.key, { view: on.view })
  if (exists && windows.readAccessList(on) !== before) await windows.writeAccessList(on, before, settings)
}

export async function undoSystemStep(step: Exclude<Step, FileStep>, settings: Settings): Promise<void> {
  seam.onStep?.(`undo ${step.op}`)
  switch (step.op) {
    case 'create-key':
    case 'delete-key':
    case 'value':
      return undoRegistryStep(step, settings)
    case 'path':
      return undoPathStep(step, settings)
    case 'attributes':
      return undoAttributes(step.path, step.before, settings)
    case 'access':
      return undoAccess(step.path, step.before, settings)
    case 'key-access':
      return undoAccess(step, step.before, settings)
    case 'load-font':
    case 'unload-font':
      windows.setFontLoaded(step.path, step.op === 'unload-font')
      return
    case 'register':
    case 'unregister':
      if (!examine(step.path)) return
      // That is the file's own code, and it may be what failed. It must not hold up the rest.
      return setRegistered(step, step.op === 'unregister', settings).catch((error) => settings.log?.(messageOf(error)))
  }
}

function keysOf(step: Step): string[] {
  if ('key' in step) return [step.key]
  if (step.op === 'path') return [environmentKey(step.scope)]
  return step.op === 'register' || step.op === 'unregister' ? ['HKCR'] : []
}

/** A key in each hive that `key` may lie in. */
function hivesOf(key: string): string[] {
  const [root = '', first = '', second = ''] = key.toUpperCase().split('\\')
  if (root === 'HKCR') return ['HKLM\\SOFTWARE', 'HKCU\\SOFTWARE\\CLASSES']
  if (root === 'HKCU') return [first === 'SOFTWARE' && second === 'CLASSES' ? 'HKCU\\SOFTWARE\\CLASSES' : root]
  return [root === 'HKCC' ? 'HKLM\\SYSTEM' : `${root}\\${first}`]
}

export async function flushRegistry(steps: readonly Step[], settings: Settings): Promise<void> {
  for (const key of new Set(steps.flatMap(keysOf).flatMap(hivesOf))) {
    await windows.flushKey({ key, view: osBitness() }, settings)
  }
}

/** What is scheduled already, or has been carried out, is passed over. */
export async function schedule(operations: readonly RestartOperation[], settings: Settings): Promise<void> {
  const scheduled = new Set(pendingRestartOperations().map(({ source }) => pathKey(source)))
  for (const { path, from } of operations) {
    if (scheduled.has(pathKey(from ?? path)) || !examine(from ?? path)) continue
    seam.onStep?.(`schedule ${path}`)
    scheduleForRestart(settings.operation, from ?? path, from && path)
  }
  await windows.flushKey({ key: 'HKLM\\SYSTEM', view: osBitness() }, settings)
}

async function send(
  news: { environment: boolean; associations: boolean; fonts: boolean },
  settings: Settings,
): Promise<void> {
  try {
    if (news.fonts) windows.announceFontChange()
    if (news.associations) notifyAssociationsChanged()
    if (news.environment) await broadcastSettingChange()
  } catch (error) {
    settings.log?.(`Could not tell running programs: ${messageOf(error)}`)
  }
}

/** Tells running programs, once, of each kind of change among the steps. */
export function announce(steps: readonly Step[], settings: Settings): Promise<void> {
  const keys = [...new Set(steps.flatMap(keysOf))]
  const news = {
    environment: keys.some(scopeOfEnvironmentKey),
    associations: keys.some((key) => /^(HKCR|HK(CU|LM)\\Software\\Classes)(\\|$)/i.test(key)),
    fonts: steps.some(({ op }) => op === 'load-font' || op === 'unload-font'),
  }
  return send(news, settings)
}

/** For a transaction whose own process died before it could tell. */
export const announceAll = (settings: Settings): Promise<void> =>
  send({ environment: true, associations: true, fonts: true }, settings)
