import { checkLimits } from '../core/limits'
import { checkWorkOptions } from '../core/options'
import {
  checkArray,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOneOf,
  checkString,
  optional,
  optionNames,
} from '../core/validate'
import { checkRetries } from '../files/in-use'
import { checkSha256 } from '../hash/expected-digest'
import type { ReadContext } from './shared/container'
import type { ArchiveOptions, ExtractOptions } from './shared/types'

/** Which part of a source is the archive, and what the whole must hash to. */
export interface SourceOptions {
  sha256: string | undefined
  offset: number
  length: number | undefined
}

export const architectures = ['x64', 'ia32', 'arm64'] as const
export const externalLinkChoices = ['refuse', 'keep', 'skip'] as const

export const extractOptionNames = optionNames<ExtractOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  memoryLimit: true,
  maxOutputSize: true,
  maxEntries: true,
  language: true,
  components: true,
  codePage: true,
  maxKeyIterations: true,
  password: true,
  architecture: true,
  externalLinks: true,
  filter: true,
  strip: true,
  overwrite: true,
  retries: true,
  retryDelay: true,
})

export const archiveOptionNames = [
  ...extractOptionNames,
  ...optionNames<Omit<ArchiveOptions, keyof ExtractOptions>>({ sha256: true, offset: true, length: true }),
]

export function checkSourceOptions(options: ArchiveOptions): SourceOptions {
  return {
    sha256: optional(options.sha256, 'options.sha256', checkSha256),
    offset: optional(options.offset, 'options.offset', checkInteger) ?? 0,
    length: optional(options.length, 'options.length', checkInteger),
  }
}

export function checkReadOptions(operation: string, options: ExtractOptions, inMemory = false): ReadContext {
  return {
    operation,
    ...checkWorkOptions(options),
    ...checkLimits(options, { inMemory }),
    ...checkRetries(options),
    password: optional(options.password, 'options.password', checkString),
    architecture: optional(options.architecture, 'options.architecture', (value, name) =>
      checkOneOf(value, name, architectures),
    ),
    externalLinks: optional(options.externalLinks, 'options.externalLinks', (value, name) =>
      checkOneOf(value, name, externalLinkChoices),
    ),
    filter: optional(options.filter, 'options.filter', checkFunction),
    strip: optional(options.strip, 'options.strip', (value, name) => checkInteger(value, name, 0, 2 ** 31)),
    overwrite: optional(options.overwrite, 'options.overwrite', checkBoolean),
    language: optional(options.language, 'options.language', checkString),
    components: optional(options.components, 'options.components', (value, name) =>
      checkArray(value, name, checkString),
    ),
    codePage: optional(options.codePage, 'options.codePage', checkInteger),
    maxKeyIterations: optional(options.maxKeyIterations, 'options.maxKeyIterations', checkLimit),
  }
}
