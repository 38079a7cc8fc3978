import { InnoNativeError, type ErrorCode } from '../../core/errors'

/** Who is reading what, for the errors. */
export interface Origin {
  operation: string
  path: string | undefined
}

export const failure = (origin: Origin, code: ErrorCode, message: string): InnoNativeError =>
  new InnoNativeError(code, message, origin)

export const corrupt = (origin: Origin, what: string): InnoNativeError =>
  failure(origin, 'ERR_CORRUPT_DATA', `The Inno Setup installer is damaged: ${what}`)
