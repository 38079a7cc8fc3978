import type { Readable } from 'node:stream'
import type { LimitOptions } from '../../core/limits'
import type { WorkOptions } from '../../core/options'
import type { SetupInfo } from '../../script/setup-info'

/** A path, a `file:` URL, bytes, or a stream such as a `fetch` body. */
export type Source = string | URL | Uint8Array | AsyncIterable<Uint8Array>

/** The formats that can be opened. */
export type ArchiveFormat =
  | '7z'
  | 'inno'
  | 'zip'
  | 'tar'
  | 'tar.xz'
  | 'tar.lzma'
  | 'tar.gz'
  | 'tar.bz2'
  | 'tar.zst'
  | 'xz'
  | 'lzma'
  | 'gz'
  | 'bz2'
  | 'zst'

/** The kind of Windows for which an installer's files are chosen. */
export type Architecture = 'x64' | 'ia32' | 'arm64'

/** One item of an archive. */
export interface Entry {
  /** Relative, with `/` between its parts. */
  path: string
  /** Where it is extracted, if not at `path`: an installer's `C:/Tools/a` is written as `C$/Tools/a`. */
  extractedAs?: string
  /** A `special` entry is a device, a FIFO or a socket. It is listed, but never extracted. */
  type: 'file' | 'directory' | 'symlink' | 'hardlink' | 'special'
  size: number
  mtime?: Date
  /** Unix permission bits, where the archive has them. */
  mode?: number
  /** Windows attribute bits, where the archive has them. */
  attributes?: number
  /** Where a link points. A 7z archive keeps this in its data, so its listing lacks it. */
  linkTarget?: string
  encrypted?: boolean
  /** Inno Setup's conditions on the entry, where it has them. They tell apart entries with one path. */
  languages?: string
  components?: string
  tasks?: string
  check?: string
  /** Inno Setup's flag of that name, which says which of the two system folders `{sys}` is. */
  bitness?: '32bit' | '64bit'
}

/** Options that only Inno Setup installers heed. */
export interface SetupOptions {
  /** Leaves out what Setup would not install in this language: a name from `setup.languages`. */
  language?: string | undefined
  /**
   * Leaves out what Setup would not install with these components: names from `setup.components`. A child brings its
   * parents, and a `*` before a name brings its children, as on Setup's command line.
   */
  components?: readonly string[] | undefined
  /** The code page of an ANSI installer's text, or of a zip's names that are not Unicode. It counts when opening. */
  codePage?: number | undefined
  /** The most rounds of key derivation that an encrypted installer may ask for. The default is 10,000,000. */
  maxKeyIterations?: number | undefined
}

/** Options of `Archive.extract`. Those given to `openArchive` are its defaults. */
export interface ExtractOptions extends WorkOptions, LimitOptions, SetupOptions {
  password?: string | undefined
  /**
   * Of an installer's files for several kinds of Windows, those to take. Without it, files with one
   * destination are decided for `x64`, and any other file is taken.
   */
  architecture?: Architecture | undefined
  /** What to do with a symbolic link that leads out of the destination. The default is `refuse`. */
  externalLinks?: 'refuse' | 'keep' | 'skip' | undefined
  /** Return false to leave an entry out. It sees the path before `strip`. */
  filter?: ((entry: Entry) => boolean) | undefined
  /** How many leading parts to take off each path. */
  strip?: number | undefined
  /** With false, an existing file fails the call with `EEXIST`. The default is true. */
  overwrite?: boolean | undefined
  /** On Windows, how often to try again while a file in the destination is in use. The default is 4. */
  retries?: number | undefined
  /** Milliseconds between the tries. The default is 1,000. */
  retryDelay?: number | undefined
}

/** Options of `extract` and `openArchive`. */
export interface ArchiveOptions extends ExtractOptions {
  /** The expected SHA-256 of the source as a whole, in hex. */
  sha256?: string | undefined
  /** Where the archive starts inside a larger source. */
  offset?: number | undefined
  /** How long the archive is inside a larger source. */
  length?: number | undefined
}

/** Something that a call left out, although `filter` did not refuse it. */
export interface SkippedEntry {
  /** As `filter` sees it. */
  path: string
  reason: string
}

/** What an extraction wrote: its files and links, and the bytes in them. */
export interface ExtractResult {
  files: number
  bytes: number
  skipped: SkippedEntry[]
}

/** An open archive. Close it when done. */
export interface Archive {
  readonly format: ArchiveFormat
  /** What an Inno Setup installer says about itself. */
  readonly setup?: SetupInfo
  /** A tar archive has no table of contents, so the first call decodes all of it. */
  entries(options?: ExtractOptions): Promise<Entry[]>
  /** All or nothing: after an error or an abort the destination is as it was. */
  extract(destination: string, options?: ExtractOptions): Promise<ExtractResult>
  /** Decodes and checks everything, and writes nothing. */
  verify(options?: ExtractOptions): Promise<void>
  /** One file's content, or a symbolic link's target. A missing path is `ENOENT`, and a directory `EISDIR`. */
  read(entry: Entry | string, options?: ExtractOptions): Promise<Buffer>
  /** Like `read`, as a stream. Trust its bytes only once it has ended. */
  createReadStream(entry: Entry | string, options?: ExtractOptions): Readable
  /** Calls under way still finish; later ones fail with `EBADF`. */
  close(): Promise<void>
  [Symbol.asyncDispose](): Promise<void>
}
