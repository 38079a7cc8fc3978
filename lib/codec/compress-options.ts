import { checkLimits } from '../core/limits'
import { checkWorkOptions, type WorkOptions } from '../core/options'
import { checkInteger, checkOneOf, checkOptions, invalidValue, optional, optionNames } from '../core/validate'
import type { PipelineContext } from './pipeline'

/** In the order of `CompressedFormat` in native/lzma/write/compressor.h. */
const formats = ['xz', 'lzma', 'raw-lzma', 'raw-lzma2'] as const

/** What to write. The raw formats have no header, so their reader needs `compressionProperties`. */
export type CompressFormat = (typeof formats)[number]

/** Options of `compress`, `compressSync` and `createCompressStream`. */
export interface CompressOptions extends WorkOptions {
  /** The default is `xz`. */
  format?: CompressFormat | undefined
  /** From 0, the fastest, to 9, the smallest. The default is 5. */
  level?: number | undefined
  /** How far back a match may reach, in bytes: from 4 KiB to 256 MiB. The default is the level's. */
  dictionarySize?: number | undefined
  /** The most bytes that the encoder may use. Fewer threads are used before it fails. The default is 4 GiB. */
  memoryLimit?: number | undefined
  /** For a stream: the exact size of its input, if you know it. The output is then the same as that of `compress`. */
  size?: number | undefined
}

const compressOptionNames = optionNames<CompressOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  format: true,
  level: true,
  dictionarySize: true,
  memoryLimit: true,
  size: true,
})

export interface NativeEncoding {
  format: number
  level: number
  dictionarySize: number | undefined
  size: number | undefined
}

export interface CompressContext extends PipelineContext {
  encoding: NativeEncoding
}

const checkDictionarySize = (value: unknown, name: string): number => checkInteger(value, name, 4 << 10, 256 << 20)

/** The options that `pack` has too. */
export const checkEncoderOptions = ({ level, dictionarySize }: Pick<CompressOptions, 'level' | 'dictionarySize'>) => ({
  level: checkInteger(level ?? 5, 'options.level', 0, 9),
  dictionarySize: optional(dictionarySize, 'options.dictionarySize', checkDictionarySize),
})

export const wrongSize = (size: number, actual: number | string): TypeError =>
  invalidValue('options.size', `the size of the input, which is ${actual} bytes`, size)

/** `length` is left out for a stream. */
export function checkCompressOptions(
  operation: string,
  given: CompressOptions | undefined,
  length?: number,
): CompressContext {
  const options = checkOptions(given, compressOptionNames)
  const size = optional(options.size, 'options.size', checkInteger)
  if (size !== undefined && length !== undefined && size !== length) throw wrongSize(size, length)
  const encoding = {
    format: formats.indexOf(checkOneOf(options.format ?? 'xz', 'options.format', formats)),
    ...checkEncoderOptions(options),
    size: size ?? length,
  }
  return { operation, encoding, ...checkWorkOptions(options), ...checkLimits({ memoryLimit: options.memoryLimit }) }
}
