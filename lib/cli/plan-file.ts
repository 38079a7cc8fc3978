// Reading a plan that is stored as JSON.
import { isUtf8 } from 'node:buffer'
import { dirname, isAbsolute, resolve } from 'node:path'
import type { FileEntry, InstallPlan } from '..'
import { literal } from '../constants/syntax'
import { InnoNativeError, messageOf } from '../core/errors'
import { markedEncoding, utf8 } from '../text/encodings'
import { readInput } from './input'

const LARGEST_PLAN = 256 * 2 ** 20

/** A path as text for a plan, in which `{` would start a constant. */
export const literalPath = (path: string): string => literal(resolve(path))

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** V8's message has either the position, or the text around it. That text is not passed on, since it may be a password. */
function lineOfMistake(text: string, message: string): number | undefined {
  const position = /at position (\d+)/.exec(message)?.[1]
  const [, token, isCut, excerpt] =
    /^Unexpected token '(.+?)', (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message) ?? []
  const start = excerpt === undefined ? -1 : text.indexOf(excerpt)
  if (position === undefined && start < 0) return undefined
  // An excerpt that is cut begins ten characters before the mistake.
  const at = position ?? start + (isCut ? 10 : excerpt!.indexOf(token!))
  return text.slice(0, Number(at)).split(/\r\n?|\n/).length
}

function parse(bytes: Buffer, path: string): InstallPlan {
  const corrupt = (problem: string, line?: number): Error => {
    const message = `${path}${line ? `:${line}` : ''}: ${problem}`
    return Object.assign(new InnoNativeError('ERR_CORRUPT_DATA', message, { operation: 'install', path }), { line })
  }
  const { encoding, markLength } = markedEncoding(bytes) ?? { encoding: utf8, markLength: 0 }
  // A guess at the code page could install files under wrong names.
  if (encoding === utf8 && !isUtf8(bytes)) throw corrupt('This is neither UTF-8 nor UTF-16; save it as UTF-8')
  const text = encoding.decode(bytes.subarray(markLength))
  let plan: unknown
  try {
    plan = JSON.parse(text)
  } catch (error) {
    throw corrupt('This is not valid JSON', lineOfMistake(text, messageOf(error)))
  }
  if (isObject(plan) && 'appId' in plan) {
    // Editors take their hints from it.
    Reflect.deleteProperty(plan, '$schema')
    return plan as InstallPlan
  }
  throw corrupt('This is not a plan, which is a JSON object with an appId')
}

/** What is malformed is left as it is, for `install` to refuse. */
function withSourceFrom(folder: string, entry: FileEntry, hasPayload: boolean): FileEntry {
  if (!isObject(entry) || typeof entry.source !== 'string' || entry.source === '') return entry
  const flags: unknown[] = Array.isArray(entry.flags) ? entry.flags : []
  const isOnDisk = (!hasPayload || flags.includes('external')) && !flags.includes('download')
  // A constant, a drive or a URL's scheme says where it is.
  const isRelative = !/^(\{(?!\{)|[\\/]|[a-z]+:[\\/])/i.test(entry.source) && !isAbsolute(entry.source)
  return isOnDisk && isRelative ? { ...entry, source: `${literalPath(folder)}/${entry.source}` } : entry
}

/** Its relative payload and sources start from the file's folder, which is also `{src}` unless the plan has its own. */
export async function readPlan(path: string, signal: AbortSignal): Promise<InstallPlan> {
  const plan = parse(await readInput(path, LARGEST_PLAN, signal), path)
  const folder = dirname(resolve(path))
  const { payload, files, constants = {} } = plan
  if (typeof payload === 'string' && payload !== '' && !payload.startsWith('file://'))
    plan.payload = resolve(folder, payload.replaceAll('\\', '/'))
  if (Array.isArray(files)) plan.files = files.map((entry) => withSourceFrom(folder, entry, payload !== undefined))
  if (isObject(constants) && !('srcexe' in constants)) plan.constants = { src: folder, ...constants }
  return plan
}
