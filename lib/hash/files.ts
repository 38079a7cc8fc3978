import { resolve } from 'node:path'
import { checkWorkOptions, workOptionNames, type WorkOptions } from '../core/options'
import {
  checkArray,
  checkFunction,
  checkOptions,
  checkPath,
  invalidType,
  invalidValue,
  optional,
  optionNames,
} from '../core/validate'
import { type Algorithm, checkAlgorithm } from './algorithms'
import { algorithmBit, toDigests, kinds, type Listing, runFilesJob, runTreeJob } from './binding'

/** One digest for each algorithm that was asked for. */
export type Digests<Wanted extends Algorithm = Algorithm> = Record<Wanted, string>

/** A regular file that {@link hashTree} found. */
export interface HashedFile {
  /** Relative to the directory, with "/". */
  path: string
  size: number
  digest: string
}

/** The options of {@link hashTree}. */
export interface HashTreeOptions extends WorkOptions {
  /** Gets each file's relative path. A file for which it returns false is not opened. If it throws, the call fails. */
  filter?: ((path: string) => boolean) | undefined
}

const hashTreeOptionNames = optionNames<HashTreeOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  filter: true,
})

type OneOrMore = Algorithm | readonly Algorithm[]

/** Off Windows, ".." after a link is for the OS to resolve, and `resolve` costs as much as opening the file. */
export const toAbsolute: (path: string) => string =
  process.platform === 'win32' ? resolve : (path) => (path[0] === '/' ? path : `${process.cwd()}/${path}`)

/** As `checkArray`, but it spells out an item's name only for an error: this loop runs before the JIT has seen it. */
function checkPaths(paths: readonly string[]): string[] {
  if (!Array.isArray(paths)) throw invalidType('paths', 'an array', paths)
  const absolute: string[] = []
  for (let index = 0; index < paths.length; index++) {
    const path: unknown = paths[index]
    const valid = typeof path === 'string' && path !== '' && !path.includes('\0')
    absolute.push(toAbsolute(valid ? path : checkPath(path, `paths[${index}]`)))
  }
  return absolute
}

async function hashPaths(
  operation: string,
  wanted: OneOrMore,
  paths: string[],
  options: WorkOptions | undefined,
): Promise<(string | Digests)[]> {
  const list = Array.isArray(wanted) ? checkArray(wanted, 'algorithm', checkAlgorithm) : [checkAlgorithm(wanted)]
  if (list.length === 0) throw invalidValue('algorithm', 'an algorithm or a non-empty list of them', wanted)
  const bits = list.reduce((sum, algorithm) => sum | algorithmBit(algorithm), 0)
  const results = await runFilesJob(operation, paths, bits, checkWorkOptions(checkOptions(options, workOptionNames)))
  if (typeof wanted === 'string') return toDigests(results, wanted)
  const records = paths.map(() => ({}) as Digests)
  for (const algorithm of list)
    toDigests(results, algorithm).forEach((digest, index) => (records[index]![algorithm] = digest))
  return records
}

/**
 * The digest of a file, read and hashed off the JS thread. A link is followed.
 * @throws `InnoNativeError` with the file's `path`: the OS's code, `EISDIR`, or `EINVAL` for a FIFO or a device.
 */
export function hashFile(algorithm: Algorithm, path: string, options?: WorkOptions): Promise<string>
/** Several digests of a file from one read. It fails as the form with one algorithm does. */
export function hashFile<Wanted extends Algorithm>(
  algorithms: readonly Wanted[],
  path: string,
  options?: WorkOptions,
): Promise<Digests<Wanted>>
export async function hashFile(wanted: OneOrMore, path: string, options?: WorkOptions): Promise<string | Digests> {
  return (await hashPaths('hashFile', wanted, [toAbsolute(checkPath(path, 'path'))], options))[0]!
}

/**
 * The digests of many files, in their order. Far quicker than a {@link hashFile} for each.
 * @throws as {@link hashFile} does, for the first file that is found to fail.
 */
export function hashFiles(algorithm: Algorithm, paths: readonly string[], options?: WorkOptions): Promise<string[]>
/** Several digests of each file from one read. It fails as the form with one algorithm does. */
export function hashFiles<Wanted extends Algorithm>(
  algorithms: readonly Wanted[],
  paths: readonly string[],
  options?: WorkOptions,
): Promise<Digests<Wanted>[]>
export async function hashFiles(
  wanted: OneOrMore,
  paths: readonly string[],
  options?: WorkOptions,
): Promise<(string | Digests)[]> {
  return hashPaths('hashFiles', wanted, checkPaths(paths), options)
}

/**
 * Every regular file below a directory, sorted by path. Links and junctions are neither followed nor listed, nor are
 * FIFOs, sockets and devices.
 * @throws `InnoNativeError` with the OS's code and the `path` of what could not be read, or vanished meanwhile.
 */
export async function hashTree(
  algorithm: Algorithm,
  directory: string,
  options?: HashTreeOptions,
): Promise<HashedFile[]> {
  const bit = algorithmBit(checkAlgorithm(algorithm))
  const root = toAbsolute(checkPath(directory, 'directory'))
  const given = checkOptions(options, hashTreeOptionNames)
  const filter = optional(given.filter, 'options.filter', checkFunction)
  const paths: string[] = []
  const select = (listing: Listing): Uint8Array =>
    listing.kinds.map((kind, index) => {
      const path = listing.paths[index]!
      if (kind !== kinds.file || (filter && !filter(path))) return 0
      paths.push(path)
      return bit
    })
  const results = await runTreeJob('hashTree', root, select, checkWorkOptions(given))
  return toDigests(results, algorithm).map((digest, index) => ({
    path: paths[index]!,
    size: results.sizes[index]!,
    digest,
  }))
}
