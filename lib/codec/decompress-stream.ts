import { HEAD_SIZE } from './detect'
import { JobStream } from './job-stream'
import { checkDecompressOptions, coderFor, type DecompressContext, type DecompressOptions } from './options'
import { runDecode, type Output } from './pipeline'

export class DecompressStream extends JobStream {
  readonly #context: DecompressContext

  constructor(options: DecompressOptions | undefined) {
    const context = checkDecompressOptions('createDecompressStream', options, false)
    super(context.signal)
    this.#context = context
  }

  protected override fewestBytes(isHead: boolean): number {
    return isHead && !this.#context.properties ? HEAD_SIZE : 0
  }

  protected override run(head: Buffer, signal: AbortSignal, output: Output): Promise<void> {
    // The stream's consumer is the second thread. With one native thread, "starved" means that nothing else is under way.
    const context = { ...this.#context, threads: 1, signal }
    return runDecode([this], coderFor(context, head), context, output)
  }
}
