// The modules behind this load on first use, which keeps `require` quick.
import type { DownloadOptions, DownloadResult } from './types'

export type * from './types'

/**
 * Downloads an http or https URL to a file. It is all or nothing: after an error or an abort, `destination` is as it
 * was. What has arrived stays beside it, so that the next call can resume.
 *
 * Fails with `ERR_DOWNLOAD_FAILED`, `ERR_CHECKSUM_MISMATCH` for a wrong `sha256` or `size`, `ERR_FILE_IN_USE`,
 * `ERR_UNSAFE_PATH` or an OS code such as `ENOSPC`.
 */
export function download(url: string | URL, destination: string, options?: DownloadOptions): Promise<DownloadResult> {
  return (require('./download') as typeof import('./download')).download(url, destination, options)
}
