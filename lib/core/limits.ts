import { InnoNativeError } from './errors'
import { checkLimit, optional } from './validate'

/** Bounds on what input may ask for, checked before allocating. `Infinity` lifts one. */
export interface LimitOptions {
  /** The most bytes of dictionaries at once. Fewer threads are used before it fails. The default is 4 GiB. */
  memoryLimit?: number | undefined
  /** The most bytes decoded. The default is 1 TiB, and 2 GiB for a result that is held in memory. */
  maxOutputSize?: number | undefined
  /** The most entries in an archive. The default is 2,000,000. */
  maxEntries?: number | undefined
}

export type Limits = { [Name in keyof LimitOptions]-?: number }

/** The error for input that goes past the limit which the option `limit` sets. */
export const overLimit = (
  { operation, path }: { operation: string; path?: string | undefined },
  limit: string,
  message: string,
): InnoNativeError => new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation, path, limit })

const GiB = 2 ** 30

export function checkLimits(options: LimitOptions, { inMemory = false } = {}): Limits {
  return {
    // Inno Setup's largest dictionary is 3.75 GiB.
    memoryLimit: optional(options.memoryLimit, 'options.memoryLimit', checkLimit) ?? 4 * GiB,
    maxOutputSize: optional(options.maxOutputSize, 'options.maxOutputSize', checkLimit) ?? (inMemory ? 2 : 1024) * GiB,
    maxEntries: optional(options.maxEntries, 'options.maxEntries', checkLimit) ?? 2_000_000,
  }
}
