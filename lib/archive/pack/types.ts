import type { WorkOptions } from '../../core/options'
import type { Entry, SkippedEntry } from '../shared/types'

/** The formats that can be written. */
export type PackFormat = '7z' | 'tar.xz' | 'tar.gz' | 'tar' | 'zip'

/** One item to pack. It has at most one of `source`, `data` and `linkTarget`; with none, it is a folder. */
export interface PackEntry {
  /** Its relative path in the archive. Both `/` and `\` separate the parts. */
  path: string
  /** A file, or a folder with all that it holds. If this path is a link, it is followed. */
  source?: string | undefined
  /** The file's content. A string is written as UTF-8. Leave the bytes alone until the call has settled. */
  data?: Uint8Array | string | undefined
  /** Makes the entry a symbolic link to this. */
  linkTarget?: string | undefined
  /** Unix permission bits, which are stored as they are. */
  mode?: number | undefined
  /** A date, or milliseconds since 1970. It outranks the option `mtime`. */
  mtime?: Date | number | undefined
}

/** Options of `pack`. */
export interface PackOptions extends WorkOptions {
  /** By default it follows from the destination's name, and is `7z` with a `stub`. */
  format?: PackFormat | undefined
  /** From 0, the fastest, to 9, the smallest. The default is 5. At 0, only tar.xz still compresses. */
  level?: number | undefined
  /** For 7z and tar.xz: how far back a match may reach, from 4 KiB to 256 MiB. The default is the level's. */
  dictionarySize?: number | undefined
  /** The most bytes that the LZMA encoder may use. Fewer threads are used before it fails. The default is 4 GiB. */
  memoryLimit?: number | undefined
  /** Return false to leave an entry out, and a folder with all that it holds. It sees the path without `prefix`. */
  filter?: ((entry: Entry) => boolean) | undefined
  /** A folder in the archive, such as `app-1.0`, that gets all the entries. */
  prefix?: string | undefined
  /** One time for every entry: a date, or milliseconds since 1970. The default is `SOURCE_DATE_EPOCH`, if that is set. */
  mtime?: Date | number | undefined
  /**
   * `keep` stores the modes and attributes that the files have. `portable` stores 755 for folders and executables and
   * 644 for other files, whatever the umask and the platform. The default is `portable` with `mtime`, or else `keep`.
   */
  modes?: 'keep' | 'portable' | undefined
  /** What to do with a link that leads out of the archive. The default is `refuse`, as `extract` would. */
  externalLinks?: 'refuse' | 'keep' | 'skip' | undefined
  /** Makes ARM64 programs smaller in 7z and tar.xz. Extracting then takes 7-Zip 23 or xz 5.4. The default is false. */
  arm64Filter?: boolean | undefined
  /** For 7z: encrypts the contents and the names with AES-256. */
  password?: string | undefined
  /** For 7z: a program to put in front of the archive, as a path or as bytes. */
  stub?: string | Uint8Array | undefined
  /** On Windows, how often to try again while the old archive is in use. The default is 4. */
  retries?: number | undefined
  /** Milliseconds between the tries. The default is 1,000. */
  retryDelay?: number | undefined
}

/** What `pack` wrote. */
export interface PackResult {
  /** The files and links. */
  files: number
  /** The bytes in those files. */
  bytes: number
  /** The size of the archive, with its stub. */
  packedBytes: number
  /** Of the archive with its stub, in hex. */
  sha256: string
  skipped: SkippedEntry[]
}
