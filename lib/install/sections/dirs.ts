import { checkPath } from '../../core'
import { isAtOrInside, isInside, pathKey, samePath } from '../../files'
import { applyInBatches, folderSteps } from '../apply'
import { addAction, needFolder, skipped, type NewFolder } from '../decide'
import { dirItem, topFolderItem } from '../journal'
import { checkTarget, entryOf, expandPath, flagsOf, has, orName, type EntryHooks } from '../plan'
import { propertiesOf, propertyMembers, propertySteps, setProperties, windowsPropertyOf } from './shared/properties'
import { propertyStepKinds, type Attribute, type FilePermission } from './shared/properties'
import type { Section } from './shared/section'

// prettier-ignore
const dirFlags = [
  'deleteafterinstall', 'setntfscompression', 'uninsalwaysuninstall', 'uninsneveruninstall', 'unsetntfscompression',
] as const

/** A flag of a folder entry. */
export type DirFlag = (typeof dirFlags)[number]

/** A folder to create. */
export interface DirEntry extends EntryHooks {
  name: string
  flags?: readonly DirFlag[] | undefined
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly FilePermission[] | undefined
}

const flags = flagsOf(
  dirFlags,
  ['setntfscompression', 'unsetntfscompression'],
  ['uninsalwaysuninstall', 'uninsneveruninstall'],
)

export const dirs: Section<DirEntry, { entry: DirEntry; target: string; newFolders: NewFolder[] }[]> = {
  name: 'dirs',
  entry: orName(entryOf({ name: checkPath }, { flags, ...propertyMembers })),
  windowsFeature: (entries) => entries.map(windowsPropertyOf).find(Boolean),
  steps: propertyStepKinds,

  decide: (entries, deciding) =>
    entries.map((entry) => {
      const target = checkTarget(expandPath(entry.name, 'name', deciding), deciding)
      const newFolders = needFolder(target, deciding)
      if (newFolders.length === 0) addAction(deciding, { kind: 'dir', target, ...skipped('the folder exists') })
      const { compression } = propertiesOf(entry)
      if (compression !== undefined) deciding.compression.set(pathKey(target), compression)
      return { entry, target, newFolders }
    }),

  apply: (decided, applying) =>
    applyInBatches(decided, applying, async (batch) => {
      const { root, settings, forecast, transaction } = applying
      await transaction.perform(
        batch.flatMap((dir) => folderSteps(dir.newFolders, has(dir.entry, 'uninsneveruninstall'), applying)),
      )
      const old = batch.filter(({ target }) => forecast.isPresent(target))
      await transaction.intend(old.flatMap(({ entry, target }) => propertySteps(target, propertiesOf(entry))))
      for (const { entry, target, newFolders } of batch) {
        await setProperties(target, propertiesOf(entry), settings)
        if (has(entry, 'deleteafterinstall')) transaction.prune.push(...newFolders.map(({ path }) => path))
        const item = (samePath(target, root) ? topFolderItem : dirItem).of({ path: target })
        if (has(entry, 'uninsneveruninstall')) transaction.forget(item)
        if (!has(entry, 'uninsalwaysuninstall')) continue
        const known = transaction.recall(item)
        if (!known || !isAtOrInside(known.path, target)) transaction.remember(item)
      }
    }),

  // Files that were renamed into a folder inherit its permissions only when those are set again.
  async register(decided, { settings }) {
    for (const { entry, target } of decided) await setProperties(target, { permissions: entry.permissions }, settings)
  },

  // A folder that was there is ours too if another program in `{app}` made it, since the last to go has to remove it.
  conclude(_, { root, forecast, neighbours, isLogIncomplete, transaction }) {
    for (const path of neighbours.length > 0 || isLogIncomplete ? forecast.wanted.folders.values() : []) {
      const item = dirItem.of({ path })
      const isUnlisted = isLogIncomplete && isInside(root, path) && forecast.isPresent(path)
      if (isUnlisted || neighbours.some((log) => log.find(item))) transaction.remember(item)
    }
  },

  uninstall: {
    choose: ({ installed, folders }) => installed.all(dirItem).forEach(({ path }) => folders.push(path)),
  },
}
