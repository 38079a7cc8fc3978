// Get-FileHash writes absolute paths, which mean nothing on another machine. This finds the folder there that the
// directory here stands for. It only compares names: such a path never reaches the OS.
import type { Checksum } from './manifest'
import type { TreeIndex } from './tree-index'

const MOST_FOLDERS_TRIED = 16

const ABSOLUTE = /^([a-z]:)?\//i

const isRelocatable = ({ path, relocatable }: Checksum): boolean => relocatable === true && ABSOLUTE.test(path)

/** The folders that hold all the paths, each with a last "/", from the deepest up. */
function sharedFolders(paths: string[]): string[] {
  const first = paths[0]!
  const fold = (character = ''): string => (first[1] === ':' ? character.toLowerCase() : character)
  let length = first.length
  for (const path of paths) {
    let same = 0
    while (same < length && fold(path[same]) === fold(first[same])) same++
    length = same
  }
  const folders: string[] = []
  while (length > 0 && folders.length < MOST_FOLDERS_TRIED) {
    length = first.lastIndexOf('/', length - 1)
    // What is left of a path must be relative, and must not climb.
    const rest = first.slice(length + 1)
    if (length === -1 || ABSOLUTE.test(rest) || rest.startsWith('../')) break
    folders.push(first.slice(0, length + 1))
  }
  return folders
}

/**
 * Makes the relocatable paths relative to one folder above them all: the one by which the most files are found. Of
 * equals each counts, or an intact copy could hide a changed file.
 * Gives `undefined` if there are none, or if any is inside the directory as it stands.
 */
export function relocate(manifest: Checksum[], tree: TreeIndex): { manifest: Checksum[]; from: string } | undefined {
  const paths = manifest.filter(isRelocatable).map(({ path }) => path)
  if (paths.length === 0 || paths.some((path) => tree.contains(path))) return undefined
  const readings = sharedFolders(paths).map((folder) => ({
    folder,
    found: paths.filter((path) => typeof tree.find(path.slice(folder.length)) === 'number').length,
  }))
  if (readings.length === 0) return undefined
  const mostFound = Math.max(...readings.map(({ found }) => found))
  const best = mostFound === 0 ? readings.slice(0, 1) : readings.filter(({ found }) => found === mostFound)
  const moved = ({ path, digest }: Checksum): Checksum[] =>
    best.map(({ folder }) => ({ path: path.slice(folder.length), digest }))
  return { manifest: manifest.flatMap((entry) => (isRelocatable(entry) ? moved(entry) : entry)), from: best[0]!.folder }
}
