import type { Readable } from 'node:stream'
import type { Reply } from '../core/job'
import type { Output } from './pipeline'

/** Pushes a job's output into a stream. The answers that it holds back are the backpressure. */
export class StreamOutput implements Output {
  readonly droppable = true
  private readonly held: Reply[] = []

  constructor(private readonly stream: Readable) {}

  onOutput(bytes: Buffer, reply: Reply): void {
    // Pushing can call `resume` at once, so the reply waits here first.
    this.held.push(reply)
    if (this.stream.push(bytes)) this.resume()
  }

  /** For the stream's `_read`. */
  resume(): void {
    for (const reply of this.held.splice(0)) reply.answer()
  }
}
