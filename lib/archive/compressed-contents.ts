import { runPipeline, type Output, type PipelineHandlers } from '../codec/pipeline'
import type { Progress } from '../core/options'
import { plainName, startReading, statedSize, type Compression } from './compressions'
import type { Contents } from './contents'
import { ByteSource } from './shared/byte-source'
import type { ReadContext } from './shared/container'
import {
  archiveBinding,
  fromNativeEntry,
  startGuarded,
  toNativeEntry,
  toNativeTarget,
  type Choose,
  type NativeEntry,
  type Target,
} from './shared/native'
import type { ArchiveFormat, Entry, ExtractResult } from './shared/types'
import type { StreamSource } from './stream-source'

const TAKE = Uint8Array.of(1)

/** A tar archive, compressed or not, or one compressed file. Its entries show only as it is read. */
export class CompressedContents implements Contents {
  private readonly plainFile: Entry | undefined
  private isTar = true
  private listed: Entry[] | undefined

  /** A stream can be extracted once, and nothing else. */
  constructor(
    private readonly compression: Compression,
    private readonly source: ByteSource | StreamSource,
  ) {
    if (compression === 'none') return
    const path = plainName(compression, source instanceof ByteSource ? source.path : undefined)
    this.plainFile = { path, type: 'file', size: 0 }
  }

  /** Right only after `probe`. */
  get format(): ArchiveFormat {
    if (this.compression === 'none') return 'tar'
    return this.isTar ? `tar.${this.compression}` : this.compression
  }

  async probe(context: ReadContext): Promise<void> {
    if (this.compression === 'none') return
    const quiet = { ...context, onProgress: undefined, threads: 1 }
    const { source, coder, close } = startReading(this.compression, this.source, 0, quiet)
    const start = runPipeline([source], quiet, (work) => archiveBinding().startProbe({ ...work, coder }))
    this.isTar = await start.finally(close)
  }

  async entries(context: ReadContext): Promise<Entry[]> {
    if (this.listed) return this.listed
    const entries: Entry[] = []
    let size = 0
    const onProgress = (progress: Progress): void => {
      size = progress.bytes
      context.onProgress?.(progress)
    }
    await this.unpack('list', {}, { ...context, onProgress }, (batch, reply) => {
      entries.push(...batch.map(fromNativeEntry))
      reply.answer()
    })
    return (this.listed ??= this.isTar ? entries : [{ ...this.plainFile!, size }])
  }

  winner(namesakes: Entry[]): Entry | undefined {
    return namesakes.at(-1)
  }

  extract(directory: string | undefined, context: ReadContext): Promise<ExtractResult | undefined> {
    const { filter } = context
    if (directory === undefined) return this.unpack('all', {}, context)
    return this.unpack(filter ? 'ask' : 'all', { directory }, context, ([entry], reply) => {
      reply.answer(filter?.(fromNativeEntry(entry!)) ? TAKE : undefined)
    })
  }

  /** It may stop after the entry, short of the checksum, because listing has checked the whole. */
  async send(entry: Entry, output: Output, context: ReadContext): Promise<void> {
    await this.unpack((await this.entries(context)).indexOf(entry), { output }, context)
  }

  private async unpack(
    choose: Choose,
    target: Target,
    context: ReadContext,
    onEntries?: PipelineHandlers<NativeEntry>['onEntries'],
  ): Promise<ExtractResult | undefined> {
    const { compression, source, plainFile } = this
    const onProgress = await this.withStatedTotal(context.onProgress)
    // The second is for hard links whose files were left out.
    const readings = (source instanceof ByteSource ? [0, 1] : [0]).map((number) =>
      startReading(compression, source, number, context),
    )
    const work = {
      ...toNativeTarget(target, context),
      coder: readings[0]!.coder,
      again: readings[1]?.coder,
      plainFile: plainFile && toNativeEntry(plainFile),
      choose,
    }
    return runPipeline(
      readings.map((reading) => reading.source),
      { ...context, onProgress },
      (common) => startGuarded(target, context, () => archiveBinding().startUnpack({ ...common, ...work })),
      { output: target.output, onEntries },
    ).finally(() => readings.forEach((reading) => reading.close?.()))
  }

  private async withStatedTotal(onProgress: ReadContext['onProgress']): Promise<ReadContext['onProgress']> {
    const stated = onProgress && this.source instanceof ByteSource && (await statedSize(this.compression, this.source))
    if (!stated) return onProgress
    return (progress) =>
      onProgress({ ...progress, totalBytes: progress.totalBytes ?? (progress.bytes <= stated ? stated : undefined) })
  }
}
