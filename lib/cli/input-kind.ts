// Telling which of the four kinds of file `install` has been given.
import { open, stat } from 'node:fs/promises'
import { extname } from 'node:path'
import { attemptAsync, failure } from '../core/errors'
import { codePage, detectEncoding } from '../text/encodings'
import { UsageError } from './command'

export type InputKind = 'setup' | 'script' | 'plan' | 'niminst'

const BYTES_TO_LOOK_AT = 1 << 20

const byExtension = new Map<string, InputKind>([
  ['.exe', 'setup'],
  ['.iss', 'script'],
  ['.json', 'plan'],
  ['.ini', 'niminst'],
])

/** The first that matches decides. Only a script has directives, but a comment of niminst's may look like one. */
const signs: [RegExp, InputKind][] = [
  [/^MZ/, 'setup'],
  [/^\s*\{\s*["}]/, 'plan'],
  [/^[ \t]*\[setup\]/im, 'script'],
  [/^[ \t]*\[ *project *\]/im, 'niminst'],
  [/^[ \t]*#(define|include)\b/im, 'script'],
]

async function startOf(path: string): Promise<Buffer> {
  const file = await open(path)
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(BYTES_TO_LOOK_AT), 0, BYTES_TO_LOOK_AT, 0)
    return buffer.subarray(0, bytesRead)
  } finally {
    await file.close()
  }
}

export async function kindOf(path: string): Promise<InputKind> {
  if (path === '-') throw new UsageError('install takes a file, and not standard input')
  const facts = await attemptAsync('install', () => stat(path))
  if (facts.isDirectory())
    throw failure({ operation: 'install' }, 'EISDIR', `${path} is a folder, and not a file`, path)
  const named = byExtension.get(extname(path).toLowerCase())
  if (named) return named
  // Opening a pipe could wait for ever, and would use up its start.
  const bytes = facts.isFile() ? await attemptAsync('install', () => startOf(path)) : Buffer.alloc(0)
  const { encoding, markLength } = detectEncoding(bytes, codePage(1252))
  const text = encoding.decode(bytes.subarray(markLength))
  const found = signs.find(([sign]) => sign.test(text))
  if (found) return found[1]
  const message = `${path} is not an Inno Setup installer or script, a plan in JSON, or a niminst file`
  throw failure({ operation: 'install' }, 'ERR_UNKNOWN_FORMAT', message, path)
}
