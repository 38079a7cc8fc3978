import { basename, dirname, parse } from 'node:path'
import { checkPath, failure, onWindows, quoted } from '../../core'
import { examine, findImmovable, hasWildcard, isFolder, list, nameMatcher } from '../../files'
import { ancestryOf, below, coveredBy, isAtOrInside, isInside, pathKey, samePath } from '../../files/paths'
import { getFolderPath } from '../../system'
import { applyInBatches, type Applying } from '../apply'
import { flatten, forgetTrees, takeAwayOrEmpty, type Match } from '../apply/take-away'
import type { Settings } from '../call'
import { addAction, passOver, type Deciding } from '../decide'
import { byPath, fileItem, itemKind, shapes, STATE_FOLDER, stateFolderOf } from '../journal'
import { absolutePath, checkDepth, entryOf, expandLoosely, flagsOf, has, oneOf, type EntryHooks } from '../plan'
import { keepFolderStep } from '../transaction/undo-files'
import { dirs } from './dirs'
import { propertiesOf, propertySteps } from './shared/properties'
import { decisionOf, type Section } from './shared/section'

/** Files or folders to delete. The last part of `name` may hold `*` and `?`, except with `dirifempty`. */
export interface DeleteEntry extends EntryHooks {
  type: 'files' | 'filesandordirs' | 'dirifempty'
  name: string
  /** With `skipifunnamed`, as in Setup, a `name` that ends in a separator once it is expanded matches nothing. */
  flags?: readonly 'skipifunnamed'[] | undefined
}

const types = ['files', 'filesandordirs', 'dirifempty'] as const
type DeleteType = DeleteEntry['type']
const deleteEntry = entryOf({ type: oneOf(...types), name: checkPath }, { flags: flagsOf(['skipifunnamed']) })

const EMPTIED_FOLDER = 'it was emptied and used again, since a program has it open, for example as its working folder'

const deleteMembers = { type: shapes.oneOf(...types), path: shapes.path }
export const deleteItem = itemKind('delete', {
  members: deleteMembers,
  ...byPath,
  identity: ({ type, path }) => `${type} ${pathKey(path)}`,
})

interface Deletion {
  entry: DeleteEntry
  target: string
}

type Found = Deletion & { matches: Match[] }

const sharedFolders = ['home', 'appData', 'localAppData', 'commonAppData', 'documents', 'desktop', 'temp'] as const
// prettier-ignore
const sharedOnWindows =
  ['windows', 'system', 'systemX86', 'programFiles', 'programFilesX86', 'programs', 'commonPrograms'] as const

function isSharedFolder(path: string): boolean {
  if (samePath(path, parse(path).root)) return true
  return [...sharedFolders, ...(onWindows ? sharedOnWindows : [])].some((name) => {
    try {
      return isAtOrInside(path, getFolderPath(name))
    } catch {
      return false
    }
  })
}

/** `{userappdata}\{code:Name}` with an empty result must not take all of that folder. */
export function checkDeletion(type: DeleteType, target: string, root: string, settings: Settings): void {
  const emptied = /^\*+(\.\*+)?$/.test(basename(target)) ? dirname(target) : type === 'filesandordirs' && target
  if (type !== 'dirifempty' && emptied && (isInside(emptied, root) || isSharedFolder(emptied))) {
    const message = `Deleting ${quoted(target)} would take more than the program's own`
    throw failure(settings, 'ERR_UNSAFE_PATH', message, target)
  }
}

function deletionsOf(entries: readonly DeleteEntry[], deciding: Deciding): Deletion[] {
  return entries.flatMap((entry) => {
    const path = expandLoosely(entry.name, deciding)
    if (has(entry, 'skipifunnamed') && entry.type !== 'dirifempty' && /(^|[\\/])$/.test(path)) {
      passOver(deciding, path, 'it ends in a separator, so it names nothing to delete')
      return []
    }
    const target = absolutePath(path, 'name')
    checkDepth(target, deciding.settings)
    checkDeletion(entry.type, target, deciding.root, deciding.settings)
    return { entry, target }
  })
}

const BEYOND_LINK = 'it lies beyond a link'

/** What a link in the installation's folder leads to is not the program's own, whoever has made the link. */
const crossesLink = (root: string, path: string): boolean =>
  ancestryOf(dirname(path)).some((folder) => isInside(root, folder) && examine(folder)?.kind === 'link')

/** What a deletion names, other than the journal and the folders that hold it. No match lies inside another. */
async function findMatches(type: DeleteType, path: string, root: string, settings: Settings): Promise<Match[]> {
  if (type === 'dirifempty' || crossesLink(root, path)) return []
  const [folder, pattern] =
    type === 'filesandordirs' && samePath(path, root) ? [root, '*'] : [dirname(path), basename(path)]
  let matches: Match[]
  if (hasWildcard(pattern)) {
    const matchesName = nameMatcher(pattern)
    // `folder` may be the installation's under another name, so the journal is recognised by its own name too.
    const items = isFolder(folder) ? await list(folder, settings) : []
    matches = items
      .filter(({ name }) => matchesName(name) && !name.startsWith(STATE_FOLDER))
      .map(({ name, kind }) => ({ path: below(folder, name), kind }))
  } else {
    const facts = examine(path)
    matches = facts ? [{ path, kind: facts.kind }] : []
  }
  const state = stateFolderOf(root)
  return matches.filter(
    (match) =>
      (type === 'filesandordirs' || match.kind !== 'folder') &&
      !isAtOrInside(state, match.path) &&
      !isInside(match.path, state),
  )
}

async function deleteMatches(matches: readonly Match[], applying: Applying): Promise<void> {
  const { settings, forecast, transaction } = applying
  const kept = await takeAwayOrEmpty(matches, applying)
  if (kept.length === 0) return
  // The commit tries again, and reports those that still stay.
  transaction.prune.push(...kept.filter((path) => !forecast.isNeeded(path)))
  const reused = kept.filter((path) => forecast.isNeeded(path))
  for (const path of await findImmovable(reused, settings)) passOver(applying, path, EMPTIED_FOLDER)
  // `dirs` takes these folders for new ones, whose properties a rollback need not restore.
  const entries = decisionOf(dirs, applying).filter(({ target }) => reused.some((path) => samePath(path, target)))
  await transaction.intend(entries.flatMap(({ entry, target }) => propertySteps(target, propertiesOf(entry))))
}

/** It comes first in the table, so that the other sections see the folders as they will be after it. */
export const installDelete: Section<DeleteEntry, { deletions: Found[]; ifEmpty: string[] }> = {
  name: 'installDelete',
  entry: deleteEntry,
  steps: [keepFolderStep],

  async decide(entries, deciding) {
    const { settings, forecast, root } = deciding
    const deletions = deletionsOf(entries, deciding).map((each) => ({ ...each, matches: [] as Match[] }))
    for (const each of deletions) {
      const { entry, target } = each
      if (entry.type !== 'dirifempty' && crossesLink(root, target)) passOver(deciding, target, BEYOND_LINK)
      else settings.links?.check(dirname(target))
      each.matches = await findMatches(entry.type, target, root, settings)
    }
    const isDeleted = coveredBy(deletions.flatMap(({ matches }) => matches.map(({ path }) => path)))
    const seen = new Set<string>()
    for (const deletion of deletions) {
      // What lies in a folder goes with it, in one rename.
      deletion.matches = deletion.matches.filter(({ path }) => !isDeleted(dirname(path)) && !seen.has(pathKey(path)))
      for (const { path } of deletion.matches) {
        seen.add(pathKey(path))
        forecast.remove(path)
        addAction(deciding, { kind: 'delete', target: path, action: 'deleted', reason: 'installDelete names it' })
      }
    }
    for (const { matches } of deletions) for (const { path } of matches) forecast.scratchParentFor(path)
    const ifEmpty = deletions.flatMap(({ entry, target }) =>
      entry.type === 'dirifempty' && isFolder(target) && !isDeleted(target) ? target : [],
    )
    const reason = 'installDelete names it, if it is empty'
    for (const target of ifEmpty) addAction(deciding, { kind: 'delete', target, action: 'deleted', reason })
    return { deletions, ifEmpty }
  },

  async apply({ deletions }, applying) {
    await applyInBatches(deletions, applying, (batch) =>
      deleteMatches(
        batch.flatMap(({ matches }) => matches).filter(({ path }) => examine(path)),
        applying,
      ),
    )
    forgetTrees(
      deletions.flatMap(({ matches }) => matches.map(({ path }) => path)),
      applying,
    )
  },

  conclude({ ifEmpty }, { forecast, transaction }) {
    // Only removing a folder can tell for sure that it is empty, so that waits until after the commit.
    transaction.prune.push(...ifEmpty.filter((path) => !forecast.isNeeded(path)))
  },
}

export const uninstallDelete: Section<DeleteEntry, Deletion[]> = {
  name: 'uninstallDelete',
  entry: deleteEntry,
  items: [deleteItem],
  decide: deletionsOf,

  apply: (deletions, applying) =>
    applyInBatches(deletions, applying, (batch) => {
      for (const { entry, target } of batch)
        applying.transaction.remember(deleteItem.of({ type: entry.type, path: target }))
    }),

  uninstall: {
    async choose(removal) {
      const { root, installed, settings, toRemove, folders } = removal
      for (const { type, path: named } of installed.all(deleteItem)) {
        if (type !== 'dirifempty' && crossesLink(root, named)) passOver(removal, named, BEYOND_LINK)
        if (type === 'dirifempty' || (type === 'filesandordirs' && isAtOrInside(named, root))) folders.push(named)
        for (const match of await findMatches(type, named, root, settings)) {
          for (const { path, kind } of await flatten(match, settings)) {
            if (kind === 'folder') folders.push(path)
            else toRemove.set(pathKey(path), installed.file(path) ?? fileItem.of({ path }))
          }
        }
      }
    },
  },
}
