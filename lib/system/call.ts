import { loadAddon } from '../core/addon'
import { attempt, hasCode, InnoNativeError, requireWindows, throwIfAborted } from '../core/errors'

/** Makes a synchronous, Windows-only call into the addon on behalf of a public one. */
export function callWindows<Binding, Result>(operation: string, call: (binding: Binding) => Result): Result {
  requireWindows(operation)
  return attempt(operation, () => call(loadAddon<Binding>()))
}

/** Runs `work` with a signal that also aborts after `timeout` milliseconds, which is then `ETIMEDOUT`. */
export async function withDeadline<T>(
  { operation, path, timeout, signal }: { operation: string; path?: string; timeout: number; signal?: AbortSignal },
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  throwIfAborted(signal)
  const controller = new AbortController()
  const forward = (): void => controller.abort(signal?.reason)
  const timer = setTimeout(() => controller.abort(), timeout)
  signal?.addEventListener('abort', forward)
  try {
    return await work(controller.signal)
  } catch (error) {
    if (!hasCode(error, 'ABORT_ERR') || signal?.aborted) throw error
    const subject = path === undefined ? '' : ` about ${JSON.stringify(path)}`
    throw new InnoNativeError('ETIMEDOUT', `No answer${subject} within ${timeout} ms (options.timeout)`, {
      operation,
      path,
    })
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', forward)
  }
}
