import { types } from 'node:util'
import { loadAddon } from '../core/addon'
import { InnoNativeError, requireWindows, type ErrorCode } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions } from '../core/options'
import { checkLimit, checkOptions, invalidType, optional, optionNames } from '../core/validate'
import { foldCase } from './names'
import { addressOf, DEEPEST_KEY, type KeyAddress, type RegistryOptions } from './registry-key'
import { decodeValue, type NamedValue, type ValueData } from './registry-value'

/** Options of `registry.readTree`. */
export interface WalkOptions extends RegistryOptions, AbortOptions {
  /** How many levels of subkeys to read: 0 is the key alone. The default is all. */
  depth?: number | undefined
}

const walkOptionNames = optionNames<WalkOptions>({ view: true, signal: true, depth: true })

/** Options of `registry.find`. A string matches the whole text, ignoring case. With both, a value must match both. */
export interface FindOptions extends WalkOptions {
  name?: string | RegExp | undefined
  /** Tried on a string, on each item of a multi-string and on a number's decimal digits; never on bytes. */
  data?: string | RegExp | undefined
}

const findOptionNames = optionNames<FindOptions>({ view: true, signal: true, depth: true, name: true, data: true })

/** A key with its values and subkeys. */
export interface KeyTree {
  /** The whole key, which any registry call accepts. */
  key: string
  /** The last part of `key`. */
  name: string
  values: NamedValue[]
  keys: KeyTree[]
  /** Why the key could not be read, if so. `values` and `keys` are then incomplete. */
  error?: InnoNativeError
}

/** A value that `registry.find` found, and the key that holds it. */
export interface FoundValue extends NamedValue {
  key: string
}

/** The matches of `registry.find`. */
export interface FoundValues extends Array<FoundValue> {
  /** One error for each key that could not be searched; its `path` is the key. Not enumerable. */
  readonly unreadable: InnoNativeError[]
}

/** `WalkBatch` in native/system/win32/registry_walk.h, which describes the records. */
interface Batch {
  records: Buffer
  failures: { code: ErrorCode; message: string; osCode: number }[]
}
const KEY_RECORD = 0
const VALUE_RECORD = 1
const HEADER_SIZE = 16

interface Binding {
  startRegistryWalk(...key: [...KeyAddress, depth: number]): JobHandle<void, Batch>
}

/** Values and errors belong to the key before them. */
interface Visitor {
  key(key: string, depth: number): void
  value(value: NamedValue): void
  error(error: InnoNativeError): void
}

async function walk(operation: string, key: string, options: WalkOptions | undefined, visit: Visitor): Promise<void> {
  const address = addressOf(key, options)
  const depth = Math.min(optional(options?.depth, 'options.depth', checkLimit) ?? Infinity, DEEPEST_KEY)
  const ancestry: string[] = []

  const readBatch = ({ records, failures }: Batch): void => {
    for (let at = 0; at < records.length;) {
      const kind = records.readUInt32LE(at)
      const detail = records.readUInt32LE(at + 4)
      const nameEnd = at + HEADER_SIZE + records.readUInt32LE(at + 8)
      const end = nameEnd + records.readUInt32LE(at + 12)
      const name = records.toString('utf16le', at + HEADER_SIZE, nameEnd)
      if (kind === KEY_RECORD) {
        ancestry.length = detail
        ancestry.push(detail === 0 ? address[1] : `${ancestry[detail - 1]}\\${name}`)
        visit.key(ancestry[detail]!, detail)
      } else if (kind === VALUE_RECORD) {
        visit.value({ name, ...decodeValue({ type: detail, raw: records.subarray(nameEnd, end) }) })
      } else {
        const { code, message, osCode } = failures[detail]!
        visit.error(new InnoNativeError(code, message, { operation, path: ancestry.at(-1), osCode }))
      }
      at = end
    }
  }

  await runJob(operation, () => loadAddon<Binding>().startRegistryWalk(...address, depth), {
    signal: checkSignal(options?.signal),
    onRequest(batch, reply) {
      readBatch(batch)
      reply.answer()
    },
  })
}

export async function readKeyTree(operation: string, key: string, options?: WalkOptions): Promise<KeyTree | undefined> {
  requireWindows(operation)
  const ancestry: KeyTree[] = []
  await walk(operation, key, checkOptions(options, walkOptionNames), {
    key(path, depth) {
      const node = { key: path, name: path.slice(path.lastIndexOf('\\') + 1), values: [], keys: [] }
      ancestry.length = depth
      ancestry.at(-1)?.keys.push(node)
      ancestry.push(node)
    },
    value: (value) => ancestry.at(-1)!.values.push(value),
    error: (error) => (ancestry.at(-1)!.error = error),
  })
  return ancestry[0]
}

function checkPattern(pattern: unknown, name: string): (text: string) => boolean {
  // Unlike test(), search() ignores the lastIndex of a global expression.
  if (types.isRegExp(pattern)) return (text) => text.search(pattern) >= 0
  if (typeof pattern !== 'string') throw invalidType(name, 'a string or a RegExp', pattern)
  const folded = foldCase(pattern)
  return (text) => text.length === folded.length && foldCase(text) === folded
}

function textsOf(data: ValueData): string[] {
  if (Array.isArray(data)) return data
  return Buffer.isBuffer(data) ? [] : [String(data)]
}

export async function findValues(operation: string, key: string, options?: FindOptions): Promise<FoundValues> {
  requireWindows(operation)
  const matchesName = optional(checkOptions(options, findOptionNames).name, 'options.name', checkPattern)
  const matchesData = optional(options?.data, 'options.data', checkPattern)
  const found: FoundValue[] = []
  const unreadable: InnoNativeError[] = []
  let current = ''
  await walk(operation, key, options, {
    key: (path) => (current = path),
    value(value) {
      if (matchesName && !matchesName(value.name)) return
      if (!matchesData || textsOf(value.data).some(matchesData)) found.push({ key: current, ...value })
    },
    error: (error) => unreadable.push(error),
  })
  return Object.defineProperty(found, 'unreadable', { value: unreadable }) as FoundValues
}
