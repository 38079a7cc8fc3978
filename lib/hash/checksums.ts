import { checkOptions, checkPath, checkString, optional, optionNames } from '../core/validate'
import { type Checksum, checkManifest } from './manifest'

/** The options of {@link parseChecksums}. */
export interface ParseChecksumsOptions {
  /** A `TextDecoder` label, such as `windows-1252`, or a code page, such as `cp850`, for bytes that are neither UTF-8 nor UTF-16. */
  encoding?: string | undefined
  /** The file that a bare digest is for. A list that names its files does not need it. */
  path?: string | undefined
}

const parseOptionNames = optionNames<ParseChecksumsOptions>({ encoding: true, path: true })

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' }

function formatLine({ path, digest }: Checksum): string {
  // To sha256sum, a bare "-" is standard input.
  if (path === '-') return `${digest}  ./-\n`
  const escaped = path.replace(/[\\\n\r]/g, (character) => ESCAPES[character]!)
  return `${escaped === path ? '' : '\\'}${digest}  ${escaped}\n`
}

/**
 * The list that `sha256sum -c` and its kin read, with odd names escaped as they escape them.
 * @throws `TypeError` for an entry without a path or a valid digest.
 */
export function formatChecksums(manifest: readonly Checksum[]): string {
  return checkManifest(manifest).map(formatLine).join('')
}

/**
 * Reads the contents of a checksum list, as UTF-8 or UTF-16: lines in the GNU, BSD or OpenSSL style, the output of
 * `Get-FileHash` or certutil, Squirrel's RELEASES, or a bare digest. Of a clearsigned list it reads only the signed
 * text, and it does not check the signature.
 * @throws `InnoNativeError` that names the line: `ERR_CORRUPT_DATA`, `ERR_UNSUPPORTED` for another algorithm, or
 * `ERR_TRUNCATED` for a clearsigned list without its end.
 */
export function parseChecksums(file: string | Uint8Array, options?: ParseChecksumsOptions): Checksum[] {
  const given = checkOptions(options, parseOptionNames)
  const encoding = optional(given.encoding, 'options.encoding', checkString)
  const path = optional(given.path, 'options.path', checkPath)
  return (require('./parse') as typeof import('./parse')).parseList(file, encoding, path).checksums
}
