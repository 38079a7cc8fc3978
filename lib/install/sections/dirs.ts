import { fileAccessMasks, has } from '../flags'
import { isAtOrInside, pathKey, samePath } from '../paths'
import type { DirEntry } from '../plan'
import {
  addAction,
  applyInBatches,
  checkTarget,
  expandPath,
  folderSteps,
  planFolder,
  type Planning,
  type Work,
} from '../planning'
import { grant, propertiesOf, propertySteps, setProperties } from '../properties'

export function planDirs(entries: readonly DirEntry[], planning: Planning): Work {
  const { settings, root } = planning
  const dirs = entries.map((entry) => {
    const target = checkTarget(expandPath(entry.name, 'name', planning), planning)
    const newFolders = planFolder(target, planning)
    if (newFolders.length === 0)
      addAction(planning, { kind: 'dir', target, action: 'skipped', reason: 'the folder exists' })
    const properties = propertiesOf(entry)
    if (properties.compression !== undefined) planning.compression.set(pathKey(target), properties.compression)
    return { entry, target, newFolders, properties }
  })

  return {
    apply: (transaction) =>
      applyInBatches(dirs, async (batch) => {
        await transaction.perform(
          batch.flatMap(({ entry, newFolders }) =>
            folderSteps(newFolders, has(entry, 'uninsneveruninstall'), planning, transaction),
          ),
        )
        const old = batch.filter(({ target }) => planning.layout.isPresent(target))
        await transaction.intend(old.flatMap(({ target, properties }) => propertySteps(target, properties)))
        for (const { entry, target, newFolders, properties } of batch) {
          await setProperties(target, properties, settings)
          if (has(entry, 'deleteafterinstall')) transaction.prune.push(...newFolders.map(({ path }) => path))
          const item = { kind: samePath(target, root) ? ('home' as const) : ('dir' as const), path: target }
          if (has(entry, 'uninsneveruninstall')) transaction.forget(item)
          if (!has(entry, 'uninsalwaysuninstall')) continue
          const known = transaction.recall(item)
          if (!known || !isAtOrInside(known.path, target)) transaction.remember(item)
        }
      }),
    // Files that were renamed into a folder inherit its permissions only when those are set again.
    async register() {
      for (const { target, entry } of dirs) await grant(target, entry.permissions, fileAccessMasks, settings)
    },
  }
}
