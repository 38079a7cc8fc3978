import { Collector } from '../../codec/collector'
import { runDecode } from '../../codec/pipeline'
import type { Coder, ReadContext } from './container'
import { SourceTable } from './native'

/** Decodes a container's own structures, such as compressed headers. Past `maxSize` it is `ERR_LIMIT_EXCEEDED`. */
export async function decodeToBuffer(coder: Coder, context: ReadContext, maxSize: number): Promise<Buffer> {
  const table = new SourceTable()
  const nativeCoder = table.toNativeCoder(coder)
  const collector = new Collector(context.operation)
  const quiet = { ...context, onProgress: undefined, threads: 1, maxOutputSize: maxSize }
  await runDecode(table.sources, nativeCoder, quiet, collector)
  return collector.finish()
}
