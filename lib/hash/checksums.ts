import { checkOptions, checkString, optional, optionNames } from '../core/validate'
import { type Checksum, checkManifest } from './manifest'

/** The options of {@link parseChecksums}. */
export interface ParseChecksumsOptions {
  /** A `TextDecoder` label, such as `windows-1252`, for bytes that are neither UTF-8 nor UTF-16. */
  encoding?: string | undefined
}

const parseOptionNames = optionNames<ParseChecksumsOptions>({ encoding: true })

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' }

function formatLine({ path, digest }: Checksum): string {
  // To sha256sum, a bare "-" is standard input.
  if (path === '-') return `${digest}  ./-\n`
  const escaped = path.replace(/[\\\n\r]/g, (character) => ESCAPES[character]!)
  return `${escaped === path ? '' : '\\'}${digest}  ${escaped}\n`
}

/**
 * The list that `sha256sum -c`, `sha1sum -c` and `md5sum -c` read, with odd names escaped as they escape them.
 * @throws `TypeError` for an entry without a path or a valid digest.
 */
export function formatChecksums(manifest: readonly Checksum[]): string {
  return checkManifest(manifest).map(formatLine).join('')
}

/**
 * Reads the contents of a checksum list, in the GNU, BSD, OpenSSL or `Get-FileHash` style, as UTF-8 or UTF-16.
 * @throws `InnoNativeError` that names the line: `ERR_CORRUPT_DATA`, or `ERR_UNSUPPORTED` for another algorithm.
 */
export function parseChecksums(file: string | Uint8Array, options?: ParseChecksumsOptions): Checksum[] {
  const encoding = optional(checkOptions(options, parseOptionNames).encoding, 'options.encoding', checkString)
  return (require('./parse') as typeof import('./parse')).parseList(file, encoding)
}
