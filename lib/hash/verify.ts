import { attempt } from '../core/errors'
import { checkWorkOptions, workOptionNames, type WorkOptions } from '../core/options'
import { checkOptions, checkPath } from '../core/validate'
import { algorithmBit, toDigests, kinds, type Listing, runTreeJob } from './binding'
import { toAbsolute } from './files'
import { algorithmOf, type Checksum, checkManifest } from './manifest'
import type { Found } from './tree-index'

/** What {@link verifyTree} found. Each list is sorted. */
export interface Verification {
  /** Nothing is missing or changed. Extra files do not count. */
  ok: boolean
  missing: string[]
  /** Other content, or no longer a regular file inside the directory. */
  changed: string[]
  /** Regular files that the manifest does not list. */
  extra: string[]
}

/**
 * Compares a directory with a manifest from `hashTree` or `parseChecksums`. It reads only the listed files, and
 * follows a link only while that stays inside the directory.
 * @throws `InnoNativeError`: `ERR_UNSAFE_PATH` if the manifest points outside, or the OS's code and the `path` of what
 * could not be read.
 */
export async function verifyTree(
  directory: string,
  manifest: readonly Checksum[],
  options?: WorkOptions,
): Promise<Verification> {
  const root = toAbsolute(checkPath(directory, 'directory'))
  const expected = checkManifest(manifest)
  const checked = checkWorkOptions(checkOptions(options, workOptionNames))
  const { TreeIndex } = require('./tree-index') as typeof import('./tree-index')

  let found: Found[] = []
  const placeInResults: number[] = []
  const extra: string[] = []
  const select = (listing: Listing): Uint8Array => {
    const tree = new TreeIndex(root, listing)
    found = attempt('verifyTree', () => expected.map(({ path }) => tree.find(path)))
    const wanted = new Uint8Array(listing.kinds.length)
    found.forEach((index, entry) => {
      if (typeof index === 'number') wanted[index]! |= algorithmBit(algorithmOf(expected[entry]!.digest)!)
    })
    let hashed = 0
    listing.paths.forEach((path, index) => {
      placeInResults.push(wanted[index] ? hashed++ : -1)
      if (!wanted[index] && listing.kinds[index] === kinds.file) extra.push(path)
    })
    return wanted
  }
  const results = await runTreeJob('verifyTree', root, select, checked)

  const actual = {
    md5: toDigests(results, 'md5'),
    sha1: toDigests(results, 'sha1'),
    sha256: toDigests(results, 'sha256'),
    sha512: toDigests(results, 'sha512'),
  }
  const missing = new Set<string>()
  const changed = new Set<string>()
  expected.forEach(({ path, digest }, entry) => {
    const index = found[entry]!
    if (index === 'missing') missing.add(path)
    else if (index === 'not-a-file' || actual[algorithmOf(digest)!][placeInResults[index]!] !== digest)
      changed.add(path)
  })
  return {
    ok: missing.size + changed.size === 0,
    missing: [...missing].toSorted(),
    changed: [...changed].toSorted(),
    extra,
  }
}
