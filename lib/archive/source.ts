import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { types } from 'node:util'
import { InnoNativeError, throwIfAborted } from '../core/errors'
import { checkPath, invalidType } from '../core/validate'
import type { SourceOptions } from './options'
import { ByteSource } from './shared/byte-source'
import type { ReadContext } from './shared/container'
import type { Source } from './shared/types'
import { sha256Mismatch, StreamSource } from './stream-source'

const HASH_PER_TURN = 2 << 20

async function sha256Of(backing: string | Uint8Array, { signal }: ReadContext): Promise<string> {
  if (typeof backing === 'string') {
    return (require('../hash/files') as typeof import('../hash/files')).hashFile('sha256', backing, { signal })
  }
  const hash = (require('../hash/hash') as typeof import('../hash/hash')).createHash('sha256')
  for (let offset = 0; offset < backing.length; offset += HASH_PER_TURN) {
    hash.update(backing.subarray(offset, offset + HASH_PER_TURN))
    await new Promise((resume) => setImmediate(resume))
    throwIfAborted(signal)
  }
  return hash.digest()
}

async function checkedWindow(
  whole: ByteSource,
  { sha256, offset, length }: SourceOptions,
  context: ReadContext,
): Promise<ByteSource> {
  const actual = sha256 && (await sha256Of(whole.backing, context))
  if (sha256 && actual !== sha256) throw sha256Mismatch(sha256, actual!, context.operation, whole.path)
  return whole.window(offset, length)
}

/** Seekable bytes are checked against `sha256` here, before any parser sees them. A stream is checked as it ends. */
export async function openSource(
  source: Source,
  options: SourceOptions,
  context: ReadContext,
): Promise<ByteSource | StreamSource> {
  if (types.isUint8Array(source)) return checkedWindow(ByteSource.ofBytes(source), options, context)
  if (typeof source === 'string' || source instanceof URL) {
    const path = checkPath(typeof source === 'string' ? source : fileURLToPath(source), 'source')
    const status = await stat(path)
    if (status.isDirectory()) {
      throw new InnoNativeError('EISDIR', `Cannot read '${path}': it is a directory`, {
        operation: context.operation,
        path,
      })
    }
    if (!status.isFile()) return new StreamSource(createReadStream(path), options, context)
    return checkedWindow(await ByteSource.ofFile(path), options, context)
  }
  if (typeof source?.[Symbol.asyncIterator] === 'function') return new StreamSource(source, options, context)
  throw invalidType('source', 'a path, a file: URL, a Uint8Array or an async iterable', source)
}
