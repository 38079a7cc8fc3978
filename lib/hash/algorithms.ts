import { checkOneOf } from '../core/validate'

/** A hash function. Its digests are lower-case hex. */
export type Algorithm = 'md5' | 'sha1' | 'sha256' | 'sha512'

export const algorithms: readonly Algorithm[] = ['md5', 'sha1', 'sha256', 'sha512']

/** The values of `HashAlgorithm` in native/hash/hasher.h. */
export const algorithmNumbers = { adler32: 0, crc32: 1, crc64: 2, md5: 3, sha1: 4, sha256: 5, sha512: 6 } as const

export const hexLengths: Readonly<Record<Algorithm, number>> = { md5: 32, sha1: 40, sha256: 64, sha512: 128 }

export function checkAlgorithm(value: unknown, name = 'algorithm'): Algorithm {
  return checkOneOf(value, name, algorithms)
}
