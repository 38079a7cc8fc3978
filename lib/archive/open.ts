import { resolve } from 'node:path'
import { unknownFormat } from '../codec/detect'
import { attemptAsync, throwIfAborted } from '../core/errors'
import { checkOptions, checkPath } from '../core/validate'
import { CompressedContents } from './compressed-contents'
import { detectCompression, TAR_BLOCK } from './compressions'
import { ContainerContents } from './container-contents'
import { containerReaders } from './containers'
import type { Contents } from './contents'
import { MemberJob } from './member-job'
import { OpenArchive } from './open-archive'
import { archiveOptionNames, checkReadOptions, checkSourceOptions } from './options'
import { ByteSource } from './shared/byte-source'
import type { Coder, ReadContext } from './shared/container'
import type { ArchiveOptions, ExtractResult, Source } from './shared/types'
import { openSource } from './source'
import { spool, type SeekableSource } from './spool'
import type { StreamSource } from './stream-source'

const EXPECTED = 'a zip, 7z, tar, gzip, bzip2, Zstandard, .xz, .lzma or Inno Setup file'

async function identify(bytes: ByteSource, context: ReadContext): Promise<Contents> {
  throwIfAborted(context.signal)
  const peek = (size: number): Promise<Buffer> => bytes.read(0, Math.min(bytes.size, size))
  const head = await peek(TAR_BLOCK)
  const compression = await detectCompression(head, peek)
  if (compression) return new CompressedContents(compression, bytes)
  for (const loadReader of containerReaders(head)) {
    const container = await loadReader()(bytes, context)
    if (container) return new ContainerContents(container)
  }
  throw unknownFormat(head, EXPECTED, context.operation, bytes.path)
}

async function makeSeekable(source: ByteSource | StreamSource, context: ReadContext): Promise<SeekableSource> {
  if (source instanceof ByteSource) return { bytes: source }
  try {
    return await spool(source, context)
  } finally {
    source.close()
  }
}

async function extractSeekable(bytes: ByteSource, directory: string, context: ReadContext): Promise<ExtractResult> {
  const job = new MemberJob({ directory }, context)
  const takesAll = !context.filter && !context.language && !context.components
  const startEarly = (coder: Coder): void => job.startEarly(coder)
  try {
    const contents = await identify(bytes, takesAll && context.threads > 1 ? { ...context, startEarly } : context)
    return (await (contents instanceof ContainerContents
      ? contents.extract(directory, context, job)
      : contents.extract(directory, context)))!
  } finally {
    await job.close()
  }
}

export async function extract(source: Source, destination: string, given?: ArchiveOptions): Promise<ExtractResult> {
  const directory = resolve(checkPath(destination, 'destination'))
  const options = checkOptions(given, archiveOptionNames)
  const context = checkReadOptions('extract', options)
  const sourceOptions = checkSourceOptions(options)
  return attemptAsync(context.operation, async () => {
    const opened = await openSource(source, sourceOptions, context)
    let seekable: SeekableSource | undefined
    try {
      if (!(opened instanceof ByteSource)) {
        const compression = await detectCompression(await opened.peek(TAR_BLOCK), (size) => opened.peek(size))
        if (compression) return (await new CompressedContents(compression, opened).extract(directory, context))!
      }
      seekable = await makeSeekable(opened, context)
      return await extractSeekable(seekable.bytes, directory, context)
    } finally {
      if (!(opened instanceof ByteSource)) opened.close()
      // The destination is settled by now, and a temporary file that stays is tried again at exit.
      await seekable?.release?.().catch(() => {})
    }
  })
}

export async function openArchive(source: Source, given?: ArchiveOptions): Promise<OpenArchive> {
  const options = checkOptions(given, archiveOptionNames)
  const context = { ...checkReadOptions('openArchive', options), wantsSetup: true }
  const sourceOptions = checkSourceOptions(options)
  return attemptAsync(context.operation, async () => {
    const { bytes, release } = await makeSeekable(await openSource(source, sourceOptions, context), context)
    try {
      const contents = await identify(bytes, context)
      if (contents instanceof CompressedContents) await contents.probe(context)
      return new OpenArchive(contents, { ...options }, release)
    } catch (error) {
      await release?.()
      throw error
    }
  })
}
