import { createInterface } from 'node:readline'
import { Writable } from 'node:stream'
import { abortError } from '../core/errors'
import { detectEncoding, utf8 } from '../text/encodings'
import { UsageError, type Arguments, type Option } from './command'
import { readInput } from './input'

const LARGEST_PASSWORD_FILE = 1 << 16

export const passwordOptions: Record<string, Option> = {
  'password-file': { value: 'FILE', help: 'take the password from the first line of FILE, or of standard input for -' },
  password: { short: 'p', value: 'TEXT', help: 'the password, in sight of other users; or set INNO_NATIVE_PASSWORD' },
}

/** From the options, or else the environment. */
export async function givenPassword(args: Arguments, signal: AbortSignal): Promise<string | undefined> {
  const file = args.text('password-file')
  if (file === undefined) return args.text('password') ?? (process.env.INNO_NATIVE_PASSWORD || undefined)
  if (args.has('password')) throw new UsageError('give --password or --password-file, not both')
  if (file === '-' && args.operands[0] === '-') {
    throw new UsageError('the archive and the password cannot both come from standard input')
  }
  const bytes = await readInput(file, LARGEST_PASSWORD_FILE, signal)
  const { encoding, markLength } = detectEncoding(bytes, utf8)
  const line = encoding.decode(bytes.subarray(markLength)).split(/[\r\n]/, 1)[0]!
  if (line.includes('\ufffd'))
    throw new UsageError(`the password in ${file} is neither UTF-8 nor UTF-16; save it as UTF-8`)
  return line
}

export const canAskPassword = (): boolean => process.stdin.isTTY && process.stderr.isTTY

/** Reads one line from the terminal without showing it. */
export function askPassword(signal: AbortSignal): Promise<string> {
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() })
  const reader = createInterface({ input: process.stdin, output: unseen, terminal: true, historySize: 0, signal })
  process.stderr.write('\r\x1b[KPassword: ')
  return new Promise((resolve, reject) => {
    reader.once('line', (line) => {
      resolve(line)
      reader.close()
    })
    // In raw mode, Ctrl-C is a key and not a signal.
    reader.once('SIGINT', () => process.emit('SIGINT', 'SIGINT'))
    reader.once('close', () => {
      process.stderr.write('\n')
      reject(abortError(signal))
    })
  })
}
