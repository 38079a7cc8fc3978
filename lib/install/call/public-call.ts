import { join } from 'node:path'
import { InnoNativeError, toPublicError } from '../../core/errors'

const thrownByCaller = new WeakSet<object>()

/** What follows a user's folder in the path of one of our scratch files. What the plan puts in `{tmp}` is no such file. */
const SCRATCH_PART = /[\\/]\.inno-native(-[0-9a-f]{12}([\\/]+\d[0-9a-z]{3}(-undone[-\d]*)?)?|[\\/]+[0-9a-f]{12}[^]*)$/

/** This module is not joined into the engine, so its folder is the same however the engine is loaded. */
export const cliPath = (): string => join(__dirname, '..', '..', 'cli', 'bin.js')

/** Runs a function of the caller's. What that throws reaches the caller as it is. */
export async function runCallersCode(code: () => unknown): Promise<unknown> {
  try {
    return await code()
  } catch (error) {
    if (error instanceof Object) thrownByCaller.add(error)
    throw error
  }
}

/** A scratch file is gone by the time anyone reads of it, so the folder that it was for is named instead. */
function withoutScratchNames(error: InnoNativeError): InnoNativeError {
  if (!`${error.message}${error.path}`.includes('.inno-native')) return error
  const message = error.message.replace(/(?<=^|\s)(['"])(.+?)\1(?=$|[\s:,.])/g, (whole, quote: string, path: string) =>
    SCRATCH_PART.test(path)
      ? `a temporary file in ${quote}${path.replace(SCRATCH_PART, '').replace(/\\$/, '')}${quote}`
      : whole,
  )
  const stack = error.stack?.replace(error.message, () => message)
  return Object.assign(error, { message, stack }, error.path && { path: error.path.replace(SCRATCH_PART, '') })
}

/** An installation is built on other public calls, and their failures are its own. */
export async function publicCall<T>(operation: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (thrown) {
    if (thrownByCaller.has(thrown as object)) throw thrown
    const error = toPublicError(thrown, operation)
    throw error instanceof InnoNativeError ? Object.assign(withoutScratchNames(error), { operation }) : error
  }
}
