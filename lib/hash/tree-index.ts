import { lstatSync, readlinkSync, realpathSync } from 'node:fs'
import { isAbsolute, relative, sep } from 'node:path'
import { inspect } from 'node:util'
import { InnoNativeError } from '../core/errors'
import { kinds, type Listing } from './binding'

/** A regular file's place in the listing, or why a path does not lead to one. */
export type Found = number | 'missing' | 'not-a-file'

const MOST_LINKS = 40

const folded = (path: string): string => path.normalize().toUpperCase()

/** Looks paths up in a walk's listing. The OS resolves none of them, so none can lead outside the directory. */
export class TreeIndex {
  readonly #root: string
  readonly #listing: Listing
  readonly #byPath = new Map<string, number>()
  #byFoldedPath: Map<string, number> | undefined
  #realRoot: string | undefined

  constructor(root: string, listing: Listing) {
    this.#root = root
    this.#listing = listing
    listing.paths.forEach((path, index) => this.#byPath.set(path, index))
  }

  /** @throws `ERR_UNSAFE_PATH` if the path itself points outside. */
  find(path: string): Found {
    const exact = this.#byPath.get(path)
    if (exact !== undefined && this.#listing.kinds[exact] === kinds.file) return exact
    if (exact !== undefined) return this.#follow(path.split('/'))
    const slashed = path.replaceAll('\\', '/')
    const names = this.#namesOf(slashed)
    if (!names || names.includes('..') || (/^[a-z]:\//i.test(slashed) && !isAbsolute(slashed))) {
      const message = `The manifest's path ${inspect(path)} leads outside ${inspect(this.#root)}`
      throw new InnoNativeError('ERR_UNSAFE_PATH', message, { operation: 'verifyTree', path })
    }
    const found = this.#follow(names)
    // Editors leave spaces at the ends of lines, which a list cannot tell from the end of a name.
    const trimmed = path.trimEnd()
    return found === 'missing' && trimmed !== path ? this.find(trimmed) : found
  }

  /** Whether a path is absolute on this OS, and below the root. */
  contains(path: string): boolean {
    return isAbsolute(path) && this.#namesOf(path) !== undefined
  }

  /** An absolute path must be below the root. */
  #namesOf(path: string): string[] | undefined {
    if (!isAbsolute(path))
      return sep === '\\' && /^[a-z]:/i.test(path) ? undefined : path.split(sep === '/' ? '/' : /[\\/]/)
    this.#realRoot ??= realpathSync.native(this.#root)
    return [this.#root, this.#realRoot]
      .map((root) => relative(root, path))
      .find((inside) => !isAbsolute(inside) && inside.split(sep, 1)[0] !== '..')
      ?.split(sep)
  }

  #follow(names: string[]): Found {
    const pending = names.toReversed()
    const reached: number[] = []
    let links = 0
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const parent = reached.at(-1)
      if (parent !== undefined && this.#listing.kinds[parent] !== kinds.directory) return 'missing'
      if (name === '' || name === '.') continue
      if (name === '..') {
        if (reached.pop() === undefined) return 'not-a-file'
        continue
      }
      const index = this.#lookUp(parent === undefined ? name : `${this.#listing.paths[parent]}/${name}`)
      if (index === undefined) return 'missing'
      if (this.#listing.kinds[index] !== kinds.link) {
        reached.push(index)
        continue
      }
      const target = readlinkSync(this.#onDisk(this.#listing.paths[index]!))
      const targetNames = this.#namesOf(target)
      if (!targetNames || ++links > MOST_LINKS) return 'not-a-file'
      if (isAbsolute(target)) reached.length = 0
      pending.push(...targetNames.toReversed())
    }
    const last = reached.at(-1)
    return last !== undefined && this.#listing.kinds[last] === kinds.file ? last : 'not-a-file'
  }

  /** Another case or Unicode form names the same item where the file system says so. */
  #lookUp(path: string): number | undefined {
    const exact = this.#byPath.get(path)
    if (exact !== undefined) return exact
    this.#byFoldedPath ??= new Map(this.#listing.paths.map((listed, index) => [folded(listed), index]))
    const similar = this.#byFoldedPath.get(folded(path))
    return similar !== undefined && lstatSync(this.#onDisk(path), { throwIfNoEntry: false }) ? similar : undefined
  }

  #onDisk(path: string): string {
    return `${this.#root}${this.#root.endsWith(sep) ? '' : sep}${path}`
  }
}
