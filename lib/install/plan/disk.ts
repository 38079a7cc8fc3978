// The disk as the checks `FileExists` and `DirExists` see it.
import { basename, dirname, resolve } from 'node:path'
import { ancestryOf, examine, isAtOrInside, nameMatcher, pathKey } from '../../files'
import type { PlanContext } from './context'
import { expandLoosely } from './expand'

/** What is at a path, or will be. */
export type Disk = (path: string) => 'file' | 'folder' | undefined

export const realDisk: Disk = (path) => {
  const kind = examine(path, 'follow')?.kind
  return kind && (kind === 'folder' ? kind : 'file')
}

interface Deletion {
  type: string
  name: string
}

type Patterns = Map<string, { takesFolders: boolean; matches(name: string): boolean }[]>

function patternsByFolder(deletions: readonly Deletion[], context: PlanContext): Patterns {
  const patterns: Patterns = new Map()
  for (const { type, name } of deletions) {
    if (type === 'dirifempty') continue
    const path = resolve(expandLoosely(name, context))
    const folder = pathKey(dirname(path))
    if (!patterns.has(folder)) patterns.set(folder, [])
    patterns.get(folder)!.push({ takesFolders: type === 'filesandordirs', matches: nameMatcher(basename(path)) })
  }
  return patterns
}

/** When Setup turns to [Dirs] and [Files], it has carried out [InstallDelete] and made `{app}`. */
export function diskBeforeFiles(deletions: readonly Deletion[], context: PlanContext): Disk {
  let patterns: Patterns | undefined
  return (path) => {
    if (isAtOrInside(path, context.root)) return 'folder'
    const kind = realDisk(path)
    if (!kind) return undefined
    patterns ??= patternsByFolder(deletions, context)
    const isDeleted = (item: string, level: number): boolean | undefined =>
      patterns!
        .get(pathKey(dirname(item)))
        ?.some(
          ({ takesFolders, matches }) => (takesFolders || (level === 0 && kind === 'file')) && matches(basename(item)),
        )
    return ancestryOf(path).some(isDeleted) ? undefined : kind
  }
}
