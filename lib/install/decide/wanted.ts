import { dirname } from 'node:path'
import { pathKey } from '../../files'

/** The paths that a plan asks for, whether or not it changes them, by their `pathKey` and as first spelt. */
export class WantedPaths {
  readonly files = new Map<string, string>()
  readonly folders = new Map<string, string>()
  /** Spellings that differ from the first one of their path. */
  readonly otherSpellings = new Set<string>()

  addFile(path: string): void {
    this.#add(this.files, path)
    this.addFolder(dirname(path))
  }

  addFolder(path: string): void {
    if (this.#add(this.folders, path) && dirname(path) !== path) this.addFolder(dirname(path))
  }

  has(path: string): boolean {
    return this.files.has(pathKey(path)) || this.folders.has(pathKey(path))
  }

  /** False if it is known in this spelling. */
  #add(known: Map<string, string>, path: string): boolean {
    const first = known.get(pathKey(path))
    if (first === path || this.otherSpellings.has(path)) return false
    if (first === undefined) known.set(pathKey(path), path)
    else this.otherSpellings.add(path)
    return true
  }
}
