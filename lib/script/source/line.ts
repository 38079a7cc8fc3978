// The lines of a script, and the errors that point at one.
import { InnoNativeError, printable, type ErrorCode } from '../../core/errors'

/** Where something stands in a script, or in a file that the script names. */
export interface Place {
  /** Absolute. */
  path: string
  /** From 1. */
  line: number
}

export interface Line extends Place {
  text: string
}

/** Its `operation` is replaced by that of the public call. */
export function scriptError({ path, line }: Place, message: string, code: ErrorCode = 'ERR_CORRUPT_DATA'): Error {
  const error = new InnoNativeError(code, printable(`${path}:${line}: ${message}`), { operation: 'readScript', path })
  return Object.assign(error, { line })
}
