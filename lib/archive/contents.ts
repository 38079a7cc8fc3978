import type { Output } from '../codec/pipeline'
import type { SetupInfo } from '../script/setup-info'
import type { ReadContext } from './shared/container'
import type { ArchiveFormat, Entry, ExtractResult } from './shared/types'

/** What `Archive` needs of a format. */
export interface Contents {
  readonly format: ArchiveFormat
  readonly setup?: SetupInfo | undefined
  entries(context: ReadContext): Promise<Entry[]>
  /** What `read` can be asked for, where `entries` depends on a call's options. */
  readonly allEntries?: Entry[]
  /** Of entries with one path, the one that extraction would leave there. */
  winner(namesakes: Entry[], context: ReadContext): Entry | undefined
  /** Without a directory it only verifies. */
  extract(directory: string | undefined, context: ReadContext): Promise<ExtractResult | undefined>
  /** `entry` is one of `entries()`. */
  send(entry: Entry, output: Output, context: ReadContext): Promise<void>
}
