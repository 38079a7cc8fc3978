import { download as downloadFile } from '..'
import { checkHeaders, parseUrl } from '../download/address'
import { UsageError, type Arguments, type Command } from './command'
import { givenSha256 } from './source'
import { formatBytes, formatLines } from './text'

const MOST_SECONDS = 2_000_000

/** The complaints do not repeat the argument, which may be a secret. */
function givenHeaders(args: Arguments): Record<string, string> {
  const pairs = args.all('header').map((line) => /^([^:]+):(.*)$/s.exec(line)?.slice(1))
  if (pairs.includes(undefined)) throw new UsageError('--header takes "NAME: VALUE"')
  return checkHeaders(pairs, '--header')
}

function milliseconds(args: Arguments, name: string): number | undefined {
  const text = args.text(name)
  if (text === undefined) return undefined
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= MOST_SECONDS) return Math.ceil(Number(text) * 1000)
  throw new UsageError(`--${name} takes seconds, such as 30 or 0.5, not "${text}"`)
}

export const download: Command = {
  operands: 'URL -o FILE',
  summary: 'Download a file: it appears whole or not at all',
  details: 'After a failure or Ctrl-C, the same command resumes. HTTPS_PROXY, HTTP_PROXY and NO_PROXY are honoured.',
  options: {
    output: { short: 'o', value: 'FILE', help: 'the file to write; one that exists is replaced' },
    sha256: { value: 'HEX', help: 'fail unless the file has this digest' },
    size: { value: 'SIZE', help: 'fail unless the file has exactly this size' },
    header: { short: 'H', value: 'LINE', help: 'a request header, as "NAME: VALUE"; may be repeated' },
    retries: { value: 'N', help: 'how often to try again after a failure that can pass (default: 4)' },
    'retry-delay': { value: 'SECONDS', help: 'the first wait between tries, which then doubles (default: 1)' },
    timeout: { value: 'SECONDS', help: 'how long a try may go without a byte; 0 for no limit (default: 30)' },
  },
  async run(args, { signal, onProgress }) {
    const url = parseUrl(args.operand('URL', { more: true }))
    if (args.operands.length > 1) throw new UsageError('only one URL is taken; quote a header that has spaces')
    if (!url) throw new UsageError('URL must be one that starts with http:// or https://')
    const file = args.text('output')
    if (file === undefined) throw new UsageError('-o FILE is missing')
    if (file === '-') throw new UsageError('-o takes a file, because a download is checked before it is given out')
    const result = await downloadFile(url, file, {
      signal,
      onProgress,
      sha256: givenSha256(args),
      size: args.size('size'),
      headers: givenHeaders(args),
      retries: args.count('retries'),
      retryDelay: milliseconds(args, 'retry-delay'),
      timeout: milliseconds(args, 'timeout'),
    })
    const text = formatLines([`Downloaded ${formatBytes(result.bytes)} to ${file} (SHA-256 ${result.sha256})`])
    return { json: result, text }
  },
}
