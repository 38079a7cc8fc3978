// The modules behind these load on first use, which keeps `require` quick.
import type { PackEntry, PackOptions, PackResult } from './pack/types'
import type { Archive, ArchiveOptions, ExtractResult, Source } from './shared/types'

export type * from '../script/setup-info'
export type * from './pack/types'
export type * from './shared/types'

/**
 * Extracts a zip, 7z or tar archive, an Inno Setup installer, or a tar archive or single file that is compressed with
 * gzip, bzip2, Zstandard, xz or LZMA. It creates `destination` if need be.
 * It is all or nothing: after an error or an abort the destination is as it was.
 *
 * Fails with `ERR_UNKNOWN_FORMAT`, `ERR_UNSUPPORTED`, `ERR_CORRUPT_DATA`, `ERR_TRUNCATED`, `ERR_CHECKSUM_MISMATCH`,
 * `ERR_LIMIT_EXCEEDED`, `ERR_UNSAFE_PATH`, `ERR_PASSWORD_REQUIRED`, `ERR_WRONG_PASSWORD` or an OS code such as `ENOSPC`.
 */
export function extract(source: Source, destination: string, options?: ArchiveOptions): Promise<ExtractResult> {
  return (require('./open') as typeof import('./open')).extract(source, destination, options)
}

/**
 * Opens an archive to list, verify or extract it, or to read single entries. A stream is first copied to a temporary
 * file. It fails as {@link extract} does.
 */
export function openArchive(source: Source, options?: ArchiveOptions): Promise<Archive> {
  return (require('./open') as typeof import('./open')).openArchive(source, options)
}

/**
 * Packs the contents of a folder, or a list of entries, into a 7z, .tar.xz, .tar.gz, .tar or .zip file.
 * It is all or nothing: after an error or an abort, `destination` is as it was.
 *
 * Fails with `ERR_FILE_CHANGED`, `ERR_UNSAFE_PATH`, `ERR_LIMIT_EXCEEDED`, `ERR_FILE_IN_USE` or an OS code such as `ENOSPC`.
 */
export function pack(
  source: string | readonly PackEntry[],
  destination: string,
  options?: PackOptions,
): Promise<PackResult> {
  return (require('./pack') as typeof import('./pack')).pack(source, destination, options)
}
