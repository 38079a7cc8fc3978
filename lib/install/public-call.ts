import { InnoNativeError, toPublicError } from '../core/errors'

const thrownByHooks = new WeakSet<object>()

/** What the hook throws reaches the caller as it is. */
export function asHook<Arguments extends unknown[]>(
  hook: (...args: Arguments) => unknown,
): (...args: Arguments) => Promise<unknown> {
  return async (...args) => {
    try {
      return await hook(...args)
    } catch (error) {
      if (error instanceof Object) thrownByHooks.add(error)
      throw error
    }
  }
}

/** An installation is built on other public calls, and their failures are its own. */
export async function publicCall<T>(operation: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (thrown) {
    if (thrownByHooks.has(thrown as object)) throw thrown
    const error = toPublicError(thrown, operation)
    throw error instanceof InnoNativeError ? Object.assign(error, { operation }) : error
  }
}
