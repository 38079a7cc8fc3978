import { runPipeline, type Output } from '../lzma/pipeline'
import type { Container, ReadContext } from './container'
import type { Contents } from './contents'
import { writeMemberPlan } from './member-plan'
import { archiveBinding, SourceTable, toNativeTarget, type Target } from './native'
import { Pacer } from './pace'
import type { Entry, ExtractResult } from './types'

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
    return (this.container.select?.(namesakes, context) ?? namesakes).at(-1)
  }

  extract(directory: string | undefined, context: ReadContext): Promise<ExtractResult | undefined> {
    const { filter } = context
    const wanted = filter ? this.container.entries.filter((entry) => filter(entry)) : this.container.entries
    if (directory === undefined) return this.run(wanted, {}, context)
    return this.run(this.container.select?.(wanted, context) ?? wanted, { directory }, context)
  }

  async send(entry: Entry, output: Output, context: ReadContext): Promise<void> {
    await this.run([entry], { output }, context)
  }

  private async run(chosen: Entry[], target: Target, context: ReadContext): Promise<ExtractResult | undefined> {
    const pacer = new Pacer(context.signal)
    const streams = await this.container.describe(chosen, context)
    const table = new SourceTable()
    const work = { ...toNativeTarget(target, context), plan: await writeMemberPlan(chosen, streams, table, pacer) }
    return runPipeline(
      table.sources,
      context,
      (common) => archiveBinding().startMembers({ ...common, ...work }),
      target,
    )
  }
}
