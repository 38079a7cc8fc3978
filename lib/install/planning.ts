// What the sections of a plan share. Each section decides its actions without changing anything, which is the dry
// run, and gives back the work that carries them out.
import { dirname, isAbsolute, parse, resolve } from 'node:path'
import type { ConstantContext } from '../constants/context'
import { expand } from '../constants/expand'
import { systemFolder, viewOf } from '../constants/machine'
import { invalidValue } from '../core/validate'
import { getFolderPath } from '../system'
import type { Ledger } from './journal/ledger'
import type { View } from './journal/records'
import type { Layout, NewFolder } from './layout'
import { isAtOrInside, onWindows, quoted } from './paths'
import type { EntryHooks } from './plan'
import type { InstallAction, InstallResult } from './results'
import { failure, type Settings } from './settings'
import type { Transaction } from './transaction/transaction'
import type { FileStep } from './transaction/undo-files'

/** Every section's `stage` runs, then every section's `apply`, and so on. `stage` touches only scratch folders. */
export const phases = ['stage', 'apply', 'register', 'run', 'conclude'] as const

export type Work = Partial<Record<(typeof phases)[number], (transaction: Transaction) => Promise<void> | void>> & {
  afterCommit?(): Promise<void>
}

export interface Planning {
  readonly settings: Settings
  readonly root: string
  readonly mode: 'admin' | 'user'
  readonly bitness: View
  readonly dryRun: boolean
  readonly constants: ConstantContext
  /** `{tmp}`. It is made only if the plan names it. */
  readonly temporary: string
  /** What is installed so far. */
  readonly ledger: Ledger
  readonly layout: Layout
  readonly result: InstallResult
  /** The folders whose new files are to be compressed, or not, by their `pathKey`. */
  readonly compression: Map<string, boolean>
}

type Expanding = Pick<Planning, 'settings' | 'constants'>

const DEVICE_NAME = /(^|\\)(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]|conin\$|conout\$) *(\.[^\\]*)?(\\|$)/i

/** Refuses a name that Windows would take for a device or a stream, or that most programs could not open. */
export function checkTarget(path: string, { settings }: Expanding): string {
  const names = onWindows ? path.slice(parse(path).root.length) : ''
  if (!DEVICE_NAME.test(names) && !/[<>:"|*?\p{Cc}]|[. ](\\|$)/u.test(names)) return path
  throw failure(settings, 'ERR_UNSAFE_PATH', `${quoted(path)} is not a name that a file can have on Windows`, path)
}

/** For text that other programs will read. */
export const expandText = (text: string, { settings, constants }: Expanding, extra?: Record<string, string>): string =>
  expand(text, constants, { operation: settings.operation, stored: true, extra })

/** A path for this process to use. It may be relative. */
export function expandLoosely(text: string, { settings, constants }: Expanding, bitness?: View): string {
  const wanted = viewOf(bitness ?? constants.bitness)
  const options = { operation: settings.operation }
  if (!onWindows) return expand(text, constants, options).replaceAll('\\', '/')
  // As under WOW64 in Setup, the bitness decides which folder System32 is, and nothing else.
  const path = text.startsWith('{sys}')
    ? systemFolder(wanted) + expand(text.slice('{sys}'.length), constants, options)
    : expand(text, constants, options).replaceAll('/', '\\')
  const system = getFolderPath('system')
  return isAtOrInside(system, path) && !text.startsWith('{sys')
    ? systemFolder(wanted) + path.slice(system.length)
    : path
}

/** A constant that comes out empty must not turn a path into one below the working directory, or the drive's root. */
export function expandPath(text: string, name: string, planning: Expanding, bitness?: View): string {
  const path = expandLoosely(text, planning, bitness)
  if (onWindows ? /^([a-z]:(\\|$)|\\\\)/i.test(path) : isAbsolute(path)) return resolve(path.replace(/^.:$/, '$&\\'))
  throw invalidValue(name, "an absolute path once its constants are expanded, such as '{app}/bin'", path)
}

export const bitnessOf = (entry: { flags?: readonly string[] | undefined }): View | undefined =>
  entry.flags?.includes('32bit') ? 32 : entry.flags?.includes('64bit') ? 64 : undefined

export function addAction({ result }: Planning, action: InstallAction): InstallAction {
  result.actions.push(action)
  return action
}

/** Plans the folders that `path` needs, and lists them among the actions. */
export function planFolder(path: string, planning: Planning): NewFolder[] {
  const folders = planning.layout.ensureFolder(path)
  for (const { path: target } of folders) {
    addAction(planning, { kind: 'dir', target, action: 'created', reason: 'the folder does not exist' })
  }
  return folders
}

/** The steps that make planned folders. Unless `stays`, `uninstall` removes them once they are empty. */
export function folderSteps(
  folders: readonly NewFolder[],
  stays: boolean,
  planning: Planning,
  transaction: Transaction,
): FileStep[] {
  return folders.flatMap(({ path, displacesLink }): FileStep[] => {
    if (!stays && !isAtOrInside(planning.temporary, dirname(path))) transaction.remember({ kind: 'dir', path })
    if (!displacesLink) return [{ op: 'mkdir', path }]
    transaction.forget({ kind: 'file', path })
    const aside = transaction.privateName(planning.layout.anchorFor(path))
    return [
      { op: 'remove', path, aside },
      { op: 'mkdir', path },
    ]
  })
}

export const hasHooks = (entry: EntryHooks): boolean => Boolean(entry.beforeInstall ?? entry.afterInstall)

/** Applies items in order and in batches as large as can be: one with a hook stands alone, between its hooks. */
export async function applyInBatches<Item extends { entry: EntryHooks; target: string }>(
  items: readonly Item[],
  apply: (batch: Item[]) => Promise<void> | void,
): Promise<void> {
  let batch: Item[] = []
  for (const item of items) {
    if (!hasHooks(item.entry)) {
      batch.push(item)
      continue
    }
    if (batch.length > 0) await apply(batch)
    batch = []
    await item.entry.beforeInstall?.(item.target)
    await apply([item])
    await item.entry.afterInstall?.(item.target)
  }
  if (batch.length > 0) await apply(batch)
}
