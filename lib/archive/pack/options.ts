import { resolve } from 'node:path'
import { types } from 'node:util'
import { checkEncoderOptions } from '../../codec/compress-options'
import { checkLimits } from '../../core/limits'
import { checkWorkOptions, type Call, type WorkOptions } from '../../core/options'
import {
  checkBoolean,
  checkFunction,
  checkOneOf,
  checkOptions,
  checkPath,
  checkString,
  checkText,
  invalidType,
  invalidValue,
  optional,
  optionNames,
  outOfRange,
} from '../../core/validate'
import { checkRetries, type Retries } from '../../files/in-use'
import { checkEntryPath } from './entry-path'
import { formatByName, packFormats } from './formats'
import { SECONDS_FROM_1601_TO_1970, timeOf, type Time } from './item'
import type { PackFormat, PackOptions } from './types'

/** The options of one call, checked and with their defaults. */
export interface Settings extends Call, WorkOptions, Retries, Pick<PackOptions, 'filter' | 'password' | 'stub'> {
  threads: number
  format: PackFormat
  level: number
  dictionarySize: number | undefined
  memoryLimit: number
  prefix: string
  fixedTime: Time | undefined
  /** For entries that have no time of their own. */
  defaultTime: Time
  portableModes: boolean
  externalLinks: 'refuse' | 'keep' | 'skip'
  arm64Filter: boolean
}

const packOptionNames = optionNames<PackOptions>({
  signal: true,
  onProgress: true,
  threads: true,
  format: true,
  level: true,
  dictionarySize: true,
  memoryLimit: true,
  filter: true,
  prefix: true,
  mtime: true,
  modes: true,
  externalLinks: true,
  arm64Filter: true,
  password: true,
  stub: true,
  retries: true,
  retryDelay: true,
})

const END_OF_9999 = 253_402_300_800_000

export function checkTime(value: unknown, name: string): Time {
  const milliseconds = types.isDate(value) ? value.getTime() : value
  if (typeof milliseconds !== 'number') throw invalidType(name, 'a Date or a number of milliseconds', value)
  if (milliseconds >= -SECONDS_FROM_1601_TO_1970 * 1000 && milliseconds < END_OF_9999) return timeOf(milliseconds)
  throw outOfRange(name, 'a time in the years 1601 to 9999', value)
}

function sourceDateEpoch(): Time | undefined {
  const text = process.env.SOURCE_DATE_EPOCH
  if (!text) return undefined
  if (/^-?\d+$/.test(text)) return checkTime(Number(text) * 1000, 'SOURCE_DATE_EPOCH')
  throw invalidValue('SOURCE_DATE_EPOCH', 'a whole number of seconds since 1970', text)
}

function chooseFormat({ format, stub }: PackOptions, destination: string): PackFormat {
  if (format !== undefined) return checkOneOf(format, 'options.format', packFormats)
  const named = formatByName(destination) ?? (stub === undefined ? undefined : '7z')
  if (named) return named
  const expected = 'a name that ends in .7z, .tar.xz, .tar.gz, .tar or .zip, unless the option "format" is given'
  throw invalidValue('destination', expected, destination)
}

function checkPassword(value: unknown, name: string): string {
  // The error must not show what may be the password in another form.
  const password = checkString(typeof value === 'string' ? value : { type: typeof value }, name)
  if (password === '') throw invalidValue(name, 'a non-empty string', password)
  return password
}

const checkStub = (value: unknown, name: string): string | Uint8Array =>
  types.isUint8Array(value) ? value : resolve(checkPath(value, name))

export function checkPackOptions(given: PackOptions | undefined, destination: string): Settings {
  const options = checkOptions(given, packOptionNames)
  const format = chooseFormat(options, destination)
  for (const name of ['password', 'stub'] as const) {
    if (format === '7z' || options[name] === undefined) continue
    throw invalidValue('options.format', `'7z' for the option "${name}"`, format)
  }
  const fixedTime = optional(options.mtime, 'options.mtime', checkTime) ?? sourceDateEpoch()
  const modes = checkOneOf(options.modes ?? (fixedTime ? 'portable' : 'keep'), 'options.modes', ['keep', 'portable'])
  return {
    operation: 'pack',
    ...checkWorkOptions(options),
    ...checkRetries(options),
    format,
    ...checkEncoderOptions(options),
    memoryLimit: checkLimits({ memoryLimit: options.memoryLimit }).memoryLimit,
    filter: optional(options.filter, 'options.filter', checkFunction),
    prefix: checkEntryPath(checkText(options.prefix ?? '', 'options.prefix')),
    fixedTime,
    defaultTime: fixedTime ?? timeOf(Date.now()),
    portableModes: modes === 'portable',
    externalLinks: checkOneOf(options.externalLinks ?? 'refuse', 'options.externalLinks', ['refuse', 'keep', 'skip']),
    arm64Filter: checkBoolean(options.arm64Filter ?? false, 'options.arm64Filter'),
    password: optional(options.password, 'options.password', checkPassword),
    stub: optional(options.stub, 'options.stub', checkStub),
  }
}
