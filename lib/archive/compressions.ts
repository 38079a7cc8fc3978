// The ways in which a tar archive or a plain file comes wrapped: how each is recognised, named and decoded.
import { basename } from 'node:path'
import { detectFormat, detectOtherCompression, hasTarMagic } from '../codec/detect'
import { fileCoder } from '../codec/options'
import type { NativeCoder, PipelineSource } from '../codec/pipeline'
import { ByteSource } from './shared/byte-source'
import type { ReadContext } from './shared/container'
import { archiveBinding } from './shared/native'
import { StreamSource } from './stream-source'

/** `none` is a plain tar archive. */
export type Compression = 'none' | 'xz' | 'lzma' | 'gz' | 'bz2' | 'zst'

/** Gives a source's first `size` bytes, or all if there are fewer. */
export type Peek = (size: number) => Promise<Uint8Array>

export const TAR_BLOCK = 512
/** An archive without entries is its end marker, alone or padded to a record. Other runs of zeros are no archive. */
const EMPTY_TAR_SIZES = [2 * TAR_BLOCK, 20 * TAR_BLOCK]
const ZSTD_PIECE = 512 << 10
const LARGEST_DEFLATE_RATIO = 1032

const zstd = () => require('../codec/zstd') as typeof import('../codec/zstd')
const isZero = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0)

/** `head` is the source's first `TAR_BLOCK` bytes. */
export async function detectCompression(head: Uint8Array, peek: Peek): Promise<Compression | undefined> {
  // This comes first, since a tar archive starts with a file's name, which may look like any signature.
  if (archiveBinding().isTarHeader(head)) return 'none'
  if (head.length === TAR_BLOCK && isZero(head)) {
    const start = await peek(Math.max(...EMPTY_TAR_SIZES) + 1)
    return EMPTY_TAR_SIZES.includes(start.length) && isZero(start) ? 'none' : undefined
  }
  // With its magic but a wrong checksum, a tar archive is damaged and not unknown.
  return detectFormat(head) ?? detectOtherCompression(head) ?? (hasTarMagic(head) ? 'none' : undefined)
}

/** The first group, if it matches, is a short form that stands for ".tar" and the compression. */
const suffixes = {
  xz: /\.(?:xz|lzma)$/i,
  lzma: /\.(?:xz|lzma)$/i,
  gz: /\.(?:gz|gzip|(tgz|taz))$/i,
  bz2: /\.(?:bz2?|bzip2|(tbz2?|tb2))$/i,
  zst: /\.(?:zstd?|(tzst))$/i,
}

/** Never the source's own name, or extracting beside it would overwrite it. */
export function plainName(compression: keyof typeof suffixes, path: string | undefined): string {
  if (path === undefined) return 'data'
  const name = basename(path)
  const stem = name.replace(suffixes[compression], (_, short: unknown) => (typeof short === 'string' ? '.tar' : ''))
  return stem === name || /^\.*$/.test(stem) ? `${name}.out` : stem
}

/** One reading of a source by a job. */
export interface Reading {
  source: PipelineSource
  coder: NativeCoder
  close?(): void
}

function inPieces(source: ByteSource): () => Promise<Uint8Array> {
  let position = 0
  return () => {
    const length = Math.min(ZSTD_PIECE, source.size - position)
    return source.read((position += length) - length, length)
  }
}

/** Nothing is read until the job asks. `number` is the source's among the job's. */
export function startReading(
  compression: Compression,
  source: ByteSource | StreamSource,
  number: number,
  context: ReadContext,
): Reading {
  const isSeekable = source instanceof ByteSource
  const range = (offset = 0, length = 0): NativeCoder => ({
    kind: 'ranges',
    ranges: [{ source: number, offset, length }],
  })
  // Bare ranges would be taken for bytes of a known length, in which the job may seek.
  const asFed: NativeCoder = { kind: 'copy', inputs: [range()] }
  if (compression === 'zst') {
    zstd().checkZstdSupport(context, isSeekable ? source.path : undefined)
    const decoded = zstd().decodeZstd(isSeekable ? inPieces(source) : () => source.read(ZSTD_PIECE), context)
    const feed = new StreamSource(decoded, { sha256: undefined, offset: 0, length: undefined }, context)
    return { source: feed, coder: asFed, close: () => feed.close() }
  }
  const input = isSeekable ? range(source.start, source.size) : asFed
  const coder =
    compression === 'none'
      ? input
      : compression === 'xz' || compression === 'lzma'
        ? fileCoder(compression, input, isSeekable)
        : { kind: compression === 'gz' ? 'gzip' : 'bzip2-file', inputs: [input] }
  return { source: isSeekable ? source.backing : source, coder }
}

/**
 * The decoded size as gzip's last member or Zstandard's first frame states it. That is the whole for most files, but
 * too little where there are several, or past gzip's 4 GiB.
 */
export async function statedSize(compression: Compression, source: ByteSource): Promise<number | undefined> {
  if (compression === 'zst') {
    const { parseFrameHeader } = require('../codec/zstd-frames') as typeof import('../codec/zstd-frames')
    const size = parseFrameHeader(await source.read(0, Math.min(source.size, TAR_BLOCK)))?.contentSize
    return size !== undefined && size > source.size / 2 ? size : undefined
  }
  if (compression !== 'gz' || source.size < 4) return undefined
  const size = (await source.read(source.size - 4, 4)).readUInt32LE()
  return size > source.size / 2 && size <= source.size * LARGEST_DEFLATE_RATIO ? size : undefined
}
