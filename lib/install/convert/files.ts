// [Files] and [Dirs] as a plan's entries.
import { onWindows } from '../../core'
import type { SetupDirectory, SetupFile } from '../../script/setup-info'
import type { DirEntry, DirFlag, FileEntry, FileFlag } from '../sections/table'
import { propertiesOf } from './conditions'
import { partsOfPath } from './texts'

/** Where the bytes of a file that is not `external` are. */
export type PackedSource = Pick<FileEntry, 'source' | 'entryIndex' | 'mtime' | 'label'>

/** These concern the compiler, or reading the installer. */
const settledFlags = new Set(['dontverifychecksum', 'issigverify', 'gacinstall'])

type Folders = Map<string, { name: string; below: Folders }>

/** Windows takes `Bin` and `bin` for one folder, so every platform gets the spelling that comes first. */
export class FolderSpellings {
  readonly #top: Folders = new Map()

  of(parts: readonly string[]): string {
    return this.#spelt(parts).join('\\')
  }

  nameIn(folder: readonly string[], name: string): string {
    return this.#spelt([...folder, name]).at(-1)!
  }

  #spelt(parts: readonly string[]): string[] {
    let known = this.#top
    return parts.map((part) => {
      // Constants tell cases apart.
      const key = part.includes('{') ? part : part.toLowerCase()
      if (!known.has(key)) known.set(key, { name: part, below: new Map() })
      const folder = known.get(key)!
      known = folder.below
      return folder.name
    })
  }
}

export const dirEntryOf = (dir: SetupDirectory, spellings: FolderSpellings): DirEntry => ({
  name: spellings.of(partsOfPath(dir.name)),
  flags: dir.flags as DirFlag[],
  ...propertiesOf(dir),
})

export function fileEntryOf(file: SetupFile, packed: PackedSource | undefined, spellings: FolderSpellings): FileEntry {
  const parts = partsOfPath(file.destination)
  const name = parts.length > 1 ? parts.pop() : ''
  const flags = file.flags.filter((flag) => !settledFlags.has(flag))
  const isRecursive = flags.includes('recursesubdirs') || flags.includes('extractarchive')
  const folder = spellings.of(parts)
  return {
    ...(packed ?? { source: file.source }),
    destDir: /^[a-z]:$|^\{sd\}$/i.test(folder) ? `${folder}\\` : folder,
    // Off Windows, two spellings would be two files.
    destName: name && !onWindows ? spellings.nameIn(parts, name) : name,
    // The compiler leaves createallsubdirs on the files that it has found.
    flags: flags.filter((flag) => isRecursive || flag !== 'createallsubdirs') as FileFlag[],
    excludes: file.excludes.split(',').flatMap((pattern) => pattern.trim() || []),
    fontInstall: file.fontInstall,
    ...propertiesOf(file),
    sha256: file.flags.includes('external') ? file.hash : undefined,
    downloadUserName: file.downloadUserName,
    downloadPassword: file.downloadPassword,
    extractArchivePassword: file.extractArchivePassword,
  }
}

/** What the entry asks for that would be unsafe to pass over. */
export function unimplementedIn({ flags, destination }: SetupFile): string[] {
  const wanted = flags.filter((flag) => flag === 'gacinstall' || (flag === 'issigverify' && flags.includes('external')))
  return wanted.map((flag) => `the flag ${flag} of ${destination}`)
}
