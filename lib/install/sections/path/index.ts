import { checkPath, seam } from '../../../core'
import { isAtOrInside, pathKey } from '../../../files'
import { addToPath, isOnPath, removeFromPath, type EnvironmentScope as Scope } from '../../../system'
import { osBitness } from '../../../system/os-info'
import { removeEntry } from '../../../system/path-list'
import type { KeyInView } from '../../../system/security'
import { environmentKey, variablesOf, withEnvironmentLock } from '../../../system/stored-environment'
import { applyInBatches, type Applying, type Removing } from '../../apply'
import type { InstallAction, Settings } from '../../call'
import { addAction, passOver, skipped } from '../../decide'
import { itemKind, shapes, stepKind, type Item, type UninstallLog } from '../../journal'
import { entryOf, expandPath, expandText, oneOf, orName, type EntryHooks } from '../../plan'
import type { Transaction } from '../../transaction/transaction'
import { bytesOf, maybeValue, readStored, writeStored, type StoredValue } from '../registry/editor'
import type { Section } from '../shared/section'
import { editUsers, nameOf, readUsers, type Duty, type FolderOnPath } from './users'

/** A folder to put on PATH: the machine's in `admin` mode, otherwise the user's. */
export interface PathEntry extends EntryHooks {
  name: string
  /** The default is `end`. */
  position?: 'end' | 'start' | undefined
}

const folderOnPath = { directory: shapes.text, scope: shapes.oneOf('user', 'machine') }
const stepMembers = { ...folderOnPath, add: shapes.flag, before: maybeValue }
type PathStep = shapes.Shaped<typeof stepMembers>

const pathStep = stepKind('path', {
  members: stepMembers,
  undo: undoPathStep,
  key: ({ scope }) => environmentKey(scope),
})
const byFolder = {
  identity: ({ scope, directory }: FolderOnPath): string => `${scope} ${directory.toLowerCase()}`,
  target: ({ directory }: FolderOnPath): string => directory,
}
const pathItem = itemKind('path', {
  members: { ...folderOnPath, createdValue: shapes.flag },
  ...byFolder,
  isContested: true,
})
/** A folder that was on PATH already. */
const pathUseItem = itemKind('path-use', { members: folderOnPath, ...byFolder })

type PathItem = FolderOnPath & Item & { createdValue?: boolean }

const PRESENT = skipped('it is on PATH already')
const ABSENT = { action: 'written', reason: 'it is not on PATH' } as const

const environment = (scope: Scope): KeyInView => ({ key: environmentKey(scope), view: osBitness() })

const textOf = (value: StoredValue | undefined): string | undefined =>
  value && bytesOf(value).toString('utf16le').split('\0', 1)[0]

/** For a PATH value that did not exist before our entry. */
function dropPathIfEmpty(scope: Scope, { operation }: Settings): Promise<void> {
  return withEnvironmentLock(operation, scope, () => {
    if (textOf(readStored(environment(scope), 'Path')) === '') writeStored(environment(scope), 'Path', undefined)
  })
}

/** Gives whether there was a PATH value before. */
async function editPath(
  transaction: Transaction,
  { directory, scope, add }: Pick<PathStep, 'directory' | 'scope' | 'add'>,
  position?: 'end' | 'start',
): Promise<boolean> {
  const before = readStored(environment(scope), 'Path')
  await transaction.intend([pathStep.of({ directory, scope, add, before })])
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

const idOf = (folder: FolderOnPath): string => `${folder.scope} ${nameOf(folder)}`

const itemsIn = (log: UninstallLog): PathItem[] => [...log.all(pathUseItem), ...log.all(pathItem)]

/** An entry that is there may be the user's, and so not ours to take off. It may also be another program's. */
async function join(
  folder: FolderOnPath,
  { root, plan, journal, isLogIncomplete, transaction }: Applying,
): Promise<void> {
  const added = transaction.recallAll(({ kind }) => kind === pathItem.name) as PathItem[]
  if (plan.uninstallable === false || added.some((item) => idOf(item) === idOf(folder))) return
  if (isLogIncomplete && isAtOrInside(root, folder.directory))
    return transaction.remember(pathItem.of({ ...folder, createdValue: false }))
  await editUsers(folder, transaction, () => {
    const { others, duty } = readUsers(folder, journal.path)
    return [duty ?? [], others, journal.path].flat()
  })
  transaction.remember(pathUseItem.of(folder))
}

async function leave(item: PathItem, { journalPath, settings, transaction }: Removing): Promise<void> {
  const { directory, scope } = item
  let duty: Duty | undefined = item.kind === pathItem.name ? (item.createdValue ? 'created' : 'added') : undefined
  let isLast = false
  await editUsers(item, transaction, () => {
    const users = readUsers(item, journalPath)
    duty ??= users.duty
    isLast = users.others.length === 0
    return isLast ? [] : [duty ?? [], users.others].flat()
  })
  if (!isLast || !duty || !isOnPath(directory, { scope })) return
  settings.log?.(`PATH loses ${directory}`)
  await editPath(transaction, { directory, scope, add: false })
  if (duty === 'created') await dropPathIfEmpty(scope, settings)
}

type Decided = { entry: PathEntry; target: string; scope: Scope; action: InstallAction }[]

export const path: Section<PathEntry, Decided, void, PathItem[]> = {
  name: 'path',
  entry: orName(entryOf({ name: checkPath }, { position: oneOf('end', 'start') })),
  windowsFeature: (entries) => entries.length > 0 && 'plan.path',
  steps: [pathStep],
  items: [pathItem, pathUseItem],

  decide(entries, deciding) {
    const scope = deciding.mode === 'admin' ? 'machine' : 'user'
    const seen = new Set<string>()
    return entries.map((entry) => {
      const { name } = entry
      // One that starts with a %VARIABLE% is for Windows to expand.
      const target = name.startsWith('%') ? expandText(name, deciding) : expandPath(name, 'path', deciding)
      const outcome = seen.has(pathKey(target)) || isOnPath(target, { scope }) ? PRESENT : ABSENT
      seen.add(pathKey(target))
      return { entry, target, scope, action: addAction(deciding, { kind: 'path', target, ...outcome }) }
    })
  },

  apply: (folders, applying) =>
    applyInBatches(folders, applying, async (batch) => {
      const { settings, transaction } = applying
      for (const { entry, target: directory, scope, action } of batch) {
        Object.assign(action, isOnPath(directory, { scope }) ? PRESENT : ABSENT)
        if (action.action === 'skipped') {
          await join({ directory, scope }, applying)
          continue
        }
        settings.log?.(`PATH gets ${directory}`)
        const hadValue = await editPath(transaction, { directory, scope, add: true }, entry.position)
        transaction.remember(pathItem.of({ directory, scope, createdValue: !hadValue }))
      }
    }),

  obsolete(folders, { installed }) {
    const current = new Set(folders.map(({ target, scope }) => idOf({ directory: target, scope })))
    return itemsIn(installed).filter((item) => !current.has(idOf(item)))
  },

  uninstall: {
    choose(removal) {
      const folders = [...new Map(itemsIn(removal.installed).map((item) => [idOf(item), item])).values()]
      for (const folder of folders) {
        const { others } = readUsers(folder, removal.journalPath)
        if (others.length > 0) passOver(removal, folder.directory, 'it stays on PATH for another program')
      }
      return folders.toReversed()
    },
    async remove(removing, folders) {
      for (const folder of folders) await leave(folder, removing)
    },
  },
}
