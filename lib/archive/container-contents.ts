import type { Output } from '../codec/pipeline'
import type { Contents } from './contents'
import { MemberJob } from './member-job'
import type { Container, ReadContext } from './shared/container'
import type { Entry, ExtractResult } from './shared/types'

/** An archive whose headers list its entries: 7z or Inno Setup. */
export class ContainerContents implements Contents {
  readonly format: Contents['format']

  constructor(private readonly container: Container) {
    this.format = container.format
  }

  get setup(): Contents['setup'] {
    return this.container.setup
  }

  async entries(): Promise<Entry[]> {
    return this.container.entries
  }

  winner(namesakes: Entry[], context: ReadContext): Entry | undefined {
    return (this.container.select?.(namesakes, context).entries ?? namesakes).at(-1)
  }

  async extract(
    directory: string | undefined,
    context: ReadContext,
    job = new MemberJob(directory === undefined ? {} : { directory }, context),
  ): Promise<ExtractResult | undefined> {
    const { filter } = context
    const wanted = filter ? this.container.entries.filter((entry) => filter(entry)) : this.container.entries
    if (directory === undefined) return this.run(wanted, job, context)
    const { entries, skipped } = this.container.select?.(wanted, context) ?? { entries: wanted, skipped: [] }
    const result = (await this.run(entries, job, context))!
    return { ...result, skipped: [...skipped, ...result.skipped] }
  }

  async send(entry: Entry, output: Output, context: ReadContext): Promise<void> {
    await this.run([entry], new MemberJob({ output }, context), context)
  }

  private async run(chosen: Entry[], job: MemberJob, context: ReadContext): Promise<ExtractResult | undefined> {
    return job.run(chosen, await this.container.describe(chosen, context))
  }
}
