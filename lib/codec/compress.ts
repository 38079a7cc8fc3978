import { loadAddon } from '../core/addon'
import { attempt, throwIfAborted } from '../core/errors'
import type { JobHandle } from '../core/job'
import { checkBytes, checkOneOf } from '../core/validate'
import { collectSync, Collector } from './collector'
import {
  checkCompressOptions,
  type CompressContext,
  type CompressOptions,
  type NativeEncoding,
} from './compress-options'
import {
  describeWork,
  runPipeline,
  type Allocate,
  type Feed,
  type NativeWork,
  type Output,
  type PipelineRequest,
} from './pipeline'

type EncodeWork = NativeWork & { encoding: NativeEncoding }

interface EncodeBinding {
  startEncode(work: EncodeWork): JobHandle<undefined, PipelineRequest>
  encodeSync(work: EncodeWork, data: Uint8Array, allocate: Allocate): number
  rawProperties(encoding: NativeEncoding): Buffer
}

export function runEncode(source: Uint8Array | Feed, context: CompressContext, output: Output): Promise<void> {
  const start = (work: NativeWork) => loadAddon<EncodeBinding>().startEncode({ ...work, encoding: context.encoding })
  return runPipeline([source], context, start, { output })
}

export async function compress(data: Uint8Array, options?: CompressOptions): Promise<Buffer> {
  const context = checkCompressOptions('compress', options, checkBytes(data, 'data').length)
  // The job's total counts input, so it says nothing about the output.
  const collector = new Collector(context.operation, 0)
  await runEncode(data, context, collector)
  return collector.finish()
}

export function compressSync(data: Uint8Array, options?: CompressOptions): Buffer {
  const context = checkCompressOptions('compressSync', options, checkBytes(data, 'data').length)
  throwIfAborted(context.signal)
  const work = { ...describeWork([data], context), encoding: context.encoding }
  return collectSync(context.operation, (allocate) => loadAddon<EncodeBinding>().encodeSync(work, data, allocate))
}

export function compressionProperties(options: CompressOptions): Buffer {
  const { operation, encoding } = checkCompressOptions('compressionProperties', options)
  checkOneOf(options?.format, 'options.format', ['raw-lzma', 'raw-lzma2'])
  return attempt(operation, () => loadAddon<EncodeBinding>().rawProperties(encoding))
}
