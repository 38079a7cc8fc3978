import { dirname, sep } from 'node:path'

export const onWindows = process.platform === 'win32'

/** The folder inside `{app}` that holds the journal. Scratch folders elsewhere start with this name too. */
export const STATE_FOLDER = '.inno-native'

/** Equal for two spellings of one absolute, normalised path, as far as letter case goes. */
export const pathKey: (path: string) => string =
  onWindows || process.platform === 'darwin' ? (path) => path.toLowerCase() : (path) => path

export const samePath = (a: string, b: string): boolean => pathKey(a) === pathKey(b)

/** Like `join` for a normalised folder and a clean relative path with `/`, at a fraction of the cost. */
export const below = (folder: string, relative: string): string =>
  (folder.endsWith(sep) ? folder : folder + sep) + (onWindows ? relative.replaceAll('/', sep) : relative)

export const isInside = (folder: string, path: string): boolean => pathKey(path).startsWith(pathKey(below(folder, '')))

export const isAtOrInside = (folder: string, path: string): boolean => samePath(folder, path) || isInside(folder, path)

/** The folders above `path`, nearest first. */
export function* ancestorsOf(path: string): Generator<string> {
  for (let parent = dirname(path); parent !== path; parent = dirname((path = parent))) yield parent
}

/** Tells whether a path is one of `roots` or lies inside one, in time that does not grow with their number. */
export function coveredBy(roots: Iterable<string>): (path: string) => boolean {
  const keys = new Set(Array.from(roots, pathKey))
  return (path) => keys.size > 0 && [path, ...ancestorsOf(path)].some((each) => keys.has(pathKey(each)))
}

export const deepestFirst = (paths: Iterable<string>): string[] => [...paths].toSorted((a, b) => b.length - a.length)

/** For messages and logs. A name from a payload may hold control characters. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)

export const quoted = (text: string): string => `'${printable(text)}'`
