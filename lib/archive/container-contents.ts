import type { Output } from '../codec/pipeline'
import { Pacer } from '../core/pace'
import type { Contents } from './contents'
import { MemberJob } from './member-job'
import { PlacedEntries } from './placed-entries'
import type { Container, ReadContext } from './shared/container'
import type { Entry, ExtractResult, SkippedEntry } from './shared/types'

/** The addon knows an entry only by where it is extracted. */
function withListedPaths(skipped: SkippedEntry[], entries: Entry[]): SkippedEntry[] {
  if (skipped.length === 0) return skipped
  const listed = new Map(entries.filter((entry) => entry.extractedAs).map((entry) => [entry.extractedAs, entry.path]))
  return skipped.map(({ path, reason }) => ({ path: listed.get(path) ?? path, reason }))
}

/** An archive whose headers list its entries, such as a 7z or an installer. */
export class ContainerContents implements Contents {
  readonly format: Contents['format']

  constructor(private readonly container: Container) {
    this.format = container.format
  }

  get setup(): Contents['setup'] {
    return this.container.setup
  }

  get allEntries(): Entry[] {
    return this.container.entries
  }

  async entries(context: ReadContext): Promise<Entry[]> {
    return this.offered(context)
  }

  winner(namesakes: Entry[], context: ReadContext): Entry | undefined {
    const rivals = this.container.withRivals?.(namesakes) ?? namesakes
    return (this.container.select?.(rivals, context).entries ?? rivals).at(-1)
  }

  async extract(
    directory: string | undefined,
    context: ReadContext,
    job = new MemberJob(directory === undefined ? {} : { directory }, context),
  ): Promise<ExtractResult | undefined> {
    const { filter } = context
    const listed = directory === undefined ? this.allEntries : this.offered(context)
    const wanted = filter ? listed.filter((entry) => filter(entry)) : listed
    if (directory === undefined) return this.run(wanted, job, context)
    const { entries, skipped } = this.container.select?.(wanted, context) ?? { entries: wanted, skipped: [] }
    const result = (await (context.places
      ? this.runWithPlaces(entries, job, context)
      : this.run(entries, job, context)))!
    return { ...result, skipped: [...skipped, ...withListedPaths(result.skipped, entries)] }
  }

  async send(entry: Entry, output: Output, context: ReadContext): Promise<void> {
    await this.run([entry], new MemberJob({ output }, context), context)
  }

  private offered(context: ReadContext): Entry[] {
    return this.container.offered?.(context) ?? this.container.entries
  }

  private async run(chosen: Entry[], job: MemberJob, context: ReadContext): Promise<ExtractResult | undefined> {
    return job.run(chosen, await this.container.describe(chosen, context))
  }

  private async runWithPlaces(
    chosen: Entry[],
    job: MemberJob,
    context: ReadContext,
  ): Promise<ExtractResult | undefined> {
    const pacer = new Pacer(context.signal)
    const placed = await PlacedEntries.of(context.places!, pacer)
    const isChosen = new Set(chosen)
    const needed = this.allEntries.filter((entry) => isChosen.has(entry) || context.places!.has(entry))
    const streams = await placed.addTo(await this.container.describe(needed, context), pacer)
    return job.run([...chosen, ...placed.twins], streams).catch((error: unknown) => {
      throw placed.withListedPath(error)
    })
  }
}
