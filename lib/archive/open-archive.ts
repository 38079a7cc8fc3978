import { resolve } from 'node:path'
import { Readable } from 'node:stream'
import { Collector } from '../codec/collector'
import { StreamOutput } from '../codec/stream-output'
import { attemptAsync, InnoNativeError, throwIfAborted } from '../core/errors'
import { overLimit } from '../core/limits'
import { checkOptions, checkPath, invalidType } from '../core/validate'
import type { Contents } from './contents'
import { EntryFinder } from './entry-finder'
import { checkReadOptions, extractOptionNames } from './options'
import type { ReadContext } from './shared/container'
import type { Archive, Entry, ExtractOptions, ExtractResult } from './shared/types'

function checkEntry(entry: Entry | string): void {
  if (typeof entry !== 'string' && typeof entry?.path !== 'string')
    throw invalidType('entry', 'an entry or its path', entry)
}

export class OpenArchive implements Archive {
  readonly #contents: Contents
  readonly #defaults: ExtractOptions
  #release: (() => Promise<void>) | undefined
  #finder: EntryFinder | undefined
  #running = 0
  #closed = false

  readonly format: Archive['format']

  constructor(contents: Contents, defaults: ExtractOptions, release: (() => Promise<void>) | undefined) {
    this.#contents = contents
    this.#defaults = defaults
    this.#release = release
    this.format = contents.format
  }

  get setup(): Archive['setup'] {
    return this.#contents.setup
  }

  async entries(options?: ExtractOptions): Promise<Entry[]> {
    const context = this.#contextOf('entries', options)
    return [...(await this.#run(context, () => this.#contents.entries(context)))]
  }

  async extract(destination: string, options?: ExtractOptions): Promise<ExtractResult> {
    return this.#extract(resolve(checkPath(destination, 'destination')), this.#contextOf('extract', options))
  }

  /**
   * Extracts without staging, into a new, private folder that the caller removes after a failure. The umask takes only
   * group and other write from the entries' modes.
   */
  static extractInPlace(
    archive: OpenArchive,
    directory: string,
    options: ExtractOptions,
    { links, places }: Pick<ReadContext, 'links' | 'places'> = {},
  ): Promise<ExtractResult> {
    return archive.#extract(directory, { ...archive.#contextOf('extract', options), inPlace: true, links, places })
  }

  async #extract(directory: string, context: ReadContext): Promise<ExtractResult> {
    return (await this.#run(context, () => this.#contents.extract(directory, context)))!
  }

  async verify(options?: ExtractOptions): Promise<void> {
    const context = this.#contextOf('verify', options)
    await this.#run(context, () => this.#contents.extract(undefined, context))
  }

  async read(entry: Entry | string, options?: ExtractOptions): Promise<Buffer> {
    checkEntry(entry)
    const context = this.#contextOf('read', options)
    return this.#run(context, async () => {
      const found = await this.#find(entry, context)
      if (found.type === 'symlink' && found.linkTarget !== undefined) return Buffer.from(found.linkTarget)
      const { maxOutputSize } = this.#contextOf('read', options, true)
      if (found.size > maxOutputSize) {
        const message = `The entry has ${found.size} bytes, over the limit of ${maxOutputSize}. The option maxOutputSize raises it`
        throw overLimit({ operation: 'read', path: found.path }, 'maxOutputSize', message)
      }
      const collector = new Collector('read', found.size)
      await this.#contents.send(found, collector, context)
      return collector.finish()
    })
  }

  createReadStream(entry: Entry | string, options?: ExtractOptions): Readable {
    checkEntry(entry)
    const { signal, ...rest } = this.#contextOf('createReadStream', options)
    const stop = new AbortController()
    const context = { ...rest, signal: stop.signal }
    const stream = new Readable({
      ...(signal && { signal }),
      read: () => output.resume(),
      destroy(error, done) {
        stop.abort()
        done(error)
      },
    })
    const output: StreamOutput = new StreamOutput(stream)
    this.#run(context, async () => {
      const found = await this.#find(entry, context)
      if (found.type === 'symlink' && found.linkTarget !== undefined) stream.push(found.linkTarget)
      else await this.#contents.send(found, output, context)
    }).then(
      () => stream.push(null),
      (error: Error) => stream.destroy(error),
    )
    return stream
  }

  async close(): Promise<void> {
    this.#closed = true
    await attemptAsync('close', () => this.#releaseWhenIdle())
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #contextOf(operation: string, options: ExtractOptions | undefined, inMemory = false): ReadContext {
    const given = Object.entries(checkOptions(options, extractOptionNames)).filter(([, value]) => value !== undefined)
    return checkReadOptions(operation, { ...this.#defaults, ...Object.fromEntries(given) }, inMemory)
  }

  async #find(entry: Entry | string, context: ReadContext): Promise<Entry> {
    this.#finder ??= new EntryFinder(
      this.#contents,
      this.#contents.allEntries ?? (await this.#contents.entries({ ...context, onProgress: undefined })),
    )
    return this.#finder.find(entry, context)
  }

  async #run<Result>({ operation, signal }: ReadContext, work: () => Promise<Result>): Promise<Result> {
    if (this.#closed) throw new InnoNativeError('EBADF', 'The archive is closed', { operation })
    throwIfAborted(signal)
    this.#running++
    try {
      return await attemptAsync(operation, work)
    } finally {
      this.#running--
      await this.#releaseWhenIdle().catch(() => {}) // the call's own result stands; removal is tried again at exit
    }
  }

  async #releaseWhenIdle(): Promise<void> {
    if (!this.#closed || this.#running > 0) return
    const release = this.#release
    this.#release = undefined
    await release?.()
  }
}
