import { checkPath, seam } from '../../core'
import { pathKey } from '../../files'
import { addToPath, isOnPath, removeFromPath, type EnvironmentScope as Scope } from '../../system'
import { osBitness } from '../../system/os-info'
import { removeEntry } from '../../system/path-list'
import type { KeyInView } from '../../system/security'
import { environmentKey, variablesOf, withEnvironmentLock } from '../../system/stored-environment'
import { applyInBatches } from '../apply'
import type { InstallAction, Settings } from '../call'
import { addAction, skipped } from '../decide'
import { itemKind, shapes, stepKind } from '../journal'
import { entryOf, expandPath, expandText, oneOf, orName, type EntryHooks } from '../plan'
import type { Transaction } from '../transaction/transaction'
import { bytesOf, maybeValue, readStored, writeStored, type StoredValue } from './registry/editor'
import type { Section } from './shared/section'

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
const pathItem = itemKind('path', {
  members: { ...folderOnPath, createdValue: shapes.flag },
  identity: ({ scope, directory }) => `${scope} ${directory.toLowerCase()}`,
})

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

export const path: Section<PathEntry, { entry: PathEntry; target: string; scope: Scope; action: InstallAction }[]> = {
  name: 'path',
  entry: orName(entryOf({ name: checkPath }, { position: oneOf('end', 'start') })),
  windowsFeature: (entries) => entries.length > 0 && 'plan.path',
  steps: [pathStep],
  items: [pathItem],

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
        // An entry that the user made is not ours to take off again.
        Object.assign(action, isOnPath(directory, { scope }) ? PRESENT : ABSENT)
        if (action.action === 'skipped') continue
        settings.log?.(`PATH gets ${directory}`)
        const hadValue = await editPath(transaction, { directory, scope, add: true }, entry.position)
        transaction.remember(pathItem.of({ directory, scope, createdValue: !hadValue }))
      }
    }),

  uninstall: {
    async remove({ installed, settings, transaction }) {
      for (const { directory, scope, createdValue } of installed.all(pathItem).toReversed()) {
        if (!isOnPath(directory, { scope })) continue
        settings.log?.(`PATH loses ${directory}`)
        await editPath(transaction, { directory, scope, add: false })
        if (createdValue) await dropPathIfEmpty(scope, settings)
      }
    },
  },
}
