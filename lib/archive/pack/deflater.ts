// Deflate through node:zlib, on several cores.
import { promisify } from 'node:util'
import { constants, deflateRaw } from 'node:zlib'
import { crc32 } from '../../hash/crc32'
import type { Settings } from './options'
import type { Output } from './output'

/** A long stream is deflated in chunks of this size, so its bytes do not depend on the threads. */
export const CHUNK_SIZE = 1 << 20

const WINDOW_SIZE = 32 << 10
/** zlib runs in libuv's pool, which has this many threads by default. */
const MOST_LANES = 4
const MOST_WAITING_CHUNKS = 64
const MOST_WAITING_BYTES = 8 * CHUNK_SIZE

const deflate = promisify(deflateRaw)

interface Waiting {
  size: number
  deflated: Promise<Buffer>
  use(deflated: Buffer): Promise<void>
}

/** Deflates chunks side by side, and hands on the results in order. Await each call before the next. */
export class Deflater {
  private readonly lanes: { last: Promise<unknown>; load: number }[]
  private readonly waiting: Waiting[] = []
  private waitingBytes = 0

  constructor(
    private readonly output: Output,
    private readonly settings: Settings,
  ) {
    this.lanes = Array.from({ length: Math.min(settings.threads, MOST_LANES) }, () => ({
      last: Promise.resolve(),
      load: 0,
    }))
  }

  /** `use` is called during a later `add` or `drain`. `before` is the chunk that this one continues. */
  async add(
    chunk: Buffer,
    use: Waiting['use'],
    { before, isLast = true }: { before?: Buffer | undefined; isLast?: boolean } = {},
  ): Promise<void> {
    const size = chunk.length
    const options = {
      level: this.settings.level,
      // Room for the usual output saves trips to the pool. More would only be garbage to collect.
      chunkSize: Math.min(size, CHUNK_SIZE / 4) + constants.Z_MIN_CHUNK,
      // A flush ends on a whole byte, where the next chunk's output can follow.
      finishFlush: isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
      ...(before && { dictionary: before.subarray(-WINDOW_SIZE) }),
    }
    const lane = this.lanes.reduce((best, each) => (each.load < best.load ? each : best))
    lane.load += size
    const deflated = lane.last.then(() => deflate(chunk, options))
    // A failure is thrown when its turn comes.
    lane.last = deflated.then(() => (lane.load -= size)).catch(() => {})
    await this.enqueue({ size, deflated, use })
  }

  /** Like `add`, but `use` gets the chunk as it is. */
  pass(chunk: Buffer, use: Waiting['use']): Promise<void> {
    return this.enqueue({ size: chunk.length, deflated: Promise.resolve(chunk), use })
  }

  async drain(): Promise<void> {
    while (this.waiting.length > 0) await this.useOldest()
  }

  /** Reads the next `size` bytes of the output's content, appends them as one deflate stream, and gives their CRC. */
  async appendStream(size: number): Promise<number> {
    const append = (deflated: Buffer): Promise<void> => this.output.append(deflated)
    let crc = 0
    let before: Buffer | undefined
    for (let left = size; left > 0; left -= CHUNK_SIZE) {
      const chunk = await this.output.read(Math.min(left, CHUNK_SIZE))
      crc = crc32(chunk, crc)
      await this.add(chunk, append, { before, isLast: left <= CHUNK_SIZE })
      before = chunk
    }
    await this.drain()
    return crc
  }

  private async enqueue(chunk: Waiting): Promise<void> {
    this.waiting.push(chunk)
    this.waitingBytes += chunk.size
    while (this.waiting.length > MOST_WAITING_CHUNKS || this.waitingBytes > MOST_WAITING_BYTES) await this.useOldest()
  }

  private async useOldest(): Promise<void> {
    const { size, deflated, use } = this.waiting.shift()!
    this.waitingBytes -= size
    await use(await deflated)
  }
}
