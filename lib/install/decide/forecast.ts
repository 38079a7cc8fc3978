import { dirname } from 'node:path'
import { failure, onWindows, quoted } from '../../core'
import { checkWritable, examine, isFolder, isReadOnly, nearestFolder } from '../../files'
import type { Facts } from '../../files'
import { ancestryOf, isAtOrInside, pathKey, samePath } from '../../files/paths'
import { readAccessList } from '../../system/security'
import type { Settings } from '../call'
import { dirItem, stateFolderOf, type UninstallLog } from '../journal'
import { StoppingProcesses } from './stopping'
import { WantedPaths } from './wanted'

/** A file as the next entry will find it. */
export interface ExpectedFile {
  facts: Facts
  /** Where its contents can be read now. */
  contents: string
  readOnly: boolean
}

export interface NewFolder {
  path: string
  /** That of its source, if it has one. */
  mode?: number | undefined
}

interface Folder {
  /** On disk and staying, still to be made, or neither: nothing has the name, or a file or link of ours, or another. */
  state: 'present' | 'planned' | 'absent' | 'our-file' | 'file'
  /** The nearest folder that is present: this one, or one above. */
  nearest: string
  /** Of a folder that is present: the folder whose scratch folder serves it, once that is known. */
  scratchParent?: string
  /** An entry asks for it. */
  isNeeded?: true
  /** `nearest` is a link, or lies behind one, that has not been judged yet. */
  hasLink?: boolean | undefined
}

/** The file system as it will be after the entries decided so far. It changes nothing. */
export class Forecast {
  /** The folders that need a scratch folder. */
  readonly scratchParents = new Set<string>()
  readonly wanted = new WantedPaths()
  /** Filled only in a dry run. */
  readonly stopping = new StoppingProcesses()
  /** Our own files where a folder is needed, and our own folders where a file is, by their `pathKey`. */
  readonly displaced = new Map<string, string>()
  /** The files that entries have found on disk. */
  readonly found: string[] = []
  /** In a dry run: the folders into which archives go that were not downloaded. They may hold anything. */
  readonly unforeseen: string[] = []
  readonly #folders = new Map<string, Folder>()
  readonly #files = new Map<string, ExpectedFile>()
  readonly #removed = new Set<string>()
  readonly #writable = new Set<string>()
  readonly #state: string

  /** `root` and `temporary` count as present, though a dry run makes neither. */
  constructor(
    private readonly root: string,
    private readonly settings: Settings,
    private readonly installed?: UninstallLog,
    temporary?: string,
  ) {
    this.#state = stateFolderOf(root)
    for (const path of temporary ? [root, temporary] : [root]) {
      this.#folders.set(pathKey(path), { state: 'present', nearest: path, scratchParent: path })
    }
    for (const path of ancestryOf(root).slice(1)) this.#folders.set(pathKey(path), { state: 'present', nearest: path })
  }

  #folder(path: string): Folder {
    let folder = this.#folders.get(pathKey(path))
    if (!folder) this.#folders.set(pathKey(path), (folder = this.#examineFolder(path)))
    return folder
  }

  /** For a folder that is to be changed, or to have its contents changed. */
  #safeFolder(path: string): Folder {
    const folder = this.#folder(path)
    if (folder.hasLink) this.settings.links?.check(folder.nearest)
    folder.hasLink = false
    return folder
  }

  #examineFolder(path: string): Folder {
    this.#refuseState(path)
    if (dirname(path) === path) {
      if (isFolder(path)) return { state: 'present', nearest: path }
      throw failure(this.settings, 'ENOENT', `There is no drive ${quoted(path)}`, path)
    }
    const { state, nearest, hasLink } = this.#folder(dirname(path))
    const facts = state === 'present' && !this.#removed.has(pathKey(path)) ? examine(path) : undefined
    if (!facts) return { state: 'absent', nearest, hasLink }
    // Our link has to make way too, or the new files would land where it points.
    if (facts.kind !== 'folder' && this.installed?.file(path)) return { state: 'our-file', nearest, hasLink }
    const isLink = facts.kind === 'link'
    if (facts.kind !== 'folder' && !(isLink && isFolder(path))) return { state: 'file', nearest, hasLink }
    return { state: 'present', nearest: path, hasLink: hasLink || isLink }
  }

  #refuseState(path: string): void {
    if (!samePath(path, this.#state)) return
    throw failure(this.settings, 'ERR_UNSAFE_PATH', `${quoted(path)} is reserved for the journal`, path)
  }

  /**
   * Whether a file can be renamed from the main scratch folder into this one. It must be on the same volume. On Windows
   * a file also keeps the rights that it inherited where it was made.
   */
  #isLikeParent(path: string): boolean {
    const [own, parent] = [examine(path), examine(dirname(path), 'follow')]
    if (own?.kind !== 'folder' || own.device !== parent?.device) return false
    if (!onWindows) return true
    return readAccessList(path) === readAccessList(examine(this.#state) ? this.#state : path)
  }

  #scratchParentAt(present: string): string {
    const folder = this.#folder(present)
    const followsParent = (): boolean =>
      isAtOrInside(this.root, present) &&
      this.#scratchParentAt(dirname(present)) === this.root &&
      this.#isLikeParent(present)
    return (folder.scratchParent ??= followsParent() ? this.root : present)
  }

  /** Throws unless `path` may be created or removed. Gives the folder whose scratch folder serves it. */
  scratchParentFor(path: string): string {
    const { nearest } = this.#safeFolder(dirname(path))
    if (!this.#writable.has(nearest)) {
      checkWritable(nearestFolder(nearest))
      this.#writable.add(nearest)
    }
    const scratchParent = this.#scratchParentAt(nearest)
    this.scratchParents.add(scratchParent)
    return scratchParent
  }

  /** Call before any question about that path. */
  remove(path: string): void {
    this.#removed.add(pathKey(path))
  }

  /** Whether it goes by an entry of the plan, alone or with a folder above it. */
  isDeleted(path: string): boolean {
    return this.#removed.size > 0 && ancestryOf(path).some((each) => this.#removed.has(pathKey(each)))
  }

  /** Likewise, or because it is in the way. */
  isRemoved(path: string): boolean {
    return (
      this.isDeleted(path) ||
      (this.displaced.size > 0 && ancestryOf(path).some((each) => this.displaced.has(pathKey(each))))
    )
  }

  /** Says that the plan has this file, even if it leaves it as it is. Only an upgrade needs to know. */
  want(path: string): void {
    if (this.installed?.size) this.wanted.addFile(path)
  }

  /** Whether the folder is on disk and stays. */
  isPresent(path: string): boolean {
    return this.#folder(path).state === 'present'
  }

  isNeeded(path: string): boolean {
    return this.#folders.get(pathKey(path))?.isNeeded ?? false
  }

  /** The folders to make so that `path` is one, from the top down. Each is given only once. */
  ensureFolder(path: string): NewFolder[] {
    const folder = this.#safeFolder(path)
    if (folder.state === 'file' || this.#files.has(pathKey(path))) {
      throw failure(this.settings, 'ENOTDIR', `Cannot create the folder ${quoted(path)}: a file has that name`, path)
    }
    folder.isNeeded = true
    this.wanted.addFolder(path)
    if (folder.state === 'present' || folder.state === 'planned') return []
    const above = this.ensureFolder(dirname(path))
    if (folder.state === 'our-file') this.displaced.set(pathKey(path), path)
    this.scratchParentFor(path)
    folder.state = 'planned'
    return [...above, { path }]
  }

  /** What is at the place of a file. Throws if that is a folder, unless it is ours and the file `mayDisplace` it. */
  fileAt(path: string, mayDisplace = false): ExpectedFile | undefined {
    const key = pathKey(path)
    const planned = this.#files.get(key)
    if (planned) return planned
    this.#refuseState(path)
    const isInPresent = this.#safeFolder(dirname(path)).state === 'present'
    const facts = isInPresent && !this.#removed.has(key) ? examine(path) : undefined
    if (facts?.kind === 'folder' && mayDisplace && this.installed?.find(dirItem.of({ path }))) {
      this.displaced.set(key, path)
      return undefined
    }
    if (facts?.kind === 'folder' || this.#folders.get(key)?.state === 'planned') {
      throw failure(this.settings, 'EISDIR', `Cannot install the file ${quoted(path)}: a folder has that name`, path)
    }
    if (!facts) return undefined
    this.found.push(path)
    // A read-only mark of our own is not the user's wish.
    const readOnly = isReadOnly(facts) && !this.installed?.file(path)?.flags?.includes('readonly')
    return { facts, contents: path, readOnly }
  }

  /** Whether an archive that a dry run has not seen may bring it. */
  mayArrive(path: string): boolean {
    return this.unforeseen.some((folder) => isAtOrInside(folder, path))
  }

  /** Whether a file or folder will be there. */
  willExist(path: string): boolean {
    if (this.#files.has(pathKey(path)) || this.mayArrive(path)) return true
    return this.#folder(path).state !== 'absent'
  }

  /** What will be there, as far as has been decided. */
  kindAt(path: string): 'file' | 'folder' | undefined {
    if (this.#files.has(pathKey(path))) return 'file'
    const { state } = this.#folder(path)
    return state === 'absent' ? undefined : state === 'present' || state === 'planned' ? 'folder' : 'file'
  }

  addFile(path: string, file: ExpectedFile): void {
    this.#files.set(pathKey(path), file)
  }
}
