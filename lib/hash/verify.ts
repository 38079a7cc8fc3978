import { attempt } from '../core/errors'
import { checkWorkOptions, type WorkOptions } from '../core/options'
import { checkBoolean, checkOptions, checkPath, optional, optionNames } from '../core/validate'
import { algorithmBit, toDigests, kinds, type Listing, runTreeJob } from './binding'
import { toAbsolute } from './files'
import { algorithmOf, type Checksum, checkManifest } from './manifest'
import type { Found } from './tree-index'

/** The options of {@link verifyTree}. */
export interface VerifyTreeOptions extends WorkOptions {
  /** Listed files that are not there go to `skipped` instead of `missing`. At least one must be there. */
  ignoreMissing?: boolean | undefined
}

const verifyOptionNames = optionNames<VerifyTreeOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  ignoreMissing: true,
})

/** What {@link verifyTree} found. Each list is sorted. */
export interface Verification {
  /** Nothing is missing or changed. Extra files do not count. With `ignoreMissing`, a file has also been verified. */
  ok: boolean
  missing: string[]
  /** Other content, or no longer a regular file inside the directory. */
  changed: string[]
  /** Regular files that the manifest does not list. */
  extra: string[]
  /** Only with `ignoreMissing`: the listed files that are not there. */
  skipped?: { path: string; reason: string }[]
  /** Only if the manifest has another machine's paths: the folder there that the directory was taken for. */
  relocatedFrom?: string
}

/** What became of one entry of a manifest. */
export interface Outcome {
  path: string
  state: 'intact' | 'missing' | 'changed'
}

export function summarize(outcomes: Outcome[], extra: string[], ignoreMissing: boolean): Verification {
  const pathsOf = (state: Outcome['state']): string[] =>
    [...new Set(outcomes.filter((outcome) => outcome.state === state).map(({ path }) => path))].toSorted()
  const [missing, changed] = [pathsOf('missing'), pathsOf('changed')]
  if (!ignoreMissing) return { ok: missing.length + changed.length === 0, missing, changed, extra }
  const ok = changed.length === 0 && outcomes.some(({ state }) => state === 'intact')
  const skipped = missing.map((path) => ({ path, reason: 'it is listed, but is not there' }))
  return { ok, missing: [], changed, extra, skipped }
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
  options?: VerifyTreeOptions,
): Promise<Verification> {
  const root = toAbsolute(checkPath(directory, 'directory'))
  let expected = checkManifest(manifest)
  const given = checkOptions(options, verifyOptionNames)
  const checked = checkWorkOptions(given)
  const ignoreMissing = optional(given.ignoreMissing, 'options.ignoreMissing', checkBoolean) ?? false
  const { relocate } = require('./relocation') as typeof import('./relocation')
  const { TreeIndex } = require('./tree-index') as typeof import('./tree-index')

  let relocatedFrom: string | undefined
  let found: Found[] = []
  const placeInResults: number[] = []
  const extra: string[] = []
  const select = (listing: Listing): Uint8Array => {
    const tree = new TreeIndex(root, listing)
    const relocated = attempt('verifyTree', () => relocate(expected, tree))
    expected = relocated?.manifest ?? expected
    relocatedFrom = relocated?.from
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
  const outcomes = expected.map(({ path, digest }, entry): Outcome => {
    const index = found[entry]!
    if (index === 'missing') return { path, state: 'missing' }
    const isIntact = index !== 'not-a-file' && actual[algorithmOf(digest)!][placeInResults[index]!] === digest
    return { path, state: isIntact ? 'intact' : 'changed' }
  })
  return { ...summarize(outcomes, extra, ignoreMissing), ...(relocatedFrom && { relocatedFrom }) }
}
