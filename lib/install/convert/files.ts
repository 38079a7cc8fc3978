// [Files] and [Dirs] as a plan's entries.
import type { SetupDirectory, SetupFile } from '../../script/setup-info'
import type { DirEntry, DirFlag, FileEntry, FileFlag } from '../sections/table'
import { propertiesOf } from './conditions'
import { partsOfPath } from './texts'

/** Where the bytes of a file that is not `external` are. */
export type PackedSource = Pick<FileEntry, 'source' | 'entryIndex' | 'mtime'>

/** These concern the compiler, or reading the installer. */
const settledFlags = new Set(['dontverifychecksum', 'issigverify', 'gacinstall'])
const searchingFlags = new Set(['recursesubdirs', 'createallsubdirs'])

/** Windows takes `Bin` and `bin` for one folder, so every platform gets the spelling that comes first. */
export class FolderSpellings {
  readonly #known = new Map<string, string>()

  of(parts: readonly string[]): string {
    const whole = parts.join('\\')
    // Constants tell cases apart.
    if (parts.slice(1).some((part) => part.includes('{')) || parts.length < 2) return whole
    const key = `${parts[0]}\\${whole.slice(parts[0]!.length).toLowerCase()}`
    if (!this.#known.has(key))
      this.#known.set(
        key,
        `${parts.length > 64 ? parts.slice(0, -1).join('\\') : this.of(parts.slice(0, -1))}\\${parts.at(-1)}`,
      )
    return this.#known.get(key)!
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
  // The compiler has done the searching, unless the entry is for files that a script did not find.
  const isSearched = packed?.entryIndex !== undefined || (packed !== undefined && file.size > 0)
  const flags = file.flags.filter((flag) => !settledFlags.has(flag) && !(isSearched && searchingFlags.has(flag)))
  const isRecursive = flags.includes('recursesubdirs') || flags.includes('extractarchive')
  const folder = spellings.of(parts)
  return {
    ...(packed ?? { source: file.source }),
    destDir: /^[a-z]:$|^\{sd\}$/i.test(folder) ? `${folder}\\` : folder,
    destName: name,
    flags: flags.filter((flag) => isRecursive || flag !== 'createallsubdirs') as FileFlag[],
    excludes: isSearched ? [] : (file.excludes.match(/[^,\s](?:[^,]*[^,\s])?/g) ?? []),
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
