import { InnoNativeError, toPublicError } from '../../core/errors'

const thrownByCaller = new WeakSet<object>()

/** Runs a function of the caller's. What that throws reaches the caller as it is. */
export async function runCallersCode(code: () => unknown): Promise<unknown> {
  try {
    return await code()
  } catch (error) {
    if (error instanceof Object) thrownByCaller.add(error)
    throw error
  }
}

/** An installation is built on other public calls, and their failures are its own. */
export async function publicCall<T>(operation: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (thrown) {
    if (thrownByCaller.has(thrown as object)) throw thrown
    const error = toPublicError(thrown, operation)
    throw error instanceof InnoNativeError ? Object.assign(error, { operation }) : error
  }
}
