import { dirname, sep } from 'node:path'
import { onWindows } from '../core/platform'

/** Equal for two spellings of one absolute, normalised path, as far as letter case goes. */
export const pathKey: (path: string) => string =
  onWindows || process.platform === 'darwin' ? (path) => path.toLowerCase() : (path) => path

export const samePath = (a: string, b: string): boolean => pathKey(a) === pathKey(b)

/** Like `join` for a normalised folder and a clean relative path with `/`, at a fraction of the cost. */
export const below = (folder: string, relative: string): string =>
  (folder.endsWith(sep) ? folder : folder + sep) + (onWindows ? relative.replaceAll('/', sep) : relative)

export const isInside = (folder: string, path: string): boolean => pathKey(path).startsWith(pathKey(below(folder, '')))

export const isAtOrInside = (folder: string, path: string): boolean => samePath(folder, path) || isInside(folder, path)

/** An absolute path, then each folder above it. */
export function ancestryOf(path: string): string[] {
  const paths = [path]
  for (let parent = dirname(path); parent !== paths.at(-1); parent = dirname(parent)) paths.push(parent)
  return paths
}

/** Tells whether a path is one of `roots` or lies inside one, in time that does not grow with their number. */
export function coveredBy(roots: Iterable<string>): (path: string) => boolean {
  const keys = new Set(Array.from(roots, pathKey))
  return (path) => keys.size > 0 && ancestryOf(path).some((each) => keys.has(pathKey(each)))
}

export const deepestFirst = (paths: Iterable<string>): string[] => [...paths].toSorted((a, b) => b.length - a.length)
