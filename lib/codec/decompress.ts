import { attempt, throwIfAborted } from '../core/errors'
import { checkBytes } from '../core/validate'
import { allocateOutput, Collector } from './collector'
import { checkDecompressOptions, coderFor, type DecompressOptions } from './options'
import { decodeSync, runDecode } from './pipeline'

const FIRST_BUFFER = 16 << 10
const LARGEST_BUFFER = 16 << 20

export async function decompress(data: Uint8Array, options?: DecompressOptions): Promise<Buffer> {
  checkBytes(data, 'data')
  const context = checkDecompressOptions('decompress', options, true)
  const collector = new Collector(context.operation)
  await runDecode([data], coderFor(context, data, data.length), context, collector)
  return collector.finish()
}

export function decompressSync(data: Uint8Array, options?: DecompressOptions): Buffer {
  checkBytes(data, 'data')
  const context = { ...checkDecompressOptions('decompressSync', options, true), threads: 1 }
  throwIfAborted(context.signal)
  const buffers: Buffer[] = []
  let capacity = 0
  const allocate = (totalBytes?: number): Buffer => {
    const size = totalBytes && capacity === 0 ? totalBytes : Math.min(Math.max(capacity, FIRST_BUFFER), LARGEST_BUFFER)
    capacity += size
    buffers.push(allocateOutput(size, context.operation))
    return buffers.at(-1)!
  }
  const size = attempt(context.operation, () =>
    decodeSync(data, coderFor(context, data, data.length), context, allocate),
  )
  if (buffers.length === 1 && size === capacity) return buffers[0]!
  const whole = allocateOutput(size, context.operation)
  let filled = 0
  for (const buffer of buffers) filled += buffer.copy(whole, filled)
  return whole
}
