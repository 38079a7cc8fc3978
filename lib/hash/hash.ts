import { types } from 'node:util'
import { loadAddon } from '../core/addon'
import { invalidType } from '../core/validate'
import { type Algorithm, algorithmNumbers, checkAlgorithm } from './algorithms'

/** A running digest, from {@link createHash}. */
export interface Hash {
  /** Adds bytes, or a string as UTF-8. Anything else is a `TypeError`. */
  update(data: Uint8Array | string): this
  /** The digest of all that was added so far. More may be added afterwards. */
  digest(): string
}

interface HashBinding {
  hashBytes(algorithm: number, bytes: Uint8Array): string
  createHasher(algorithm: number): object
  updateHasher(hasher: object, bytes: Uint8Array): void
  finishHasher(hasher: object): string
}

function toBytes(data: unknown): Uint8Array {
  if (typeof data === 'string') return Buffer.from(data)
  if (!types.isUint8Array(data)) throw invalidType('data', 'a string, Buffer or Uint8Array', data)
  return data
}

/**
 * The digest of bytes, or of a string as UTF-8, computed on the calling thread.
 * @throws `TypeError` for an unknown algorithm or other data.
 */
export function hash(algorithm: Algorithm, data: Uint8Array | string): string {
  const number = algorithmNumbers[checkAlgorithm(algorithm)]
  return loadAddon<HashBinding>().hashBytes(number, toBytes(data))
}

/**
 * Starts a digest of data that arrives in pieces.
 * @throws `TypeError` for an unknown algorithm.
 */
export function createHash(algorithm: Algorithm): Hash {
  const number = algorithmNumbers[checkAlgorithm(algorithm)]
  const addon = loadAddon<HashBinding>()
  const hasher = addon.createHasher(number)
  return {
    update(data) {
      addon.updateHasher(hasher, toBytes(data))
      return this
    },
    digest: () => addon.finishHasher(hasher),
  }
}
