import { resolve } from 'node:path'
import { checkObject, checkOptions, checkPath, checkSignal, checkText, invalidValue, onWindows } from '../../../core'
import { optional, optionNames, type AbortOptions } from '../../../core'
import { checkAnsiCodePage } from '../../../text/code-pages'

/** Options of `planFromNiminst`. */
export interface PlanFromNiminstOptions extends AbortOptions {
  /** The values of `$name`, as niminst's `--var` sets them. */
  variables?: Readonly<Record<string, string | undefined>> | undefined
  /** The folder that the file's paths start from. The default is the working directory. */
  root?: string | undefined
  /** Off Windows, the folder that has `bin`, `lib` and `share`. The default is `/usr/local` for root, or else `~/.local`. */
  prefix?: string | undefined
  /** One folder for the whole program, on any platform, in place of `prefix`. */
  dir?: string | undefined
  /** The code page of a file that is not Unicode. The default is Windows's own, and elsewhere 1252. */
  codePage?: number | undefined
}

const names = optionNames<PlanFromNiminstOptions>({
  variables: true,
  root: true,
  prefix: true,
  dir: true,
  codePage: true,
  signal: true,
})

function checkFolder(value: unknown, name: string): string {
  const folder = resolve(checkPath(value, name))
  if (onWindows || !folder.includes('\\')) return folder
  throw invalidValue(name, 'a path without a backslash, which a plan takes for a separator', folder)
}

export function checkNiminstOptions(given: PlanFromNiminstOptions | undefined) {
  const { variables = {}, root = '.', prefix, dir, codePage, signal } = checkOptions(given, names)
  if (prefix !== undefined && dir !== undefined)
    throw invalidValue('options.prefix', 'left out with options.dir', prefix)
  return {
    variables: Object.entries(checkObject(variables, 'options.variables')).flatMap(([name, value]) =>
      value === undefined ? [] : [{ name, value: checkText(value, `options.variables.${name}`) }],
    ),
    root: checkFolder(root, 'options.root'),
    prefix: optional(prefix, 'options.prefix', checkFolder),
    dir: optional(dir, 'options.dir', checkFolder),
    codePage: optional(codePage, 'options.codePage', checkAnsiCodePage),
    signal: checkSignal(signal),
  }
}
