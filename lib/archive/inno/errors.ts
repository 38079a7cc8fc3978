import { failure, type InnoNativeError } from '../../core/errors'
import { overLimit } from '../../core/limits'

/** Who is reading what, for the errors. */
export interface Origin {
  operation: string
  path: string | undefined
}

export const corrupt = (origin: Origin, what: string): InnoNativeError =>
  failure(origin, 'ERR_CORRUPT_DATA', `The Inno Setup installer is damaged: ${what}`)

/** For records that have passed their CRC, and so are probably as the compiler wrote them. */
export const misfit = (origin: Origin, what: string): InnoNativeError =>
  failure(
    origin,
    'ERR_CORRUPT_DATA',
    `The Inno Setup installer is damaged, or its compiler may be a modified one: ${what}`,
  )

/** How many records and folders a low `maxEntries` still lets through, since messages and the like are no entries. */
const SPARE_ITEMS = 100_000

export function checkCount(origin: Origin, count: number, what: string, maxEntries: number): void {
  if (count <= maxEntries + SPARE_ITEMS) return
  const message = `The installer has at least ${count} ${what}, and the option "maxEntries" is ${maxEntries}`
  throw overLimit(origin, 'maxEntries', message)
}
