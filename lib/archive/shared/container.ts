// What a container reader (7z, zip, Inno Setup) tells the pipeline. A reader only describes work; it decodes nothing itself.
import type { LinkGuard } from '../../core/options'
import type { SetupInfo } from '../../script/setup-info'
import type { ByteSource } from './byte-source'
import type { ArchiveFormat, Entry, ExtractOptions, SkippedEntry } from './types'

export interface ByteRange {
  source: ByteSource
  offset: number
  length: number
}

/** A tree of steps that yields one stream of bytes. `native/archive/coder.cc` maps each kind to its reader. */
export type Coder =
  | { kind: 'ranges'; ranges: ByteRange[] }
  | {
      kind: CoderKind
      inputs: Coder[]
      properties?: Uint8Array
      /** The step's output ends here, and ending earlier is an error. It also caps a dictionary. */
      size?: number
    }

export type CoderKind =
  | 'copy'
  | 'lzma' // properties: the five usual bytes. Without a size it needs an end marker.
  | 'lzma2' // properties: the dictionary byte
  | BranchFilter // properties: none, or a 32-bit start offset
  | 'delta' // properties: the distance less one
  | 'bcj2' // inputs: the code, the calls' targets, the jumps' targets, the range-coded choices
  | 'deflate'
  | 'deflate64'
  | 'ppmd' // 7z's variant H. properties: the order, then the 32-bit size of the model
  | 'zlib'
  | 'bzip2'
  | 'nsis-bzip2' // without its header and its CRCs
  | 'aes' // 256-bit CBC. properties: the key, then the IV
  | 'xchacha20' // properties: the key, then the nonce
  | `inno-rc4-${'md5' | 'sha1'}` // properties: the password. The input starts with the salt.
  | `inno-calls-${'5.0.0' | '5.2.0' | '5.3.9'}` // Inno Setup's call filter, as it has been since that version
  | 'xz-stream'
  | 'zip-data' // what follows a local header. properties: the central record to the end of its name. It needs a size.
  | 'zip-crypto' // properties: two bytes, in one of which its header must end, then the password
  | 'zip-aes' // properties: the key's size in bytes, then the password. It needs a size.
  | 'zip-lzma' // its properties are in its input. It needs a size.
  | 'zlib-parts' // any number of inputs. properties: the table of native/archive/zlib_parts.h
  | 'skip' // properties: how many bytes to drop from the start
  | 'join' // any number of inputs, one after another

export type BranchFilter = 'x86' | 'arm' | 'arm-thumb' | 'arm64' | 'powerpc' | 'sparc' | 'ia64' | 'riscv'

export interface Checksum {
  algorithm: 'adler32' | 'crc32' | 'md5' | 'sha1' | 'sha256'
  /** The 32-bit sums are little-endian. */
  digest: Uint8Array
}

/** A run of a stream's output. */
export interface Member {
  offset: number
  size: number
  /** A step without properties, applied to this member alone and before its checksum. */
  filter?: CoderKind
  checksum?: Checksum
  /** The entries with this content. For a symbolic link the content is its target. */
  entries: Entry[]
}

export interface StreamPlan {
  coder: Coder
  /** In order, without overlap. Decoding stops at the end of the last. */
  members: Member[]
  /** The format cannot tell a wrong password from damage, so damage is reported as `ERR_WRONG_PASSWORD`. */
  unverifiedPassword?: boolean
  /** The stream is one member and no more. It is decoded to its own end, and any other length is damage. */
  isWhole?: boolean
}

/** The caller's options, checked and with the limits filled in. */
export interface ReadContext extends ExtractOptions {
  operation: string
  threads: number
  memoryLimit: number
  maxOutputSize: number
  maxEntries: number
  retries: number
  retryDelay: number
  /** Whether the caller will see `Container.setup`, which takes a while to put together. */
  wantsSetup?: boolean
  /** See `StagingArea` in native/archive/staging_area.h. */
  inPlace?: boolean
  /**
   * Files to extract besides those that the filter takes, each to this relative path, whatever `Container.select` would
   * say. Only for an archive with a table of contents.
   */
  places?: ReadonlyMap<Entry, string> | undefined
  /** That of the installation whose payload this is. */
  links?: LinkGuard | undefined
  /**
   * Present when all is about to be extracted. A reader whose streams all lie in its source may name the longest, as
   * `describe` will, to have it decoded while the rest of the headers are parsed.
   */
  startEarly?(coder: Coder): void
}

export interface Selection {
  entries: Entry[]
  skipped: SkippedEntry[]
}

export interface Container {
  readonly format: ArchiveFormat
  readonly entries: Entry[]
  readonly setup?: SetupInfo
  /** In a program with several archives, the part of `entries` that a call lists and extracts. */
  offered?(context: ReadContext): Entry[]
  /** These entries, and those whose paths the format takes for the same, in the listing's order. */
  withRivals?(entries: Entry[]): Entry[]
  /** Narrows the entries that passed the caller's filter. Of those left with one path, the last is written. */
  select?(entries: Entry[], context: ReadContext): Selection
  /** The streams that hold these entries, which come in the listing's order. A file that no member names is empty. */
  describe(entries: Entry[], context: ReadContext): Promise<StreamPlan[]>
}

/** Gives `undefined` when the source is not in this reader's format. */
export type ContainerReader = (source: ByteSource, context: ReadContext) => Promise<Container | undefined>
