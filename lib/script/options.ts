import { resolve } from 'node:path'
import { checkArray, checkObject, checkPath, checkSignal, checkText, invalidType, invalidValue } from '../core'
import { optional, optionNames, type AbortOptions } from '../core'
import { checkAnsiCodePage } from '../text/code-pages'
import { FileFinder, type Reading } from './source/files'

/** Options of `readScript`. */
export interface ReadScriptOptions extends AbortOptions {
  /** Variables of the preprocessor, as the compiler's `/D` sets them. `true` defines a name without a value. */
  defines?: Readonly<Record<string, string | number | boolean | undefined>> | undefined
  /** Further folders for `#include`, and for the files that a script names with `compiler:`. */
  includePaths?: readonly string[] | undefined
  /** The code page of files that are not Unicode. The default is Windows's own, and elsewhere 1252. */
  codePage?: number | undefined
}

export const readScriptNames = optionNames<ReadScriptOptions>({
  defines: true,
  includePaths: true,
  codePage: true,
  signal: true,
})

function checkDefine([name, value]: [string, unknown]): [string, string | number | boolean] {
  const option = `options.defines.${name}`
  if (!/^[a-z_]\w*$/i.test(name)) throw invalidValue('options.defines', 'named with letters, digits and _', name)
  if (typeof value === 'string') return [name, checkText(value, option)]
  if (value === true || Number.isSafeInteger(value)) return [name, value as number | true]
  throw invalidType(option, 'a string, a whole number or a boolean', value)
}

/** The spelling of the options has been checked. */
export function readingOf({ defines = {}, includePaths = [], codePage, signal }: ReadScriptOptions): Reading {
  const given = Object.entries(checkObject(defines, 'options.defines'))
  return {
    defines: Object.fromEntries(given.filter(([, value]) => value !== undefined && value !== false).map(checkDefine)),
    includePaths: checkArray(includePaths, 'options.includePaths', checkPath).map((folder) => resolve(folder)),
    codePage: optional(codePage, 'options.codePage', checkAnsiCodePage),
    signal: checkSignal(signal),
    finder: new FileFinder(),
  }
}
