import { createReadStream } from 'node:fs'
import { addAbortSignal, PassThrough, pipeline, type Readable } from 'node:stream'
import { attemptAsync, InnoNativeError } from '../core/errors'
import { UsageError } from './command'

/** Standard input, for the operand `-`. An abort ends the wait for a writer that sends nothing. */
export function standardInput(signal: AbortSignal): Readable {
  if (process.stdin.isTTY) throw new UsageError('"-" reads standard input, which is a terminal; pipe a file into it')
  // Whoever reads the stream gets its error; this covers an abort before or after that.
  return addAbortSignal(signal, process.stdin).on('error', () => {})
}

/** A file, a named pipe, or standard input for `-`. */
export function openInput(path: string, signal: AbortSignal): Readable {
  if (path === '-') return standardInput(signal)
  // A file stream ends only when its open or read returns, which on a silent pipe is never.
  return pipeline(createReadStream(path), addAbortSignal(signal, new PassThrough()), () => {})
}

/** The whole of a small input. */
export function readInput(path: string, mostBytes: number, signal: AbortSignal): Promise<Buffer> {
  return attemptAsync('read', async () => {
    const chunks: Buffer[] = []
    let size = 0
    for await (const chunk of openInput(path, signal)) {
      size += (chunk as Buffer).length
      if (size > mostBytes) {
        const message = `${path} is over the fixed limit of ${mostBytes} bytes`
        throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation: 'read', path })
      }
      chunks.push(chunk as Buffer)
    }
    return Buffer.concat(chunks)
  })
}
