import { dirname, join } from 'node:path'
import { attributeBits } from './flags'
import type { Ledger } from './journal/ledger'
import { checkWritable, examine, isFolder, type Facts } from './native-files'
import { readAccessList } from './native-windows'
import { ancestorsOf, isAtOrInside, onWindows, pathKey, quoted, samePath, STATE_FOLDER } from './paths'
import { failure, type Settings } from './settings'

/** A file as the next entry will find it. */
export interface Occupant {
  facts: Facts
  /** Where its contents can be read now. */
  contents: string
  readOnly: boolean
}

export interface NewFolder {
  path: string
  /** A link that an earlier version installed has to make way, or the new files would land where it points. */
  displacesLink: boolean
}

interface Folder {
  /** On disk and staying, still to be made, or neither. */
  state: 'present' | 'planned' | 'absent' | 'our-link' | 'file'
  /** The nearest folder that is present: this one, or one above. */
  nearest: string
  /** Of a folder that is present, once it is known. */
  anchor?: string
  /** An entry asks for it. */
  isNeeded?: true
}

/** The file system as it will be after the entries planned so far. It changes nothing. */
export class Layout {
  /** The folders that need a scratch folder. */
  readonly anchors = new Set<string>()
  readonly #folders = new Map<string, Folder>()
  readonly #files = new Map<string, Occupant>()
  readonly #removed = new Set<string>()
  readonly #writable = new Set<string>()
  readonly #state: string

  /** `root` and `temporary` count as present, though a dry run makes neither. */
  constructor(
    private readonly root: string,
    private readonly ledger: Ledger,
    private readonly settings: Settings,
    temporary?: string,
  ) {
    this.#state = join(root, STATE_FOLDER)
    for (const path of temporary ? [root, temporary] : [root]) {
      this.#folders.set(pathKey(path), { state: 'present', nearest: path, anchor: path })
    }
    for (const path of ancestorsOf(root)) this.#folders.set(pathKey(path), { state: 'present', nearest: path })
  }

  #folder(path: string): Folder {
    let folder = this.#folders.get(pathKey(path))
    if (!folder) this.#folders.set(pathKey(path), (folder = this.#examineFolder(path)))
    return folder
  }

  #examineFolder(path: string): Folder {
    this.#refuseState(path)
    if (dirname(path) === path) {
      if (isFolder(path)) return { state: 'present', nearest: path }
      throw failure(this.settings, 'ENOENT', `There is no drive ${quoted(path)}`, path)
    }
    const { state, nearest } = this.#folder(dirname(path))
    const facts = state === 'present' && !this.#removed.has(pathKey(path)) ? examine(path) : undefined
    if (!facts) return { state: 'absent', nearest }
    if (facts.kind === 'link' && this.ledger.file(path)) return { state: 'our-link', nearest }
    const leadsOn = facts.kind === 'folder' || (facts.kind === 'link' && isFolder(path))
    return leadsOn ? { state: 'present', nearest: path } : { state: 'file', nearest }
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

  #anchorOf(present: string): string {
    const folder = this.#folder(present)
    const followsParent = (): boolean =>
      isAtOrInside(this.root, present) && this.#anchorOf(dirname(present)) === this.root && this.#isLikeParent(present)
    return (folder.anchor ??= followsParent() ? this.root : present)
  }

  /** Throws unless `path` may be created or removed. Gives the folder whose scratch folder serves it. */
  anchorFor(path: string): string {
    const { nearest } = this.#folder(dirname(path))
    if (!this.#writable.has(nearest)) {
      checkWritable([nearest, ...ancestorsOf(nearest)].find(isFolder) ?? nearest)
      this.#writable.add(nearest)
    }
    const anchor = this.#anchorOf(nearest)
    this.anchors.add(anchor)
    return anchor
  }

  /** Call before anything else. */
  remove(path: string): void {
    this.#removed.add(pathKey(path))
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
    const folder = this.#folder(path)
    if (folder.state === 'file' || this.#files.has(pathKey(path))) {
      throw failure(this.settings, 'ENOTDIR', `Cannot create the folder ${quoted(path)}: a file has that name`, path)
    }
    folder.isNeeded = true
    if (folder.state === 'present' || folder.state === 'planned') return []
    const above = this.ensureFolder(dirname(path))
    const displacesLink = folder.state === 'our-link'
    this.anchorFor(path)
    folder.state = 'planned'
    return [...above, { path, displacesLink }]
  }

  /** What is at the place of a file. Throws if that is a folder. */
  occupantOf(path: string): Occupant | undefined {
    const key = pathKey(path)
    const planned = this.#files.get(key)
    if (planned) return planned
    this.#refuseState(path)
    const facts = this.isPresent(dirname(path)) && !this.#removed.has(key) ? examine(path) : undefined
    if (facts?.kind === 'folder' || this.#folders.get(key)?.state === 'planned') {
      throw failure(this.settings, 'EISDIR', `Cannot install the file ${quoted(path)}: a folder has that name`, path)
    }
    if (!facts) return undefined
    // Off Windows, a file that was read-only in its source is so because of us, and not by the user's wish.
    const readOnly =
      (facts.attributes & attributeBits.readonly) !== 0 && !this.ledger.file(path)?.flags?.includes('readonly')
    return { facts, contents: path, readOnly }
  }

  /** Whether a file or folder will be there. */
  willExist(path: string): boolean {
    if (this.#files.has(pathKey(path))) return true
    return this.#folder(path).state !== 'absent'
  }

  addFile(path: string, occupant: Occupant): void {
    this.#files.set(pathKey(path), occupant)
  }
}
