import type { InnoNativeError } from '../core/errors'
import type { AbortOptions, WorkOptions } from '../core/options'

/** What `download` needs of a `fetch`. It must heed `redirect: 'manual'`. */
export type DownloadFetch = (
  url: string,
  init: { headers: Record<string, string>; redirect: 'manual'; signal: AbortSignal },
) => Promise<{
  status: number
  headers: { get(name: string): string | null }
  body: unknown
  url?: string
  redirected?: boolean
}>

/** Options of `download`. */
export interface DownloadOptions extends AbortOptions, Pick<WorkOptions, 'onProgress'> {
  /** The expected SHA-256 of the file, in hex. */
  sha256?: string | undefined
  /** The expected size of the file, in bytes. */
  size?: number | undefined
  /** Request headers. They go only to the URL's own origin, except for `User-Agent` and the `Accept` family. */
  headers?: Readonly<Record<string, string>> | Iterable<readonly [string, string]> | undefined
  /** How often to try again after a failure that can pass, and while the destination is in use. The default is 4. */
  retries?: number | undefined
  /** Milliseconds before the first new try. The wait doubles each time. The default is 1,000. */
  retryDelay?: number | undefined
  /** Milliseconds without a byte, after which a try has failed. The default is 30,000, and 0 sets no limit. */
  timeout?: number | undefined
  /** Takes the place of the global `fetch`. Proxies are then its own business. */
  fetch?: DownloadFetch | undefined
}

/** The file that `download` wrote. */
export interface DownloadResult {
  bytes: number
  sha256: string
}

/** The error with the code `ERR_DOWNLOAD_FAILED`. */
export interface DownloadError extends InnoNativeError {
  /** The HTTP status of the last reply. It is missing if no reply came. */
  readonly status?: number
}
