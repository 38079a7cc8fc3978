import type { FileHandle } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { chunksOf, failure, hasCode, onWindows, printable, quoted, seam, type Call, type ErrorCode } from '../../core'
import { flush, plainFs } from '../../files'
import { isElevated } from '../../system'
import { createProtected } from '../../system/security'
import type { Settings } from '../call'
import type { JournalPart, Step } from './kinds'
import { decodeRecord, encodeRecord, isIntact } from './lines'
import { stateFolderOf } from './places'
import { vocabularyOf, type JournalRecord, type RecordOf, type Vocabulary } from './records'
import { Malformed } from './shapes'
import { isTrusted, UNTRUSTED } from './trust'
import { UninstallLog } from './uninstall-log'

/** A transaction without its `end` record. */
export interface Unfinished {
  begin: RecordOf<'begin'>
  /** Where its `begin` starts, and where its first `steps` or `items` does. */
  start: number
  stepsStart?: number | undefined
  scratch: string[]
  steps: Step[]
  items: RecordOf<'items'>[]
  commit?: RecordOf<'commit'>
}

export const JOURNAL_VERSION = 2
const headerOf = (version: number): string => `inno-native journal ${version}\n`
const JOURNAL_HEADER = headerOf(JOURNAL_VERSION)

/** A record is encoded in one turn of the event loop, and costs one flush. */
export const ENTRIES_PER_RECORD = 2048
const LARGEST_JOURNAL = 2 ** 31 - 1
/** Below this a journal is not worth rewriting. */
const SMALLEST_COMPACTED = 1 << 20
/** An installed file takes about 400 bytes in its transaction, and 130 as an item alone. */
const MOST_BYTES_PER_ITEM = 2000
const LINE_FEED = 10

const { open, rename, rm } = plainFs.promises

/** An elevated process makes a file that ordinary users cannot edit, whatever its folder allows. */
async function createFile(path: string): Promise<FileHandle> {
  if (!onWindows || !isElevated()) return open(path, 'wx+', 0o644)
  createProtected(path, false)
  return open(path, 'r+')
}

async function writeAt(file: FileHandle, bytes: Buffer, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten
  }
}

/** The journal of one installation folder, and the state that its records add up to. Hold the folder's lock. */
export class Journal {
  readonly path: string
  readonly installed: UninstallLog
  unfinished: Unfinished | undefined
  /** Where the folder was at the last commit. */
  committedDir: string | undefined
  /** Scratch folders that an earlier clean-up could not remove. */
  leftovers: string[] = []
  /** What the last commit was to prune, which a leftover may have been in the way of. */
  lastPruned: string[] = []
  #file: FileHandle | undefined
  /** Where the last intact record ends. */
  #size = 0
  /** Bytes may lie past that. */
  #hasTail = false
  /** That of the header, or of the last `begin`: a journal that an older release started keeps its header. */
  #version = JOURNAL_VERSION

  private constructor(
    private readonly root: string,
    private readonly call: Call,
    readonly vocabulary: Vocabulary,
  ) {
    this.path = join(stateFolderOf(root), 'journal')
    this.installed = new UninstallLog(vocabulary)
  }

  /** A journal that does not exist is empty, and is created by the first record. */
  static async open(
    root: string,
    settings: Settings,
    sections: readonly JournalPart[],
    access: 'read' | 'write',
  ): Promise<Journal> {
    const journal = new Journal(root, { operation: settings.operation }, vocabularyOf(sections))
    const { O_RDONLY, O_RDWR, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = plainFs.constants
    try {
      journal.#file = await open(journal.path, (access === 'read' ? O_RDONLY : O_RDWR) | O_NOFOLLOW | O_NONBLOCK)
    } catch (error) {
      if (hasCode(error, 'ENOENT', 'ENOTDIR')) return journal
      throw error
    }
    try {
      await journal.#load(journal.#file, settings.trustJournal)
    } catch (error) {
      await journal.close()
      throw error
    }
    return journal
  }

  async #load(file: FileHandle, trustJournal: boolean): Promise<void> {
    if (!(await isTrusted(file, this.path, { trustJournal }))) throw this.#failure('EACCES', UNTRUSTED)
    const stats = await file.stat()
    if (!stats.isFile()) throw this.#failure('ERR_CORRUPT_DATA', 'is not a file')
    if (stats.size > LARGEST_JOURNAL) throw this.#failure('ERR_LIMIT_EXCEEDED', 'is over the fixed limit of 2 GiB')
    const bytes = await file.readFile()
    this.#hasTail = true
    if (!this.#readHeader(bytes)) return
    for (let start = this.#size, end: number; (end = bytes.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const line = bytes.subarray(start, end)
      if (!isIntact(line)) continue
      try {
        // Each record is flushed before the next is written, so only the last can be torn.
        if (start !== this.#size) throw new Malformed()
        this.#take(decodeRecord(line, this.root, this.vocabulary), end + 1)
      } catch (error) {
        if (!(error instanceof Malformed)) throw error
        // Version 1 could not grow, so there an unknown name is damage.
        throw error.unknown && this.#version > 1
          ? this.#failure('ERR_UNSUPPORTED', `has ${printable(error.unknown)}, which only a later release knows`)
          : this.#failure('ERR_CORRUPT_DATA', `is damaged at byte ${this.#size}`)
      }
    }
    this.#hasTail = bytes.length > this.#size
  }

  /** False if the header itself is torn, so that nothing was ever done. */
  #readHeader(bytes: Buffer): boolean {
    const start = bytes.toString('latin1', 0, 64)
    const [header, version] = /^inno-native journal (\d+)\n/.exec(start) ?? []
    if (header) {
      this.#takeVersion(Number(version))
      this.#size = header.length
      return true
    }
    const written = start.replace(/\0+$/, '')
    const isTorn = [headerOf(1), JOURNAL_HEADER].some(
      (whole) => bytes.length <= whole.length && whole.startsWith(written),
    )
    if (isTorn) return false
    throw this.#failure('ERR_CORRUPT_DATA', 'has no header')
  }

  #takeVersion(version: number): void {
    this.#version = version
    if (version >= 1 && version <= JOURNAL_VERSION) return
    throw this.#failure('ERR_UNSUPPORTED', `has version ${version}; this release reads 1 to ${JOURNAL_VERSION}`)
  }

  #failure(code: ErrorCode, complaint: string): Error {
    return failure(this.call, code, `The journal ${quoted(this.path)} ${complaint}`, this.path)
  }

  #take(record: JournalRecord, end: number): void {
    const current = this.unfinished
    if (record.type === 'begin') {
      if (current) throw new Malformed()
      if (record.version !== undefined) this.#takeVersion(record.version)
      this.unfinished = { begin: record, start: this.#size, scratch: [], steps: [], items: [] }
    } else if (!current || (current.commit && record.type !== 'end')) {
      throw new Malformed()
    } else if (record.type === 'scratch') {
      // A rollback cuts off the steps, and must still know every scratch folder.
      if (current.stepsStart !== undefined) throw new Malformed()
      current.scratch = current.scratch.concat(record.folders)
    } else if (record.type === 'steps' || record.type === 'items') {
      current.stepsStart ??= this.#size
      if (record.type === 'items') current.items.push(record)
      else for (const step of record.steps) current.steps.push(step)
    } else if (record.type === 'commit') {
      this.#commit(current, record)
    } else {
      this.leftovers = record.leftovers
      this.unfinished = undefined
    }
    this.#size = end
  }

  #commit(current: Unfinished, record: RecordOf<'commit'>): void {
    if (record.clear) this.installed.clear()
    for (const { drop } of current.items) for (const item of drop) this.installed.drop(item)
    for (const { add } of current.items) for (const item of add) this.installed.add(item)
    this.committedDir = current.begin.dir
    this.lastPruned = record.prune
    Object.assign(current, { commit: record, steps: [], items: [] })
  }

  /** Once this resolves, the record survives a power cut. If it rejects, the record may or may not be there. */
  async append(record: JournalRecord): Promise<void> {
    const line = encodeRecord(record, this.root, this.vocabulary)
    if (this.#hasTail) await this.#cutAt(this.#size)
    if (this.#size === 0) await this.#start()
    seam.onStep?.(`write ${record.type}`)
    this.#hasTail = true
    await writeAt(this.#file!, line, this.#size)
    seam.onStep?.(`sync ${record.type}`)
    await this.#file!.sync()
    this.#hasTail = false
    this.#take(record, this.#size + line.length)
  }

  async #start(): Promise<void> {
    seam.onStep?.('create journal')
    this.#file ??= await createFile(this.path)
    await writeAt(this.#file, Buffer.from(JOURNAL_HEADER), 0)
    await this.#file.sync()
    await flush([], [dirname(this.path), this.root, dirname(this.root)], this.call)
    this.#size = JOURNAL_HEADER.length
  }

  async #cutAt(size: number): Promise<void> {
    seam.onStep?.('cut journal')
    await this.#file!.truncate(size)
    await this.#file!.sync()
    this.#size = size
    this.#hasTail = false
  }

  /** Takes back a record whose writing failed. Until then, a `commit` might count. */
  async dropTail(): Promise<void> {
    if (this.#hasTail && this.#file) await this.#cutAt(this.#size)
  }

  /** Says that the steps are undone. Unlike a record, this needs no free space. */
  async forgetSteps(current: Unfinished): Promise<void> {
    if (current.stepsStart !== undefined) await this.#cutAt(current.stepsStart)
    Object.assign(current, { stepsStart: undefined, steps: [], items: [] })
  }

  /** Leaves the journal as it was before the transaction. */
  async forget(current: Unfinished): Promise<void> {
    await this.#cutAt(current.start)
    this.unfinished = undefined
  }

  get isBloated(): boolean {
    return this.#size > Math.max(SMALLEST_COMPACTED, this.installed.size * MOST_BYTES_PER_ITEM)
  }

  /** Rewrites the journal as one transaction, by one rename, and closes it. */
  async compact(begin: RecordOf<'begin'>): Promise<void> {
    const records: JournalRecord[] = [
      begin,
      ...Array.from(chunksOf(this.installed.items(), ENTRIES_PER_RECORD), (add) => ({
        type: 'items' as const,
        drop: [],
        add,
      })),
      { type: 'commit', clear: true, prune: [], onRestart: [] },
      { type: 'end', leftovers: this.leftovers },
    ]
    await rm(`${this.path}.new`, { force: true })
    const file = await createFile(`${this.path}.new`)
    try {
      const lines = records.map((record) => encodeRecord(record, this.root, this.vocabulary))
      await writeAt(file, Buffer.concat([Buffer.from(JOURNAL_HEADER), ...lines]), 0)
      await file.sync()
    } finally {
      await file.close()
    }
    await this.close()
    seam.onStep?.('swap journal')
    await rename(`${this.path}.new`, this.path)
  }

  async close(): Promise<void> {
    await this.#file?.close()
    this.#file = undefined
  }
}
