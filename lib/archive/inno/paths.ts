import { withRootAsFolder } from '../shared/roots'
import { checkCount, type Origin } from './errors'

/** Stands for what a file's name cannot hold, as in `code$GetDir` for `{code:GetDir}`. */
const NOT_IN_NAMES = /[\\/:*?"<>|\p{Cc}]/gu

const LEAVES = /^[a-z]:|^\?\/|(^|\/)\.\.(\/|$)/i

/** `C:a` is relative to a working folder that only the running Setup knows. */
const withSlashAfterDrive = (path: string): string => path.replace(/^[a-z]:/i, '$&/')

/** Puts each constant's own text in its place, as part of one name. */
function spellOutConstants(destination: string): string {
  let result = ''
  let depth = 0
  for (const [token] of destination.matchAll(/\{\{|\{\\\}|[{}]|[^{}]+/g)) {
    if (token === '{') depth++
    else if (token === '}' && depth > 0) depth--
    else if (token === '{{') result += '{'
    else if (depth > 0) result += token.replace(NOT_IN_NAMES, '$')
    else result += token === '{\\}' ? '\\' : token
  }
  return result
}

/**
 * Gives `{app}\a\b` the path `app/a/b`. What lies outside constants is kept, `..` and drives too: see `placeOf`.
 * Windows ignores case, so `{app}\Bin` and `{app}\bin` are one folder, which is spelled as it was first seen.
 */
export class PathMapper {
  private readonly root: Folder = { path: '', children: new Map() }
  private readonly byDestination = new Map<string, string>()
  private folderCount = 0

  constructor(
    private readonly maxEntries: number,
    private readonly origin: Origin,
  ) {}

  ofFolder(destination: string): string {
    let path = this.byDestination.get(destination)
    if (path === undefined) {
      path = this.folderAt(spellOutConstants(destination).split(/[\\/]/))
      this.byDestination.set(destination, path)
    }
    return path
  }

  ofFile(destination: string): string {
    const cut = destination.lastIndexOf('\\')
    const name = destination.slice(cut + 1)
    // Thousands of files share a few folders, and have plain names.
    if (cut >= 0 && !/[{}/]/.test(name)) return joined(this.ofFolder(destination.slice(0, cut)), name)
    const parts = spellOutConstants(destination).split(/[\\/]/)
    const last = parts.pop()!
    return joined(this.folderAt(parts), last)
  }

  /**
   * Where to extract a path that would leave the destination, and undefined for any other. A drive becomes a folder,
   * and `..` goes no higher than that folder or the top. Call it once all paths are known, or it would set their case.
   */
  placeOf(path: string, isFolder: boolean): string | undefined {
    if (!LEAVES.test(path)) return undefined
    const parts: string[] = []
    const rooted = withRootAsFolder(withSlashAfterDrive(path))
    const floor = /^[a-z]\$\//i.test(rooted) ? 1 : 0
    for (const part of rooted.split('/')) {
      if (part === '..') parts.length = Math.max(parts.length - 1, floor)
      else if (part !== '' && part !== '.') parts.push(part)
    }
    // Going up may have brought another drive to the front.
    if (parts[0]) parts[0] = parts[0].replace(/^([a-z]):/i, '$1$$')
    if (isFolder) return this.folderAt(parts) || '.'
    // A file without a name is left for the pipeline to refuse.
    if (parts.length <= floor || /(^|\/)\.\.$/.test(path)) return undefined
    const name = parts.pop()!
    return joined(this.folderAt(parts), name)
  }

  private folderAt(parts: string[]): string {
    let folder = this.root
    for (const part of parts) {
      if (part === '' || part === '.') continue
      const key = part.toLowerCase()
      let child = folder.children.get(key)
      if (!child) {
        checkCount(this.origin, ++this.folderCount, 'folders', this.maxEntries)
        child = { path: joined(folder.path, part), children: new Map() }
        folder.children.set(key, child)
      }
      folder = child
    }
    return folder.path
  }
}

interface Folder {
  path: string
  children: Map<string, Folder>
}

const joined = (folder: string, name: string): string => (folder === '' ? name : `${folder}/${name}`)
