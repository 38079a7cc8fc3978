import { onWindows } from '../../core'
import { below, coveredBy, findInUse, list, requireFree, type Facts } from '../../files'
import type { Settings } from '../call'
import { dirItem, fileItem } from '../journal'
import { removalStep, type Applying } from '.'

export interface Match {
  path: string
  kind: Facts['kind']
}

/** A match with all that lies in it. */
export async function flatten(match: Match, settings: Settings): Promise<Match[]> {
  const items = match.kind === 'folder' ? await list(match.path, settings, { recursive: true }) : []
  return [match, ...items.map(({ name, kind }) => ({ path: below(match.path, name), kind }))]
}

/** Sets files and whole folders aside. None may lie inside another. */
export async function takeAway(matches: readonly Match[], applying: Applying): Promise<void> {
  const { settings, forecast, transaction } = applying
  const steps = []
  for (const match of matches) settings.log?.(`delete ${match.path}`)
  if (onWindows) {
    const inside = await Promise.all(matches.map((match) => flatten(match, settings)))
    const filesIn = (all: Match[]): string[] => all.flatMap(({ path, kind }) => (kind === 'file' ? path : []))
    await requireFree(filesIn(inside.flat()), settings)
    // Windows renames a running program, but not a folder that holds one.
    for (const [folder, ...items] of settings.whenInUse === 'rename-aside' ? inside : []) {
      const parent = forecast.scratchParentFor(folder!.path)
      for (const path of await findInUse(filesIn(items), settings))
        steps.push({ op: 'remove' as const, path, aside: transaction.privateName(parent) })
    }
  }
  await transaction.perform([...steps, ...matches.map(({ path }) => removalStep(path, applying))])
}

/** Takes these paths, and all below them, out of the uninstall log. */
export function forgetTrees(paths: readonly string[], { installed, transaction }: Applying): void {
  if (paths.length === 0) return
  const isGone = coveredBy(paths)
  for (const item of [...installed.all(fileItem), ...installed.all(dirItem)])
    if (isGone(item.path)) transaction.forget(item)
}
