import { failure, type InnoNativeError } from '../../core/errors'

/** The call that failed, and the archive's path. */
export interface Origin {
  operation: string
  path: string | undefined
}

export const corrupt = (origin: Origin, fault: string): InnoNativeError =>
  failure(origin, 'ERR_CORRUPT_DATA', `The zip archive is damaged: ${fault}`)

export const splitArchive = (origin: Origin, subject = 'The input'): InnoNativeError =>
  failure(
    origin,
    'ERR_UNSUPPORTED',
    `${subject} needs other parts of a split zip archive, which is not supported. Join the parts into one zip first`,
  )

/** The error for a zip that lacks its `part`. */
export function incomplete(origin: Origin, part: 'start' | 'end'): InnoNativeError {
  // 7-Zip's volumes are one zip cut into pieces, and only their names show it.
  if (/\.zip\.\d{3}$/i.test(origin.path ?? '')) return splitArchive(origin)
  const fault = part === 'end' ? 'it does not end in its central directory' : 'bytes are missing before its directory'
  return failure(origin, 'ERR_TRUNCATED', `The zip archive is incomplete: ${fault}`)
}
