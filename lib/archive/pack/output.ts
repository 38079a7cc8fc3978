// The archive that is being written. native/binding/pack.cc is the other half.
import { loadAddon } from '../../core/addon'
import type { Reply } from '../../core/job'
import { Pacer } from '../../core/pace'
import type { Piece } from './item'
import { toPieceList } from './native'
import type { Settings } from './options'
import { Supply } from './supply'

/** In the order of `Method` and `Filter` in native/archive/pack/encoding.h. */
const methods = ['copy', 'lzma', 'lzma2', 'xz'] as const
const filters = ['none', 'x86', 'arm64', 'bcj2'] as const

export type Method = (typeof methods)[number]
export type Filter = (typeof filters)[number]

export interface Part {
  pieces: Piece[]
  filter: Filter
}

export interface Encoding {
  method: Method
  /** Only `xz` takes more than one. */
  parts: Part[]
  /** In place of the caller's. */
  dictionarySize?: number | undefined
  /** An AES key and IV for each stream. */
  ciphers?: Uint8Array[] | undefined
}

export interface WrittenStream {
  inputSize: number
  compressedSize: number
  /** Encryption rounds up to whole blocks. */
  writtenSize: number
  properties: Buffer
}

export interface Encoded {
  /** One, or BCJ2's four: code, choices, calls and jumps. */
  streams: WrittenStream[]
  /** Of the pieces. */
  crcs: Uint32Array
}

export type OutputRequest =
  /** The job has done a step, or has just started, and waits for the next. */
  { kind: 'step'; next: object; result?: unknown } | { kind: 'input'; source: number; length: number }

/** Small writes are gathered, and reads are made, in steps of this size. */
const TRANSFER_SIZE = 1 << 20

/** Drives the job that writes an archive. Await each call before the next. If the job fails, a call never settles. */
export class Output {
  /** Where the next bytes go. */
  position = 0
  readonly pacer: Pacer

  private waiting: { next: object; reply: Reply } | undefined
  private onStepDone: ((result: unknown) => void) | undefined
  private readonly supplies: Supply[] = []
  private unwritten: Uint8Array[] = []
  private unwrittenSize = 0
  private readAhead: Buffer = Buffer.alloc(0)
  private unread = 0

  constructor(
    private readonly settings: Settings,
    private readonly fill: (output: Output) => Promise<void>,
  ) {
    this.pacer = new Pacer(settings.signal)
  }

  onRequest(request: OutputRequest, reply: Reply): void {
    if (request.kind === 'input') return reply.answer(this.supplies[request.source]!.take(request.length))
    this.waiting = { next: request.next, reply }
    if (this.onStepDone) this.onStepDone(request.result)
    else this.fillAndCommit().catch(reply.fail)
  }

  /** Appends content that the addon reads, filters, compresses and encrypts. */
  async encode({
    method,
    parts,
    dictionarySize = this.settings.dictionarySize,
    ciphers = [],
  }: Encoding): Promise<Encoded> {
    await this.flush()
    const nativeParts = []
    for (const part of parts) nativeParts.push(await this.toNativePart(part))
    const encoded = await this.step<Encoded>({
      kind: 'encode',
      method: methods.indexOf(method),
      parts: nativeParts,
      level: this.settings.level,
      dictionarySize,
      ciphers,
      offset: this.position,
    })
    for (const { writtenSize } of encoded.streams) this.position += writtenSize
    return encoded
  }

  /** Appends content as it is. */
  store(pieces: Piece[]): Promise<Encoded> {
    return this.encode({ method: 'copy', parts: [{ pieces, filter: 'none' }] })
  }

  async append(bytes: Uint8Array): Promise<void> {
    this.unwritten.push(bytes)
    this.unwrittenSize += bytes.length
    this.position += bytes.length
    if (this.unwrittenSize >= TRANSFER_SIZE) await this.flush()
  }

  async overwrite(offset: number, bytes: Uint8Array): Promise<void> {
    await this.flush()
    await this.step({ kind: 'write', offset, bytes })
  }

  /** Takes back all that was written from `position` on. */
  async rewind(position: number): Promise<void> {
    await this.flush()
    this.position = position
  }

  /** Makes these pieces the content that `read` goes through, and gives its size. */
  async open(pieces: Piece[]): Promise<number> {
    this.unread = pieces.reduce((sum, { size }) => sum + size, 0)
    await this.step({ kind: 'open', part: await this.toNativePart({ pieces, filter: 'none' }) })
    return this.unread
  }

  /** Exactly the next `size` bytes. */
  async read(size: number): Promise<Buffer> {
    if (this.readAhead.length < size) {
      // A large read takes no more than it needs, so that the next one need not be joined to a rest.
      const wanted = size >= TRANSFER_SIZE ? size - this.readAhead.length : Math.min(this.unread, TRANSFER_SIZE)
      const more = await this.step<Buffer>({ kind: 'read', size: wanted })
      this.unread -= wanted
      this.readAhead = this.readAhead.length === 0 ? more : Buffer.concat([this.readAhead, more])
    }
    const bytes = this.readAhead.subarray(0, size)
    this.readAhead = this.readAhead.subarray(size)
    return bytes
  }

  private async fillAndCommit(): Promise<void> {
    await this.fill(this)
    await this.flush()
    await this.step({ kind: 'commit', size: this.position })
  }

  private async flush(): Promise<void> {
    if (this.unwrittenSize === 0) return
    const bytes = Buffer.concat(this.unwritten)
    this.unwritten = []
    this.unwrittenSize = 0
    await this.step({ kind: 'write', offset: this.position - bytes.length, bytes })
  }

  private async toNativePart({ pieces, filter }: Part): Promise<object> {
    const supplier = this.supplies.push(new Supply(pieces)) - 1
    return { pieces: await toPieceList(pieces, this.pacer), filter: filters.indexOf(filter), supplier }
  }

  private step<Result = void>(step: object): Promise<Result> {
    const { next, reply } = this.waiting!
    this.waiting = undefined
    return new Promise((resolve) => {
      this.onStepDone = resolve as (result: unknown) => void
      loadAddon<{ setPackingStep(next: object, step: object): void }>().setPackingStep(next, step)
      reply.answer()
    })
  }
}
