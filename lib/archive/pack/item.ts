// The plain data that packing passes around.
import type { Entry } from '../shared/types'

/** Milliseconds would not hold all that a file system knows. The nanoseconds count forwards before 1970 too. */
export interface Time {
  seconds: number
  nanoseconds: number
}

/** As `SourceFile` in native/archive/pack/source_file.h. */
export interface SourceFile {
  root: string
  relative: string
  stamp: number
}

/** A run of the bytes that go into an archive: a file, which only the addon reads, or bytes of ours. */
export interface Piece {
  size: number
  file?: SourceFile | undefined
  /** Called when their turn comes, so that 50,000 headers need not exist at once. */
  bytes?: ((offset: number, length: number) => Uint8Array) | undefined
  countsAsProgress?: boolean | undefined
}

/** What a file is by its first bytes. `other` is a script, or a program for a CPU that we have no filter for. */
export type ProgramKind = 'none' | 'x86' | 'arm64' | 'other'

/** One entry of the archive. */
export interface Item {
  path: string
  type: Exclude<Entry['type'], 'hardlink' | 'special'>
  /** A file's bytes. Folders and links have an empty piece. */
  content: Piece
  /** Empty unless it is a link. */
  linkTarget: string
  time: Time
  /** Unix permission bits. */
  mode: number
  /** Whether `mode` is the caller's wish, the file system's, or only our default. */
  modeOrigin: 'caller' | 'disk' | 'default'
  /** Windows' hidden and system bits. Read-only follows from `mode`. */
  attributes: number
  program: ProgramKind
}

export const NO_CONTENT: Piece = { size: 0, bytes: () => new Uint8Array() }

export const pieceOf = (bytes: Uint8Array): Piece => ({
  size: bytes.length,
  bytes: (offset, length) => bytes.subarray(offset, offset + length),
})

/** 7z and zip keep a link's target as its content. */
export const dataOf = ({ content, linkTarget }: Item): Piece =>
  linkTarget ? pieceOf(Buffer.from(linkTarget)) : content

export function timeOf(milliseconds: number): Time {
  const seconds = Math.floor(milliseconds / 1000)
  return { seconds, nanoseconds: Math.floor(milliseconds - seconds * 1000) * 1e6 }
}

export const dateOf = ({ seconds, nanoseconds }: Time): Date => new Date(seconds * 1000 + Math.floor(nanoseconds / 1e6))

export const SECONDS_FROM_1601_TO_1970 = 11_644_473_600

/** A FILETIME, which starts in 1601. */
export function windowsTimeOf({ seconds, nanoseconds }: Time): bigint {
  const ticks = BigInt(seconds + SECONDS_FROM_1601_TO_1970) * 10_000_000n + BigInt(Math.floor(nanoseconds / 100))
  return ticks < 0n ? 0n : ticks >= 2n ** 63n ? 2n ** 63n - 1n : ticks
}

export const parentOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), 0))

export const joinPaths = (folder: string, path: string): string =>
  folder && path ? `${folder}/${path}` : folder || path
