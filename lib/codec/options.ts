import { checkLimits, type LimitOptions } from '../core/limits'
import { checkWorkOptions, type WorkOptions } from '../core/options'
import {
  checkBytes,
  checkInteger,
  checkOneOf,
  checkOptions,
  invalidValue,
  optional,
  optionNames,
} from '../core/validate'
import { detectFormat, unknownFormat } from './detect'
import { onlySource, type NativeCoder, type PipelineContext } from './pipeline'

const formats = ['auto', 'xz', 'lzma', 'raw-lzma', 'raw-lzma2'] as const

/** What the compressed bytes are. `auto` tells .xz from .lzma by their content. */
export type DecompressFormat = (typeof formats)[number]

/** Options of `decompress`, `decompressSync` and `createDecompressStream`. */
export interface DecompressOptions extends WorkOptions, Omit<LimitOptions, 'maxEntries'> {
  format?: DecompressFormat | undefined
  /** For the raw formats, as containers store them: five bytes for LZMA, and one for LZMA2. */
  properties?: Uint8Array | undefined
  /** For the raw formats: the size of the output. Raw LZMA without an end marker needs it. */
  size?: number | undefined
}

const decompressOptionNames = optionNames<DecompressOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  memoryLimit: true,
  maxOutputSize: true,
  format: true,
  properties: true,
  size: true,
})

export interface DecompressContext extends PipelineContext {
  format: DecompressFormat
  properties: Uint8Array | undefined
  size: number | undefined
}

export function checkDecompressOptions(
  operation: string,
  given: DecompressOptions | undefined,
  inMemory: boolean,
): DecompressContext {
  const options = checkOptions(given, decompressOptionNames)
  const format = checkOneOf(options.format ?? 'auto', 'options.format', formats)
  let properties: Uint8Array | undefined
  if (format === 'raw-lzma' || format === 'raw-lzma2') {
    const length = format === 'raw-lzma' ? 5 : 1
    properties = Uint8Array.from(checkBytes(options.properties, 'options.properties'))
    if (properties.length !== length) {
      throw invalidValue('options.properties', `${length} bytes long for ${format}`, options.properties)
    }
  }
  const size = optional(options.size, 'options.size', checkInteger)
  return { operation, format, properties, size, ...checkWorkOptions(options), ...checkLimits(options, { inMemory }) }
}

/** The coder of an .xz or .lzma file. Only a seekable .xz file can be read by its index. */
export function fileCoder(format: 'xz' | 'lzma', input: NativeCoder, isSeekable: boolean): NativeCoder {
  return { kind: format === 'lzma' ? 'lzma-file' : isSeekable ? 'xz-file' : 'xz-stream', inputs: [input] }
}

/** `length` is left out for a stream. */
export function coderFor(context: DecompressContext, head: Uint8Array, length?: number): NativeCoder {
  const { format, properties, size, operation } = context
  const input = onlySource(0, length)
  if (format === 'raw-lzma' || format === 'raw-lzma2') return { kind: format, inputs: [input], properties, size }
  const found = format === 'lzma' ? format : detectFormat(head)
  if (!found || (format === 'xz' && found !== 'xz')) {
    throw unknownFormat(head, format === 'xz' ? '.xz data' : '.xz or .lzma data', operation)
  }
  return fileCoder(found, input, length !== undefined)
}
