// Our own files where this version needs a folder, and our own folders where it needs a file. It has no entries.
import { dirname } from 'node:path'
import { failure, quoted } from '../../core'
import { examine, pathKey } from '../../files'
import type { Applying } from '../apply'
import { flatten, forgetTrees, takeAway, type Match } from '../apply/take-away'
import type { Deciding } from '../decide'
import { WantedPaths } from '../decide/wanted'
import { dirItem, fileItem } from '../journal'
import { readableDigestsOf } from '../transaction/digests'
import type { Section } from './shared/section'

/** Gives the files that go with it. Throws unless all is as we installed it, and this version has no use for it. */
async function checkOurs(match: Match, { installed, forecast, settings }: Deciding): Promise<string[]> {
  const { path } = match
  const all = (await flatten(match, settings)).filter((each) => !forecast.isDeleted(each.path))
  const files = all.filter(({ kind }) => kind !== 'folder')
  const digests = await readableDigestsOf(files, { signal: settings.signal, threads: settings.threads })
  const foreign =
    all.find((each) => each.kind === 'folder' && !installed.find(dirItem.of({ path: each.path }))) ??
    files.find((each, index) => !installed.file(each.path)?.sha256?.includes(digests[index] ?? ''))
  const isFolder = match.kind === 'folder'
  const isStillWanted = forecast.wanted[isFolder ? 'folders' : 'files'].has(pathKey(path))
  if (!foreign && !isStillWanted) return files.map((file) => file.path)
  const why = foreign ? `, and ${quoted(foreign.path)} was added or changed since the installation` : ''
  throw isFolder
    ? failure(settings, 'EISDIR', `Cannot install the file ${quoted(path)}: a folder has that name${why}`, path)
    : failure(settings, 'ENOTDIR', `Cannot create the folder ${quoted(path)}: a file has that name${why}`, path)
}

/** What someone else has taken out of the way is still in the log, where it would be taken for the new thing. */
function forgetVanished(applying: Applying): void {
  const { installed, forecast, transaction } = applying
  const old = new WantedPaths()
  for (const { path } of installed.all(dirItem)) old.addFolder(path)
  for (const item of installed.all(fileItem)) {
    old.addFolder(dirname(item.path))
    const isFolderNow = forecast.wanted.folders.has(pathKey(item.path))
    if (isFolderNow && (examine(item.path)?.kind ?? 'folder') === 'folder') transaction.forget(item)
  }
  const filesNow = [...old.folders.values()].filter((path) => forecast.wanted.files.has(pathKey(path)))
  forgetTrees(
    filesNow.filter((path) => examine(path)?.kind !== 'folder'),
    applying,
  )
}

export const inTheWay: Section<never, Match[]> = {
  name: 'inTheWay',

  async decide(_, deciding) {
    const { forecast, result } = deciding
    const matches = Array.from(forecast.displaced.values(), (path) => ({ path, kind: examine(path)!.kind }))
    const removed: string[][] = []
    for (const match of matches) {
      removed.push(await checkOurs(match, deciding))
      forecast.scratchParentFor(match.path)
    }
    result.removed = removed.flat().toSorted()
    return matches
  },

  async release(matches, applying) {
    await takeAway(matches, applying)
    forgetTrees(
      matches.map(({ path }) => path),
      applying,
    )
    forgetVanished(applying)
  },
}
