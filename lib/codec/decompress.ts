import { throwIfAborted } from '../core/errors'
import { checkBytes } from '../core/validate'
import { collectSync, Collector } from './collector'
import { checkDecompressOptions, coderFor, type DecompressOptions } from './options'
import { decodeSync, runDecode } from './pipeline'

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
  return collectSync(context.operation, (allocate) =>
    decodeSync(data, coderFor(context, data, data.length), context, allocate),
  )
}
