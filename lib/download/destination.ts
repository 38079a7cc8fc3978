// The destination's folder, and the rename that ends a download.
import { dirname } from 'node:path'
import { failure, hasCode, quoted } from '../core'
import { ancestryOf, change, examine, fileInUseError, flush, isFolder, requireFree } from '../files'
import { movingOwnFile, removeOwnTree } from '../files/own-files'
import { nameBeside } from '../files/temporary-names'
import type { Order } from './options'

/** Another download may take the destination's name, or free it for a moment, between our look and our rename. */
const MOST_RACES = 8

/** Tells whether there is a file or link to replace. */
function checkReplaceable(order: Order): boolean {
  const { destination } = order
  const kind = examine(destination)?.kind
  if (kind === undefined || kind === 'file' || kind === 'link') return kind !== undefined
  const [code, what] = kind === 'folder' ? (['EISDIR', 'a folder'] as const) : (['EINVAL', 'no plain file'] as const)
  throw failure(order, code, `Cannot download to ${quoted(destination)}: it is ${what}`, destination)
}

/** Makes the folders that are missing. Gives the function that removes them again, as far as they are empty. */
export async function prepareDestination(order: Order): Promise<() => Promise<void>> {
  const above = ancestryOf(dirname(order.destination))
  const missing = above.slice(0, Math.max(above.findIndex(isFolder), 0))
  await change(
    missing.toReversed().map((path) => ({ kind: 'make-folder', path })),
    order,
  )
  checkReplaceable(order)
  const removals = missing.map((path) => ({ kind: 'remove-empty-folder' as const, path }))
  return () => change(removals, { ...order, signal: undefined }).catch(() => {})
}

/** `from` is whole, flushed and closed. A link at the destination is replaced, and not followed. */
export async function putInPlace(from: string, order: Order): Promise<void> {
  const { operation, destination: path } = order
  // Once the rename is made, an abort must not report the call as failed.
  const toTheEnd = { ...order, signal: undefined }
  const aside = nameBeside(path, 'aside')
  async function rename(): Promise<void> {
    if (!checkReplaceable(order)) return change([{ kind: 'move', from, path }], toTheEnd)
    await requireFree([path], order)
    await change([{ kind: 'replace', from, path, aside }], toTheEnd)
    await removeOwnTree(aside, toTheEnd).catch(() => {})
  }
  for (let races = 0; ; races++) {
    try {
      await movingOwnFile(from, path, order, rename)
      break
    } catch (error) {
      if (races < MOST_RACES && hasCode(error, 'EEXIST', 'ENOENT') && !examine(aside)) continue
      throw hasCode(error, 'EBUSY') ? await fileInUseError({ operation, path }) : error
    }
  }
  await flush([], [dirname(path)], toTheEnd).catch(() => {})
}
