import { checkCount, type Origin } from './errors'

/** Stands for what a file's name cannot hold, as in `code$GetDir` for `{code:GetDir}`. */
const NOT_IN_NAMES = /[\\/:*?"<>|\p{Cc}]/gu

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
 * Gives `{app}\a\b` the path `app/a/b`. What lies outside constants is kept, `..` and drives too: the pipeline judges it.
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
