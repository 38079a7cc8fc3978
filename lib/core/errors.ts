/** The codes that are ours. An OS refusal carries the OS's own code instead: `ENOENT`, `EACCES`, `ENOSPC`, … */
export const errorCodes = [
  'ERR_UNKNOWN_FORMAT',
  'ERR_UNSUPPORTED',
  'ERR_CORRUPT_DATA',
  'ERR_TRUNCATED',
  'ERR_CHECKSUM_MISMATCH',
  'ERR_LIMIT_EXCEEDED',
  'ERR_UNSAFE_PATH',
  'ERR_PASSWORD_REQUIRED',
  'ERR_WRONG_PASSWORD',
  'ERR_FILE_IN_USE',
  'ERR_FILE_CHANGED',
  'ERR_DOWNLOAD_FAILED',
  'ERR_ELEVATION_REQUIRED',
  'ERR_UNSUPPORTED_PLATFORM',
  'ERR_BAD_CONSTANT',
  'ERR_RUN_FAILED',
  'ERR_ROLLBACK_FAILED',
  'ERR_DOWNGRADE',
] as const

/** One of our codes, or the name of an OS error. */
export type ErrorCode = (typeof errorCodes)[number] | (`E${Uppercase<string>}` & {})

/** What an {@link InnoNativeError} knows besides its code and message. */
export interface ErrorDetails {
  operation: string
  path?: string | undefined
  osCode?: number | undefined
  limit?: string | undefined
  cause?: unknown
}

/** Every failure that is neither a wrong argument nor an abort. */
export class InnoNativeError extends Error {
  /** Stable across releases; branch on this, not on the message. */
  readonly code: ErrorCode
  /** The public call that failed, such as `extract`. */
  readonly operation: string
  /** The file, entry or registry key concerned. */
  declare readonly path?: string
  /** The errno or Win32 error number, when the OS refused. */
  declare readonly osCode?: number
  /** For `ERR_LIMIT_EXCEEDED`: the option that raises the limit, such as `maxEntries`, if there is one. */
  declare readonly limit?: string

  constructor(code: ErrorCode, message: string, { operation, path, osCode, limit, cause }: ErrorDetails) {
    super(message, cause === undefined ? undefined : { cause })
    this.code = code
    this.operation = operation
    if (path !== undefined) this.path = path
    if (osCode !== undefined) this.osCode = osCode
    if (limit !== undefined) this.limit = limit
  }

  override get name(): string {
    return 'InnoNativeError'
  }
}

export const failure = (
  call: { operation: string; path?: string | undefined },
  code: ErrorCode,
  message: string,
  path = call.path,
): InnoNativeError => new InnoNativeError(code, message, { operation: call.operation, path })

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as { code?: string } | undefined)?.code ?? '')

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error))

/** For messages and logs. A name from a payload may hold control characters. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)

export const quoted = (text: string): string => `'${printable(text)}'`

class AbortError extends Error {
  readonly code = 'ABORT_ERR'

  override get name(): string {
    return 'AbortError'
  }
}

/** The error for an aborted call. The signal's reason becomes its cause, as in Node's own API. */
export function abortError(signal?: AbortSignal): Error {
  return new AbortError('The operation was aborted', signal ? { cause: signal.reason } : undefined)
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal)
}

export function requireWindows(operation: string): void {
  if (process.platform === 'win32') return
  throw new InnoNativeError('ERR_UNSUPPORTED_PLATFORM', `${operation} needs Windows; this is ${process.platform}`, {
    operation,
  })
}

interface ForeignError extends Error {
  code: ErrorCode
  fromAddon?: true
  syscall?: string
  errno?: number
  osCode?: number
  path?: string
  limit?: string
}

/** Gives errors of the addon and of `node:fs` our one shape. Anything else, such as a caller's own error, passes. */
export function toPublicError(error: unknown, operation: string): unknown {
  if (typeof error !== 'object' || error === null) return error
  const { code, message, fromAddon, syscall, errno, osCode, path, limit } = error as ForeignError
  if (fromAddon) {
    return (code as string) === 'ABORT_ERR'
      ? abortError()
      : new InnoNativeError(code, message, { operation, path, osCode, limit })
  }
  if (syscall === undefined || typeof errno !== 'number') return error
  // On Windows, errno is a number of libuv's own and the Win32 one is gone.
  const posixCode = process.platform === 'win32' ? undefined : -errno
  return new InnoNativeError(code, message, { operation, path, osCode: posixCode, cause: error })
}

/** Runs synchronous `work` on behalf of a public call, converting what it throws. */
export function attempt<T>(operation: string, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw toPublicError(error, operation)
  }
}

/** Runs asynchronous `work` on behalf of a public call, converting what it throws. */
export async function attemptAsync<T>(operation: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (error) {
    throw toPublicError(error, operation)
  }
}
