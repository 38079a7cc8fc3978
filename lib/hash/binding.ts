// The JS half of native/binding/hash_files.cc.
import { loadAddon } from '../core/addon'
import { type JobHandle, runJob } from '../core/job'
import type { WorkOptions } from '../core/options'
import { type Algorithm, algorithms, hexLengths } from './algorithms'

/** In the order of the files that were hashed. Each buffer holds their digests end to end. */
export interface Results extends Record<Algorithm, Buffer> {
  sizes: Float64Array
}

/** The values of `FileKind` in native/platform/file.h. */
export const kinds = { file: 0, directory: 1, link: 2, other: 3 } as const

/** All that is below a directory, sorted by path. */
export interface Listing {
  paths: string[]
  kinds: Uint8Array
}

type CheckedOptions = WorkOptions & { threads: number }

interface PoolOptions {
  root?: string | undefined
  threads: number
  reportTotalBytes: boolean
}

interface FilesBinding {
  hashFiles(paths: string, algorithmBits: number, options: PoolOptions): JobHandle<Results>
  hashTree(options: PoolOptions): JobHandle<Results, { paths: string; kinds: Uint8Array }>
}

export function algorithmBit(algorithm: Algorithm): number {
  return 1 << algorithms.indexOf(algorithm)
}

/** One conversion and many slices cost a fraction of a conversion for each digest. */
export function toDigests(results: Results, algorithm: Algorithm): string[] {
  const length = hexLengths[algorithm]
  const hex = results[algorithm].toString('hex')
  const digests: string[] = []
  for (let start = 0; start < hex.length; start += length) digests.push(hex.slice(start, start + length))
  return digests
}

function poolOptions({ threads, onProgress }: CheckedOptions, root?: string): PoolOptions {
  return { root, threads, reportTotalBytes: onProgress !== undefined }
}

/** `paths` are absolute. */
export function runFilesJob(
  operation: string,
  paths: string[],
  algorithmBits: number,
  options: CheckedOptions,
): Promise<Results> {
  const list = paths.length === 0 ? '' : `${paths.join('\0')}\0`
  return runJob(
    operation,
    () => loadAddon<FilesBinding>().hashFiles(list, algorithmBits, poolOptions(options)),
    options,
  )
}

/** Walks `root`, and hashes the items for which `select` gives any algorithm bits. */
export function runTreeJob(
  operation: string,
  root: string,
  select: (listing: Listing) => Uint8Array,
  options: CheckedOptions,
): Promise<Results> {
  return runJob(operation, () => loadAddon<FilesBinding>().hashTree(poolOptions(options, root)), {
    ...options,
    onRequest: (listed, reply) =>
      reply.answer(select({ paths: listed.paths.split('\0', listed.kinds.length), kinds: listed.kinds })),
  })
}
