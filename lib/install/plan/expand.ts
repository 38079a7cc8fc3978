// From the text of a plan, with its constants, to paths and values.
import { isAbsolute, parse, resolve, sep } from 'node:path'
import type { ConstantContext } from '../../constants/context'
import { expand } from '../../constants/expand'
import { viewOf } from '../../constants/machine'
import { checkPath, failure, invalidValue, onWindows, quoted, type Call } from '../../core'
import { isAtOrInside, whyWindowsRefuses } from '../../files'
import { getFolderPath, systemFolder } from '../../system/folders'
import type { Bitness } from '../../system/os-info'

export interface Expanding {
  settings: Call
  constants: ConstantContext
}

/** No path on Linux can have more, and deciding on a folder recurses through its parents. */
const MOST_LEVELS = 2048

export function checkDepth(path: string, settings: Call): void {
  if (path.length > 2 * MOST_LEVELS && path.split(sep, MOST_LEVELS + 1).length > MOST_LEVELS)
    throw failure(settings, 'ENAMETOOLONG', `${quoted(path.slice(0, 80))}… is over ${MOST_LEVELS} levels deep`, path)
}

/** Refuses a name that Windows would take for a device or a stream, or that most programs could not open. */
export function checkTarget(path: string, { settings }: Expanding): string {
  checkDepth(path, settings)
  if (!onWindows || !path.slice(parse(path).root.length).split(sep).some(whyWindowsRefuses)) return path
  throw failure(settings, 'ERR_UNSAFE_PATH', `${quoted(path)} is not a name that a file can have on Windows`, path)
}

/** As Setup does. Elsewhere a name may well end in a space. */
export const trimFolder = (path: string): string => (onWindows ? path.trim().replace(/(?<! ) +(?=[\\/]*$)/, '') : path)

/** The argument that names an installation's folder. */
export const checkFolder = (dir: unknown, name = 'dir'): string =>
  resolve(checkPath(trimFolder(checkPath(dir, name)), name).replaceAll('\\', '/'))

/** For text that other programs will read. */
export const expandText = (text: string, { settings, constants }: Expanding, extra?: Record<string, string>): string =>
  expand(text, constants, { operation: settings.operation, stored: true, extra })

export const expandArguments = (args: string | readonly string[], context: Expanding): string | string[] =>
  typeof args === 'string' ? expandText(args, context) : args.map((argument) => expandText(argument, context))

/** A path for this process to use. It may be relative. */
export function expandLoosely(text: string, { settings, constants }: Expanding, bitness?: Bitness): string {
  const wanted = viewOf(bitness ?? constants.bitness)
  const options = { operation: settings.operation }
  if (!onWindows) return expand(text, constants, options).replaceAll('\\', '/')
  // As under WOW64 in Setup, the bitness decides which folder System32 is, and nothing else.
  const path = text.startsWith('{sys}')
    ? systemFolder(wanted) + expand(text.slice('{sys}'.length), constants, options)
    : expand(text, constants, options).replaceAll('/', '\\')
  const system = getFolderPath('system')
  return isAtOrInside(system, path) && !text.startsWith('{sys')
    ? systemFolder(wanted) + path.slice(system.length)
    : path
}

/** A constant that comes out empty must not turn a path into one below the working directory, or the drive's root. */
export function absolutePath(path: string, name: string): string {
  if (onWindows ? /^([a-z]:(\\|$)|\\\\)/i.test(path) : isAbsolute(path)) return resolve(path.replace(/^.:$/, '$&\\'))
  throw invalidValue(name, "an absolute path once its constants are expanded, such as '{app}/bin'", path)
}

export const expandPath = (text: string, name: string, context: Expanding, bitness?: Bitness): string =>
  absolutePath(expandLoosely(text, context, bitness), name)

export const isUrl = (text: string): boolean => /^[a-z][a-z\d+.-]+:/i.test(text)
