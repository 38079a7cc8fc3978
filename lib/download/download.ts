// A download from its first try to the rename.
import { dirname } from 'node:path'
import { abortError, attemptAsync, hasCode, sleep, throwIfAborted } from '../core'
import { guardAgainstLinks } from '../system/links'
import { undoCodings, type Finished } from './content-coding'
import { prepareDestination, putInPlace } from './destination'
import { checkOrder, type Order } from './options'
import { PartialFile } from './partial-file'
import { checkDigest, checkSize, downloadError, Setback } from './setbacks'
import { Transfer } from './transfer'
import type { DownloadError, DownloadOptions, DownloadResult } from './types'

const PROGRESS_INTERVAL_MS = 34
const LONGEST_BACK_OFF_MS = 30_000
const LONGEST_RETRY_AFTER_MS = 120_000

/** Up to a quarter is added, so that the many machines which one outage has hit do not all come back at once. */
function backOff(tries: number, { retryDelay }: Order): number {
  const doubled = retryDelay * 2 ** Math.min(tries - 1, 30) * (1 + Math.random() / 4)
  return Math.max(retryDelay, Math.min(doubled, LONGEST_BACK_OFF_MS))
}

async function tryOnce(transfer: Transfer, partial: PartialFile, order: Order): Promise<Finished> {
  let arrival = await transfer.complete()
  if (arrival.isJoined && order.sha256 !== undefined && partial.content.digest() !== order.sha256) {
    // The server may have changed the file and kept its validator.
    await partial.startOver()
    arrival = await transfer.complete()
  }
  const finished = await undoCodings(partial, arrival, order)
  checkSize(finished.content.bytes, order)
  checkDigest(finished.content.digest(), order)
  return finished
}

async function tryRepeatedly(transfer: Transfer, partial: PartialFile, order: Order): Promise<Finished> {
  for (let tries = 1; ; tries++) {
    try {
      return await tryOnce(transfer, partial, order)
    } catch (error) {
      if (!(error instanceof Setback)) throw error
      const { canPass, retryAfter = 0 } = error.details
      const asksTooMuch = canPass && retryAfter > LONGEST_RETRY_AFTER_MS
      if (asksTooMuch) error.message += `, and asks to be left alone for ${Math.ceil(retryAfter / 1000)} seconds`
      if (!canPass || asksTooMuch || tries > order.retries) throw downloadError(error, order, tries)
      order.log?.(`Trying again: ${downloadError(error, order, 1).message}`)
      await sleep(Math.max(retryAfter, backOff(tries, order)), order.signal)
    }
  }
}

/** Reports progress meanwhile. If `onProgress` throws, the transfer is stopped and fails with that error. */
async function receive(partial: PartialFile, order: Order): Promise<Finished> {
  const { signal, onProgress, destination: path } = order
  const stopping = new AbortController()
  const stoppable = { ...order, signal: stopping.signal }
  const transfer = new Transfer(partial, stoppable)
  let thrown: { error: unknown } | undefined
  function stop(error: unknown): void {
    thrown ??= { error }
    stopping.abort()
  }
  let reported = 0
  function report(): void {
    const { bytes } = partial.content
    try {
      if (bytes !== reported && !thrown) onProgress!({ bytes: (reported = bytes), totalBytes: transfer.total, path })
    } catch (error) {
      stop(error)
    }
  }
  const abort = (): void => stop(abortError(signal))
  throwIfAborted(signal)
  signal?.addEventListener('abort', abort)
  const timer = onProgress && setInterval(report, PROGRESS_INTERVAL_MS).unref()
  try {
    const finished = await tryRepeatedly(transfer, partial, stoppable)
    throwIfAborted(stopping.signal)
    onProgress?.({ bytes: finished.content.bytes, totalBytes: finished.content.bytes, path })
    return finished
  } catch (error) {
    throw thrown ? thrown.error : error
  } finally {
    clearInterval(timer)
    signal?.removeEventListener('abort', abort)
    await transfer.close()
  }
}

/** Otherwise what has arrived is wrong, is of a file that is gone, or takes room that is needed. */
const isWorthResuming = (error: unknown): boolean =>
  !hasCode(error, 'ERR_CHECKSUM_MISMATCH', 'ENOSPC', 'EDQUOT', 'EIO') &&
  ![404, 410].includes((error as DownloadError | undefined)?.status ?? 0)

async function downloadBeside(order: Order): Promise<DownloadResult> {
  const partial = await PartialFile.open(order)
  let mayKeep = false
  try {
    const { role, content } = await receive(partial, order)
    await content.file.sync()
    await partial.files.close(role)
    throwIfAborted(order.signal)
    await putInPlace(partial.files.pathOf(role), order)
    return { bytes: content.bytes, sha256: content.digest() }
  } catch (error) {
    mayKeep = isWorthResuming(error)
    throw partial.files.naming(error)
  } finally {
    await partial.release({ mayKeep })
  }
}

export async function carryOut(order: Order): Promise<DownloadResult> {
  throwIfAborted(order.signal)
  const removeNewFolders = await prepareDestination(order)
  return downloadBeside(order).catch(async (error) => {
    await removeNewFolders()
    throw error
  })
}

export async function download(
  url: string | URL,
  destination: string,
  options?: DownloadOptions,
): Promise<DownloadResult> {
  const order = checkOrder(url, destination, options)
  return attemptAsync(order.operation, () => {
    const links = guardAgainstLinks(order.operation)
    links?.allow(dirname(order.destination))
    return carryOut({ ...order, links })
  })
}
