import { constants } from 'node:buffer'
import { attempt, InnoNativeError } from '../core/errors'
import type { Reply } from '../core/job'
import type { Allocate, Output } from './pipeline'

const COPY_PER_TURN = 4 << 20
const FIRST_BUFFER = 16 << 10
const LARGEST_BUFFER = 16 << 20

/** A Buffer whose pages cost nothing until they are written. */
export function allocateOutput(size: number, operation: string): Buffer {
  if (size > constants.MAX_LENGTH) {
    const message = `The output is over the ${constants.MAX_LENGTH} bytes that a Buffer holds; use a stream`
    throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation })
  }
  try {
    return Buffer.allocUnsafeSlow(size)
  } catch (cause) {
    throw new InnoNativeError('ENOMEM', `Cannot allocate ${size} bytes for the output`, { operation, cause })
  }
}

/** Gathers a job's output in one Buffer, without one long copy that would stall the event loop. */
export class Collector implements Output {
  private whole: Buffer | undefined
  private readonly pieces: Buffer[] = []
  private size = 0

  /** Without `expectedSize`, the job's total is taken for it. */
  constructor(
    private readonly operation: string,
    private readonly expectedSize?: number,
  ) {}

  onOutput(bytes: Buffer, reply: Reply, totalBytes: number | undefined): void {
    const expected = this.expectedSize ?? totalBytes
    if (this.size === 0 && expected !== undefined && expected > bytes.length) {
      this.whole = allocateOutput(expected, this.operation)
    }
    if (this.whole) {
      bytes.copy(this.whole, this.size)
    } else {
      this.pieces.push(bytes)
    }
    this.size += bytes.length
    reply.answer()
  }

  async finish(): Promise<Buffer> {
    if (this.whole) return this.whole.subarray(0, this.size)
    if (this.pieces.length === 1) return this.pieces[0]!
    const whole = allocateOutput(this.size, this.operation)
    for (let pause = this.size - COPY_PER_TURN; this.pieces.length > 0;) {
      const piece = this.pieces.pop()!
      piece.copy(whole, (this.size -= piece.length))
      if (this.size > pause) continue
      pause = this.size - COPY_PER_TURN
      await new Promise((resume) => setImmediate(resume))
    }
    return whole
  }
}

/** The output of work on this thread. `fill` writes into the buffers that it allocates, and returns the total size. */
export function collectSync(operation: string, fill: (allocate: Allocate) => number): Buffer {
  const buffers: Buffer[] = []
  let capacity = 0
  const allocate: Allocate = (totalBytes) => {
    const size = totalBytes && capacity === 0 ? totalBytes : Math.min(Math.max(capacity, FIRST_BUFFER), LARGEST_BUFFER)
    capacity += size
    buffers.push(allocateOutput(size, operation))
    return buffers.at(-1)!
  }
  const size = attempt(operation, () => fill(allocate))
  if (buffers.length === 1 && size === capacity) return buffers[0]!
  const whole = allocateOutput(size, operation)
  let filled = 0
  for (const buffer of buffers) filled += buffer.copy(whole, filled)
  return whole
}
