// The JS side of the native pipeline's jobs: what they are given, and the requests for bytes that they make.
import { loadAddon } from '../core/addon'
import { rangeIfPresent } from '../core/bytes'
import { InnoNativeError } from '../core/errors'
import { runJob, type JobHandle, type Reply } from '../core/job'
import type { Limits } from '../core/limits'
import type { WorkOptions } from '../core/options'

/** A source that the job asks for one piece after another. An empty answer ends it. */
export interface Feed {
  onDemand(most: number, reply: Reply): void
}

/** An absolute path, bytes, or a feed. */
export type PipelineSource = string | Uint8Array | Feed

export type NativeCoder =
  | { kind: 'ranges'; ranges: { source: number; offset: number; length: number }[] }
  | { kind: string; inputs: NativeCoder[]; properties?: Uint8Array | undefined; size?: number | undefined }

export interface PipelineContext extends WorkOptions, Limits {
  operation: string
  threads: number
}

/** Takes a job's output. The job runs only a little ahead of the answers. */
export interface Output {
  onOutput(bytes: Buffer, reply: Reply, totalBytes: number | undefined): void
  /** See `JobOptions.droppable`. */
  readonly droppable?: boolean
}

export interface NativeWork {
  sources: { path: string | undefined; isStream: boolean }[]
  limits: Limits
  threads: number
}

export type PipelineRequest<NativeEntry = never> =
  | { kind: 'input'; source: number; offset: number; length: number }
  | { kind: 'output'; bytes: Buffer; totalBytes?: number }
  | { kind: 'entries'; entries: NativeEntry[] }
  | { kind: 'plan' }
  | { kind: 'skipped'; skipped: unknown[] }

/** Gives work on this thread the next buffer to fill. It is told the size of the whole output, where that is known. */
export type Allocate = (totalBytes?: number) => Buffer

interface DecodeBinding {
  startDecode(work: NativeWork & { coder: NativeCoder }): JobHandle<undefined, PipelineRequest>
  decodeSync(work: NativeWork & { coder: NativeCoder }, data: Uint8Array, allocate: Allocate): number
}

const isFeed = (source: PipelineSource): source is Feed => typeof source === 'object' && 'onDemand' in source

export function describeWork(sources: PipelineSource[], context: PipelineContext): NativeWork {
  return {
    sources: sources.map((source) => ({
      path: typeof source === 'string' ? source : undefined,
      isStream: isFeed(source),
    })),
    limits: context,
    threads: context.threads,
  }
}

/** Bytes of a job's only source. A feed has no length. */
export function onlySource(offset = 0, length = 0): NativeCoder {
  return { kind: 'ranges', ranges: [{ source: 0, offset, length }] }
}

export interface PipelineHandlers<NativeEntry> {
  output?: Output | undefined
  onEntries?: ((entries: NativeEntry[], reply: Reply) => void) | undefined
  onPlan?(reply: Reply): void
}

/** An extraction names what it leaves out in batches, which become the `skipped` of its result. */
export async function runPipeline<Result, NativeEntry = never>(
  sources: PipelineSource[],
  context: PipelineContext,
  start: (work: NativeWork) => JobHandle<Result, PipelineRequest<NativeEntry>>,
  { output, onEntries, onPlan }: PipelineHandlers<NativeEntry> = {},
): Promise<Result> {
  const skipped: unknown[] = []
  const result = await runJob(context.operation, () => start(describeWork(sources, context)), {
    signal: context.signal,
    onProgress: context.onProgress,
    droppable: output?.droppable ?? false,
    onRequest(request, reply) {
      if (request.kind === 'output') return output?.onOutput(request.bytes, reply, request.totalBytes)
      if (request.kind === 'entries') return onEntries?.(request.entries, reply)
      if (request.kind === 'plan') return onPlan?.(reply)
      if (request.kind === 'skipped') {
        skipped.push(...request.skipped)
        return reply.answer()
      }
      const source = sources[request.source] as Uint8Array | Feed
      if (isFeed(source)) return source.onDemand(request.length, reply)
      // A buffer that was detached or shrunk meanwhile gives a short answer, and the job ERR_TRUNCATED.
      reply.answer(rangeIfPresent(source, request.offset, request.length))
    },
  }).catch(async (error: unknown) => {
    // The addon knows the file, but not the programs that use it.
    if (!(error instanceof InnoNativeError) || error.code !== 'ERR_FILE_IN_USE' || 'processes' in error) throw error
    const { fileInUseError } = require('../files/in-use') as typeof import('../files/in-use')
    throw await fileInUseError({ ...error, path: error.path! })
  })
  return skipped.length > 0 ? { ...result, skipped } : result
}

/** Decodes to `output`, whatever the bytes hold. */
export function runDecode(
  sources: PipelineSource[],
  coder: NativeCoder,
  context: PipelineContext,
  output: Output,
): Promise<void> {
  return runPipeline(sources, context, (work) => loadAddon<DecodeBinding>().startDecode({ ...work, coder }), { output })
}

/** Decodes on this thread into buffers that `allocate` gives, and returns how many bytes it wrote in all. */
export function decodeSync(data: Uint8Array, coder: NativeCoder, context: PipelineContext, allocate: Allocate): number {
  return loadAddon<DecodeBinding>().decodeSync({ ...describeWork([data], context), coder }, data, allocate)
}
