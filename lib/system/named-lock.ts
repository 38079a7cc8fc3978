import { loadAddon } from '../core/addon'
import { runJob, type JobHandle, type Reply } from '../core/job'
import type { AbortOptions } from '../core/options'

interface Binding {
  startNamedLock(name: string, timeout: number): JobHandle<void, undefined>
}

/**
 * Runs `work` while holding a Windows mutex that all processes of this user, and all elevated ones, share.
 * It is not re-entrant. `signal` and `timeout` (`ETIMEDOUT`) end only the wait: once begun, `work` keeps the lock.
 */
export async function withNamedLock<T>(
  operation: string,
  name: string,
  work: () => T | Promise<T>,
  { signal, timeout = 60_000 }: AbortOptions & { timeout?: number } = {},
): Promise<T> {
  const waiting = new AbortController()
  const abort = (): void => waiting.abort(signal?.reason)
  if (signal?.aborted) abort()
  signal?.addEventListener('abort', abort)
  let result: T
  const hold = async (reply: Reply): Promise<void> => {
    signal?.removeEventListener('abort', abort)
    result = await work()
    reply.answer()
  }
  try {
    await runJob(operation, () => loadAddon<Binding>().startNamedLock(`inno-native-${name}`, timeout), {
      signal: waiting.signal,
      onRequest: (_, reply) => void hold(reply).catch(reply.fail),
    })
    return result!
  } finally {
    signal?.removeEventListener('abort', abort)
  }
}
