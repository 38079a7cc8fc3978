import { isOnPath } from '../../system'
import { pathKey } from '../paths'
import type { PathEntry } from '../plan'
import { addAction, applyInBatches, expandPath, expandText, type Planning, type Work } from '../planning'
import { editPath } from '../transaction/system-steps'

const PRESENT = { action: 'skipped', reason: 'it is on PATH already' } as const
const ABSENT = { action: 'written', reason: 'it is not on PATH' } as const

export function planPath(entries: readonly PathEntry[], planning: Planning): Work {
  const scope = planning.mode === 'admin' ? 'machine' : 'user'
  const seen = new Set<string>()
  const folders = entries.map((entry) => {
    // One that starts with a %VARIABLE% is for Windows to expand.
    const target = entry.name.startsWith('%')
      ? expandText(entry.name, planning)
      : expandPath(entry.name, 'path', planning)
    const outcome = seen.has(pathKey(target)) || isOnPath(target, { scope }) ? PRESENT : ABSENT
    seen.add(pathKey(target))
    return { entry, target, action: addAction(planning, { kind: 'path', target, ...outcome }) }
  })

  return {
    apply: (transaction) =>
      applyInBatches(folders, async (batch) => {
        for (const { entry, target: directory, action } of batch) {
          // An entry that the user made is not ours to take off again.
          Object.assign(action, isOnPath(directory, { scope }) ? PRESENT : ABSENT)
          if (action.action === 'skipped') continue
          planning.settings.log?.(`PATH gets ${directory}`)
          const hadValue = await editPath(transaction, { directory, scope, add: true }, entry.position)
          transaction.remember({ kind: 'path', directory, scope, createdValue: !hadValue })
        }
      }),
  }
}
