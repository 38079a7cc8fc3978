import { throwIfAborted, type WorkOptions } from '../../core'
import { plainFs, type Facts } from '../../files'
import { hashFiles } from '../../hash/files'
import { hash } from '../../hash/hash'

export interface Hashable {
  path: string
  kind: Facts['kind']
}

/** The SHA-256 of each file. A link has that of `link:` and its target, and anything else has none. */
export async function digestsOf(items: readonly Hashable[], options: WorkOptions): Promise<(string | undefined)[]> {
  const { signal, threads, onProgress } = options
  const paths = items.filter((item) => item.kind === 'file').map((item) => item.path)
  const digests =
    paths.length > 0 || onProgress ? await hashFiles('sha256', paths, { signal, threads, onProgress }) : []
  let next = 0
  return items.map(({ path, kind }) => {
    if (kind === 'link') return hash('sha256', `link:${plainFs.readlinkSync(path)}`)
    return kind === 'file' ? digests[next++] : undefined
  })
}

/** Likewise, but a file that cannot be read has none either. */
export async function readableDigestsOf(
  items: readonly Hashable[],
  options: WorkOptions,
): Promise<(string | undefined)[]> {
  try {
    return await digestsOf(items, options)
  } catch (error) {
    throwIfAborted(options.signal)
    if ((error as { path?: string } | undefined)?.path === undefined) throw error
    if (items.length === 1) return [undefined]
    // Halving finds a few unreadable files among many without a job for each.
    const quiet = { ...options, onProgress: undefined }
    const first = await readableDigestsOf(items.slice(0, items.length >> 1), quiet)
    return first.concat(await readableDigestsOf(items.slice(items.length >> 1), quiet))
  }
}
