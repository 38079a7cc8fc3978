// oxlint-disable no-control-regex -- signatures are binary
import { InnoNativeError } from '../core/errors'

/** How many bytes tell the formats apart. The smallest .xz file has as many. */
export const HEAD_SIZE = 32

const XZ_MAGIC = '\xFD7zXZ\0'

const GZIP = /^\x1F\x8B/
const BZIP2 = /^BZh[1-9]/
/** The second form is a frame to be skipped, with which pzstd starts. */
const ZSTD = /^(\x28\xB5\x2F\xFD|[\x50-\x5F]\x2A\x4D\x18)/
const TAR = /^[^]{257}ustar(\0| {2}\0)/

const signatures: [name: string, start: RegExp][] = [
  ['a zip archive', /^PK(\x03\x04|\x05\x06|\x07\x08)/],
  ['gzip data', GZIP],
  ['bzip2 data', BZIP2],
  ['Zstandard data', ZSTD],
  ['lzip data', /^LZIP/],
  ['a RAR archive', /^Rar!\x1A\x07/],
  ['a cabinet (.cab) file', /^MSCF\0/],
  ['an MSI package or another compound file', /^\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1/],
  ['a 7z archive', /^7z\xBC\xAF\x27\x1C/],
  ['a Windows program with neither Inno Setup nor 7z data in it', /^MZ/],
  ['an ELF program', /^\x7FELF/],
  ['an uncompressed tar archive', TAR],
  ['a Git LFS pointer', /^version https:\/\/git-lfs/],
  ['an HTML page', /^(\xEF\xBB\xBF)?\s*<(!doctype html|html|head|body|!--)/i],
  ['an XML document', /^(\xEF\xBB\xBF)?\s*<\?xml/],
  ['JSON text', /^(\xEF\xBB\xBF)?\s*\{\s*"/],
]

const asBuffer = (head: Uint8Array): Buffer => Buffer.from(head.buffer, head.byteOffset, Math.min(head.length, 512))

/** A .lzma file has no signature, so this goes by the header values that encoders really write. */
function looksLikeLzma(head: Buffer): boolean {
  if (head.length < 13 || head[0]! >= 9 * 5 * 5 || (head[13] ?? 0) !== 0) return false
  const dictionary = head.readUInt32LE(1)
  const size = head.readBigInt64LE(5)
  const isUsualDictionary = dictionary === 0xffffffff || (dictionary > 0 && dictionary % 2048 === 0)
  return isUsualDictionary && size >= -1n && size < 2n ** 48n
}

export function detectFormat(head: Uint8Array): 'xz' | 'lzma' | undefined {
  const bytes = asBuffer(head)
  // A file that ends within the signature is a cut .xz file.
  if (bytes.length > 0 && XZ_MAGIC.startsWith(bytes.toString('latin1', 0, XZ_MAGIC.length))) return 'xz'
  return looksLikeLzma(bytes) && recognise(bytes) === undefined ? 'lzma' : undefined
}

/** The compressions that archives may have, and that `decompress` does not take. */
export function detectOtherCompression(head: Uint8Array): 'gz' | 'bz2' | 'zst' | undefined {
  const text = asBuffer(head).toString('latin1')
  return GZIP.test(text) ? 'gz' : BZIP2.test(text) ? 'bz2' : ZSTD.test(text) ? 'zst' : undefined
}

export const hasTarMagic = (head: Uint8Array): boolean => TAR.test(asBuffer(head).toString('latin1'))

function recognise(head: Buffer): string | undefined {
  const text = head.toString('latin1')
  return signatures.find(([, start]) => start.test(text))?.[0]
}

/** The error for input that starts with `head` and is none of the `expected` formats. */
export function unknownFormat(head: Uint8Array, expected: string, operation: string, path?: string): InnoNativeError {
  const bytes = asBuffer(head)
  if (bytes.length === 0) return new InnoNativeError('ERR_TRUNCATED', 'The input is empty', { operation, path })
  if (bytes.length < 13 && bytes[0] === 0x5d && !bytes[1]) {
    return new InnoNativeError('ERR_TRUNCATED', 'The input ends within a .lzma header', { operation, path })
  }
  const found = recognise(bytes)
  const message = found ? `The input is ${found}, not ${expected}` : `The input is not ${expected}`
  return new InnoNativeError('ERR_UNKNOWN_FORMAT', message, { operation, path })
}
