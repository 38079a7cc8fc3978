import { attemptAsync, throwIfAborted } from '../../core/errors'
import { abortOptionNames, checkSignal, type AbortOptions } from '../../core/options'
import { checkOptions, checkPath, checkString, invalidValue } from '../../core/validate'
import type { FileVersion, VersionResource } from './version-resource'

/**
 * Reads the version resource of a Windows executable or DLL, on every platform, without loading or running the file.
 *
 * Gives `undefined` for a missing file, a folder, and a file without a usable version resource. A file that cannot be
 * read is an error with the OS's code, such as `EACCES`.
 */
export async function getFileVersion(path: string, options?: AbortOptions): Promise<FileVersion | undefined> {
  checkPath(path, 'path')
  const signal = checkSignal(checkOptions(options, abortOptionNames).signal)
  const resource = await readVersionAt(path, signal)
  return resource && versionResources().inFirstLanguage(resource)
}

const versionResources = () => require('./version-resource') as typeof import('./version-resource')

/** @internal */
export async function readVersionAt(
  path: string,
  signal: AbortSignal | undefined,
): Promise<VersionResource | undefined> {
  throwIfAborted(signal)
  const { constants, open } = require('node:fs/promises') as typeof import('node:fs/promises')
  const { readVersionResource } = versionResources()

  return attemptAsync('getFileVersion', async () => {
    // Opening a FIFO would otherwise wait for a writer.
    const file = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)).catch((error) => {
      if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(error.code)) throw error
    })
    if (!file) return undefined
    try {
      const stats = await file.stat()
      if (!stats.isFile()) return undefined
      return await readVersionResource({
        size: stats.size,
        async read(offset, length) {
          throwIfAborted(signal)
          // Should the file shrink meanwhile, the rest reads as zeros, which is just a file without a version.
          return (await file.read(Buffer.alloc(length), 0, length, offset)).buffer
        },
      })
    } finally {
      await file.close()
    }
  })
}

/** The numbers of a version, without their leading zeros. They stay text, so that none is too large. */
function versionParts(version: string, name: string): string[] {
  const parts = checkString(version, name)
    .split(/[.,]/)
    .map((part) => part.trim())
  if (!parts.every((part) => /^\d+$/.test(part))) throw invalidValue(name, "a version such as '1.2.3.4'", version)
  return parts.map((part) => part.replace(/^0+/, ''))
}

/**
 * Orders two versions by their numbers: `1.10` is above `1.9`, and `1.2` equals `1.2.0.0`. Commas separate too, as in
 * the `1, 2, 0, 0` of many version resources.
 *
 * Throws a `TypeError` for anything else, such as `1.2-beta`.
 */
export function compareVersions(a: string, b: string): -1 | 0 | 1 {
  const left = versionParts(a, 'a')
  const right = versionParts(b, 'b')
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const x = left[index] ?? ''
    const y = right[index] ?? ''
    if (x.length !== y.length) return x.length < y.length ? -1 : 1
    if (x !== y) return x < y ? -1 : 1
  }
  return 0
}
