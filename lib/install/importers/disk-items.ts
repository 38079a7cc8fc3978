// The items for files and folders, which depend on what is on the disk now.
import { Pacer } from '../../core'
import { ancestryOf, coveredBy, examine, pathKey } from '../../files'
import { dirItem, fileItem, topFolderItem, type FileItem, type Item } from '../journal'
import { iniFileItem, iniItem } from '../sections/ini'
import { readableDigestsOf, type Hashable } from '../transaction/digests'
import type { Conversion, LoggedFile } from './conversion'

/** Windows rewrites these by itself. */
const SHORTCUT = /\.(lnk|url|pif)$/i

export function folderItems({ dir, folders }: Conversion): Item[] {
  const ancestry = ancestryOf(dir)
  // A root is never among the folders.
  const madeForApp = ancestry.slice(
    0,
    ancestry.findIndex((path) => !folders.has(pathKey(path))),
  )
  const keys = new Set(madeForApp.map(pathKey))
  const others = [...folders].flatMap(([key, path]) => (keys.has(key) ? [] : dirItem.of({ path })))
  return [...madeForApp.slice(-1).map((path) => topFolderItem.of({ path })), ...others]
}

/** Setup's uninstaller leaves an INI file that it has emptied, and so its folder. In the program's folders we do not. */
export function iniFileItems(conversion: Conversion): Item[] {
  const isProgramsOwn = coveredBy([conversion.dir, ...conversion.folders.values()])
  const paths = new Map(conversion.all(iniItem).map(({ path }) => [pathKey(path), path]))
  return [...paths.values()].filter(isProgramsOwn).map((path) => iniFileItem.of({ path }))
}

/** Setup keeps no digests, so a file counts as it installed it unless it was written after the log. */
export async function fileItems(conversion: Conversion): Promise<FileItem[]> {
  const { settings } = conversion
  const items: FileItem[] = []
  const unchanged: (Hashable & { item: FileItem })[] = []
  const take = ({ path, flags, logged, isShared, isFont, pending }: LoggedFile): void => {
    const facts = examine(path)
    const waiting = pending.filter((each) => examine(each))
    // A font's registry value goes only with the item of its file.
    if (facts ? facts.kind === 'folder' : !isFont && waiting.length === 0) return
    const item: FileItem = fileItem.of({ path })
    if (flags.length > 0) item.flags = flags
    if (waiting.length > 0) item.pending = waiting
    items.push(item)
    // Other programs update a shared file, and a restart one that has a replacement waiting.
    if (isShared || SHORTCUT.test(path) || waiting.length > 0) return
    item.sha256 = []
    // Setup gives a file the time that it had on the builder's machine, whose clock may be ahead.
    if (facts && (facts.modified <= logged || facts.modified > Date.now()))
      unchanged.push({ path, kind: facts.kind, item })
  }
  await new Pacer(settings.signal).each([...conversion.files.values()], (file) =>
    conversion.attempt(file.path, () => take(file)),
  )
  const digests = await readableDigestsOf(unchanged, { signal: settings.signal, threads: settings.threads })
  for (const [index, digest] of digests.entries()) if (digest) unchanged[index]!.item.sha256 = [digest]
  return items
}
