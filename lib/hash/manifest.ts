import { checkArray, checkBoolean, checkObject, checkPath, checkString, invalidValue, optional } from '../core/validate'
import { type Algorithm, algorithms, hexLengths } from './algorithms'

/** One line of a checksum list. The digest's length tells its algorithm. */
export interface Checksum {
  path: string
  digest: string
  /**
   * If `path` is absolute and elsewhere, `verifyTree` looks for the file in its directory instead of refusing it.
   * `parseChecksums` sets this, as a property that is not enumerable, for the output of `Get-FileHash` and certutil.
   */
  relocatable?: boolean | undefined
}

export function algorithmOf(digest: string): Algorithm | undefined {
  return algorithms.find((algorithm) => hexLengths[algorithm] === digest.length)
}

/** Gives a copy, with the digests in lower case, and without the algorithm that `sha256:HEX` has in front. */
export function checkManifest(manifest: unknown): Checksum[] {
  return checkArray(manifest, 'manifest', (item, name) => {
    const entry = checkObject(item as Checksum, name)
    const given = checkString(entry.digest, `${name}.digest`)
    const [, tag, digest = ''] = /^(?:(\w+):)?([\da-f]+)$/.exec(given.toLowerCase()) ?? []
    const algorithm = algorithmOf(digest)
    if (!algorithm || (tag ?? algorithm) !== algorithm) {
      throw invalidValue(`${name}.digest`, 'an MD5, SHA-1, SHA-256 or SHA-512 digest in hex', given)
    }
    const relocatable = optional(entry.relocatable, `${name}.relocatable`, checkBoolean)
    return { path: checkPath(entry.path, `${name}.path`), digest, relocatable }
  })
}
