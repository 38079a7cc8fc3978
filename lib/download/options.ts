import { resolve } from 'node:path'
import { checkDuration, checkFunction, checkInteger, checkOptions, checkPath, optional, optionNames } from '../core'
import { checkSignal, type Progress } from '../core'
import { checkRetries, type Patience } from '../files'
import { checkSha256 } from '../hash/expected-digest'
import { addressOf, checkHeaders, checkUrl, type Address } from './address'
import type { DownloadFetch, DownloadOptions } from './types'

/** One download, checked and filled in. */
export interface Order extends Patience {
  address: Address
  destination: string
  sha256?: string | undefined
  size?: number | undefined
  timeout?: number | undefined
  fetch?: DownloadFetch | undefined
  onProgress?: ((progress: Progress) => void) | undefined
  /** Of the new file, as for `writeNewFile`. Without it the umask alone decides. */
  mode?: number | undefined
}

const names = optionNames<DownloadOptions>({
  sha256: true,
  size: true,
  headers: true,
  retries: true,
  retryDelay: true,
  timeout: true,
  fetch: true,
  signal: true,
  onProgress: true,
})

export function checkOrder(url: unknown, destination: unknown, given: DownloadOptions | undefined): Order {
  const options = checkOptions(given, names)
  return {
    operation: 'download',
    address: addressOf(checkUrl(url, 'url'), optional(options.headers, 'options.headers', checkHeaders) ?? {}),
    destination: resolve(checkPath(destination, 'destination')),
    sha256: optional(options.sha256, 'options.sha256', checkSha256),
    size: optional(options.size, 'options.size', checkInteger),
    ...checkRetries(options),
    timeout: optional(options.timeout, 'options.timeout', checkDuration),
    fetch: optional(options.fetch, 'options.fetch', checkFunction),
    signal: checkSignal(options.signal),
    onProgress: optional(options.onProgress, 'options.onProgress', checkFunction),
  }
}
