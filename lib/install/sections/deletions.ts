import { basename, dirname, join, parse } from 'node:path'
import { getFolderPath } from '../../system'
import type { ItemOf } from '../journal/ledger'
import { examine, isFolder, list, type Facts } from '../native-files'
import {
  ancestorsOf,
  below,
  coveredBy,
  isAtOrInside,
  isInside,
  onWindows,
  pathKey,
  quoted,
  samePath,
  STATE_FOLDER,
} from '../paths'
import type { DeleteEntry } from '../plan'
import { addAction, applyInBatches, expandPath, type Planning, type Work } from '../planning'
import { failure, type Settings } from '../settings'
import { requireFree } from '../transaction/in-use'
import type { FileStep } from '../transaction/undo-files'
import { hasWildcard, nameMatcher } from '../wildcard'

type Deletion = ItemOf<'delete'>

export interface Match {
  path: string
  kind: Facts['kind']
}

const sharedFolders = ['home', 'appData', 'localAppData', 'commonAppData', 'documents', 'desktop', 'temp'] as const
const sharedOnWindows = [
  'windows',
  'system',
  'systemX86',
  'programFiles',
  'programFilesX86',
  'programs',
  'commonPrograms',
] as const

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
function deletionOf({ type, name }: DeleteEntry, planning: Planning): Deletion {
  const path = expandPath(name, 'name', planning)
  const emptied = /^\*+(\.\*+)?$/.test(basename(path)) ? dirname(path) : type === 'filesandordirs' ? path : undefined
  if (type !== 'dirifempty' && emptied && (isInside(emptied, planning.root) || isSharedFolder(emptied))) {
    throw failure(
      planning.settings,
      'ERR_UNSAFE_PATH',
      `Deleting ${quoted(path)} would take more than the program's own`,
      path,
    )
  }
  return { kind: 'delete', type, path }
}

/** A user who can write in the folder could otherwise point a link at what an elevated process is to delete. */
const crossesLink = (root: string, path: string): boolean =>
  [...ancestorsOf(path)].some((folder) => isInside(root, folder) && examine(folder)?.kind === 'link')

/** What a deletion names, other than the journal and the folders that hold it. No match lies inside another. */
export async function findMatches({ type, path }: Deletion, root: string, settings: Settings): Promise<Match[]> {
  if (type === 'dirifempty' || crossesLink(root, path)) return []
  const [folder, pattern] =
    type === 'filesandordirs' && samePath(path, root) ? [root, '*'] : [dirname(path), basename(path)]
  let matches: Match[]
  if (hasWildcard(pattern)) {
    const matchesName = nameMatcher(pattern)
    // By its name, a journal is spared even where `folder` is another way to spell the installation's.
    const items = isFolder(folder) ? await list(folder, settings) : []
    matches = items
      .filter(({ name }) => matchesName(name) && !name.startsWith(STATE_FOLDER))
      .map(({ name, kind }) => ({ path: below(folder, name), kind }))
  } else {
    const facts = examine(path)
    matches = facts ? [{ path, kind: facts.kind }] : []
  }
  const state = join(root, STATE_FOLDER)
  return matches.filter(
    (match) =>
      (type === 'filesandordirs' || match.kind !== 'folder') &&
      !isAtOrInside(state, match.path) &&
      !isInside(match.path, state),
  )
}

/** A match with all that lies in it. */
export async function flatten(match: Match, settings: Settings): Promise<Match[]> {
  const items = match.kind === 'folder' ? await list(match.path, settings, { recursive: true }) : []
  return [match, ...items.map(({ name, kind }) => ({ path: below(match.path, name), kind }))]
}

/** Plan this first: the other sections see the folders as they are after it. */
export async function planInstallDelete(entries: readonly DeleteEntry[], planning: Planning): Promise<Work> {
  const { settings, layout, root } = planning
  const deletions: { entry: DeleteEntry; target: string; matches: Match[] }[] = []
  for (const entry of entries) {
    const deletion = deletionOf(entry, planning)
    deletions.push({ entry, target: deletion.path, matches: await findMatches(deletion, root, settings) })
  }
  const isDeleted = coveredBy(deletions.flatMap(({ matches }) => matches.map(({ path }) => path)))
  const seen = new Set<string>()
  for (const deletion of deletions) {
    // What lies in a folder goes with it, in one rename.
    deletion.matches = deletion.matches.filter(({ path }) => !isDeleted(dirname(path)) && !seen.has(pathKey(path)))
    for (const { path } of deletion.matches) {
      seen.add(pathKey(path))
      layout.remove(path)
      addAction(planning, { kind: 'delete', target: path, action: 'deleted', reason: 'installDelete names it' })
    }
  }
  for (const { matches } of deletions) for (const { path } of matches) layout.anchorFor(path)
  const ifEmpty = deletions.filter(
    ({ entry, target }) => entry.type === 'dirifempty' && isFolder(target) && !isDeleted(target),
  )
  for (const { target } of ifEmpty) {
    addAction(planning, { kind: 'delete', target, action: 'deleted', reason: 'installDelete names it, if it is empty' })
  }

  return {
    async apply(transaction) {
      await applyInBatches(deletions, async (batch) => {
        const matches = batch.flatMap((deletion) => deletion.matches).filter(({ path }) => examine(path))
        for (const { path } of matches) settings.log?.(`delete ${path}`)
        if (onWindows) {
          const inside = (await Promise.all(matches.map((match) => flatten(match, settings)))).flat()
          await requireFree(
            inside.flatMap(({ path, kind }) => (kind === 'file' ? path : [])),
            settings,
          )
        }
        const stepFor = ({ path }: Match): FileStep => ({
          op: 'remove',
          path,
          aside: transaction.privateName(layout.anchorFor(path)),
        })
        await transaction.perform(matches.map(stepFor))
      })
      for (const item of seen.size > 0 ? planning.ledger.items() : []) {
        if ((item.kind === 'file' || item.kind === 'dir') && isDeleted(item.path)) transaction.forget(item)
      }
    },
    conclude(transaction) {
      // Only removing a folder can tell for sure that it is empty, so that waits until after the commit.
      transaction.prune.push(...ifEmpty.map(({ target }) => target).filter((path) => !layout.isNeeded(path)))
    },
  }
}

export function planUninstallDelete(entries: readonly DeleteEntry[], planning: Planning): Work {
  const deletions = entries.map((entry) => ({ entry, item: deletionOf(entry, planning) }))
  return {
    apply: (transaction) =>
      applyInBatches(
        deletions.map((each) => ({ ...each, target: each.item.path })),
        (batch) => batch.forEach(({ item }) => transaction.remember(item)),
      ),
  }
}
