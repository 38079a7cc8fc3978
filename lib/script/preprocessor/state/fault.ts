import type { ErrorCode } from '../../../core'

/** An error that does not know its file and line yet. The line that is being run adds them. */
export class Fault extends Error {
  /** Whether the message already names the macro in which it happened. */
  namesMacro = false

  constructor(
    message: string,
    readonly code: ErrorCode = 'ERR_CORRUPT_DATA',
  ) {
    super(message)
  }
}

export const unsupported = (message: string): Fault => new Fault(message, 'ERR_UNSUPPORTED')

/** The script's own mistake, unlike a limit or something that we lack. */
export const isMistake = (error: unknown): boolean => error instanceof Fault && error.code === 'ERR_CORRUPT_DATA'

/** A script's text, short enough for a message. */
export const shown = (text: string): string => `'${text.length > 300 ? `${text.slice(0, 300)}…` : text}'`

/** What `#error` and its like throw. */
export const stop = (text: string): Fault => new Fault(text.slice(0, 4096) || 'The script stops with an error')
