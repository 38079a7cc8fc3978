import { failure, quoted, type InnoNativeError } from '../../core/errors'

export const unsafeEntry = (path: string, reason: string): InnoNativeError =>
  failure({ operation: 'pack' }, 'ERR_UNSAFE_PATH', `The entry ${quoted(path)} ${reason}`, path)

/** As in native/archive/path_rules.cc. They are checked here too, before each folder on the way gets an entry. */
const LONGEST_PATH = 32_767
const DEEPEST_PATH = 512

function tooLong(path: string): InnoNativeError {
  const message = `The path ${quoted(path.slice(0, 200))} is over the fixed limit of ${LONGEST_PATH} bytes or ${DEEPEST_PATH} parts`
  return failure({ operation: 'pack' }, 'ERR_LIMIT_EXCEEDED', message, path.slice(0, LONGEST_PATH))
}

/** UTF-8 has no form for half a surrogate pair, which a JS string or a Windows name may hold. */
export const isUnicode = (text: string): boolean => !/\p{Surrogate}/u.test(text)

/**
 * Tidies a path that the caller gave. A backslash separates on every platform, so that one list gives one archive.
 * The rules that extraction has are applied later, to all paths.
 */
export function checkEntryPath(path: string): string {
  if (/^([/\\]|[a-z]:)/i.test(path)) throw unsafeEntry(path, 'is absolute; give its path inside the archive')
  if (path.includes('\0')) throw unsafeEntry(path, 'holds a NUL character')
  if (!isUnicode(path)) throw unsafeEntry(path, 'is not valid Unicode')
  if (Buffer.byteLength(path) > LONGEST_PATH) throw tooLong(path)
  const parts = path.split(/[/\\]/).filter((part) => part !== '' && part !== '.')
  if (parts.includes('..')) throw unsafeEntry(path, 'leads out of the archive')
  if (parts.length > DEEPEST_PATH) throw tooLong(path)
  return parts.join('/')
}
