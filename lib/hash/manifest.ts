import { checkArray, checkObject, checkPath, checkString, invalidValue } from '../core/validate'
import { type Algorithm, algorithms, hexLengths } from './algorithms'

/** One line of a checksum list. The digest's length tells its algorithm. */
export interface Checksum {
  path: string
  digest: string
}

export function algorithmOf(digest: string): Algorithm | undefined {
  return algorithms.find((algorithm) => hexLengths[algorithm] === digest.length)
}

/** Gives a copy, with the digests in lower case. */
export function checkManifest(manifest: unknown): Checksum[] {
  return checkArray(manifest, 'manifest', (item, name) => {
    const entry = checkObject(item as Checksum, name)
    const digest = checkString(entry.digest, `${name}.digest`)
    if (!algorithmOf(digest) || !/^[\da-f]+$/i.test(digest)) {
      throw invalidValue(`${name}.digest`, 'an MD5, SHA-1, SHA-256 or SHA-512 digest in hex', digest)
    }
    return { path: checkPath(entry.path, `${name}.path`), digest: digest.toLowerCase() }
  })
}
