// What has arrived of a file, and which version of it that is.
import type { FileHandle } from 'node:fs/promises'
import { throwIfAborted } from '../core'
import { FileWriter } from './file-writer'
import type { Order } from './options'
import { formatRecord, parseRecord, RECORD_SIZE, subjectOf, type Version } from './resume-record'
import { SideFiles } from './side-files'

export class PartialFile {
  /** `undefined` if what has arrived cannot be resumed. */
  version: Version | undefined
  readonly content: FileWriter

  private constructor(
    readonly files: SideFiles,
    [part, record]: FileHandle[],
    order: Order,
  ) {
    const subject = subjectOf(order)
    const content = (this.content = new FileWriter(part!))
    // After every write, so that a kill loses next to nothing.
    content.onWritten = () =>
      this.version &&
      record!.write(
        formatRecord({ ...this.version, subject, bytes: content.bytes, sha256: content.digest() }),
        0,
        RECORD_SIZE,
        0,
      )
  }

  /** Takes up what an earlier call has left, if that is sound. Otherwise the file is empty. */
  static async open(order: Order): Promise<PartialFile> {
    const locked = SideFiles.lock(order)
    try {
      if (locked) return (await PartialFile.#resume(locked, order)) ?? (await PartialFile.#create(locked, order))
    } catch {
      // The names may be taken by something that we cannot remove.
      await locked?.release(order.signal?.aborted ? ['part', 'resume'] : [])
      throwIfAborted(order.signal)
    }
    const files = SideFiles.random(order)
    return PartialFile.#create(files, order).catch(async (error) => {
      await files.release()
      throw files.naming(error)
    })
  }

  static async #create(files: SideFiles, order: Order): Promise<PartialFile> {
    return new PartialFile(files, [await files.create('part'), await files.create('resume')], order)
  }

  static async #resume(files: SideFiles, order: Order): Promise<PartialFile | undefined> {
    const handles = await files.reopen(['part', 'resume'])
    if (!handles) return undefined
    const { buffer, bytesRead } = await handles[1]!.read(Buffer.alloc(RECORD_SIZE), 0, RECORD_SIZE, 0)
    const record = parseRecord(buffer.subarray(0, bytesRead))
    if (record?.subject !== subjectOf(order) || record.bytes > (order.size ?? Infinity)) return undefined
    const partial = new PartialFile(files, handles, order)
    await partial.content.continueAt(record.bytes, order.signal)
    if (partial.content.digest() !== record.sha256) return undefined
    partial.version = record
    return partial
  }

  get canResume(): boolean {
    return this.version !== undefined && this.content.bytes > 0
  }

  /** Drops all that has arrived. The old record may stay, since its digest fits only the bytes that it describes. */
  async startOver(version?: Version): Promise<void> {
    this.version = version
    if (this.content.bytes > 0) await this.content.continueAt(0)
  }

  release({ mayKeep }: { mayKeep: boolean }): Promise<void> {
    return this.files.release(mayKeep && this.canResume && this.files.outlastCall ? ['part', 'resume'] : [])
  }
}
