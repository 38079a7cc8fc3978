import { readPeImage, type RandomAccess } from './image'
import { readResource, RT_VERSION } from './resources'

/** The version resource of a Windows executable or DLL. */
export interface FileVersion {
  /** Four numbers, such as `10.0.19041.1`. Installers compare this one, not `strings.FileVersion`. */
  fileVersion: string
  /** Four numbers. */
  productVersion: string
  /** `CompanyName`, `FileDescription`, `ProductName` and the like, in the first language that the file declares. */
  strings: Record<string, string>
}

/** @internal The strings in all their languages. A language is written with its code page in hex, as `040904b0`. */
export interface VersionResource extends Omit<FileVersion, 'strings'> {
  /** Those that the file declares. */
  languages: string[]
  tables: Map<string, Record<string, string>>
}

/** The resource is a tree of these. */
interface Block {
  key: string
  /** From the start of the value to the end of the block. */
  body: Buffer
  /** In bytes, for a binary value. */
  valueSize: number
}

const VS_VERSION_INFO = 1
const BLOCK_HEADER_SIZE = 6
const FIXED_INFO_SIGNATURE = 0xfeef04bd
const FIXED_INFO_SIZE = 52

const aligned = (offset: number): number => (offset + 3) & ~3

function textUpToNul(bytes: Buffer): string {
  let end = 0
  while (end + 2 <= bytes.length && bytes.readUInt16LE(end) !== 0) end += 2
  return bytes.toString('utf16le', 0, end)
}

function parseBlocks(bytes: Buffer): Block[] {
  const blocks: Block[] = []
  for (let at = 0; at + BLOCK_HEADER_SIZE <= bytes.length;) {
    const size = bytes.readUInt16LE(at)
    if (size < BLOCK_HEADER_SIZE) break
    const block = bytes.subarray(at, at + size)
    const key = textUpToNul(block.subarray(BLOCK_HEADER_SIZE))
    const body = block.subarray(aligned(BLOCK_HEADER_SIZE + 2 * key.length + 2))
    blocks.push({ key, body, valueSize: block.readUInt16LE(2) })
    at += aligned(size)
  }
  return blocks
}

const childrenOf = (block: Block | undefined): Block[] =>
  block ? parseBlocks(block.body.subarray(aligned(block.valueSize))) : []

const named = (blocks: Block[], key: string): Block | undefined =>
  blocks.find((block) => block.key.toLowerCase() === key.toLowerCase())

function parseTables(parts: Block[]): VersionResource['tables'] {
  const tables: VersionResource['tables'] = new Map()
  for (const table of childrenOf(named(parts, 'StringFileInfo'))) {
    // Resource compilers disagree on whether a string's size counts bytes or characters, so the NUL ends it.
    const strings = childrenOf(table).map(({ key, body, valueSize }) => [key, valueSize ? textUpToNul(body) : ''])
    if (!tables.has(table.key.toLowerCase())) tables.set(table.key.toLowerCase(), Object.fromEntries(strings))
  }
  return tables
}

function parseLanguages(parts: Block[]): string[] {
  const pairs = named(childrenOf(named(parts, 'VarFileInfo')), 'Translation')?.body ?? Buffer.alloc(0)
  return (
    Buffer.from(pairs.subarray(0, pairs.length & ~3))
      .swap16()
      .toString('hex')
      .match(/.{8}/g) ?? []
  )
}

/** Two 32-bit halves, the more significant first, as four dotted numbers. */
export function formatVersion(high: number, low: number): string {
  return `${high >>> 16}.${high & 0xffff}.${low >>> 16}.${low & 0xffff}`
}

/** @internal Gives `undefined` unless the source is a PE file with a usable version resource. */
export async function readVersionResource(source: RandomAccess): Promise<VersionResource | undefined> {
  const image = await readPeImage(source)
  const resource =
    image && (await readResource(source, image, { type: RT_VERSION, id: VS_VERSION_INFO, maxSize: 0xffff }))
  const root = resource && parseBlocks(resource)[0]
  if (!root || Math.min(root.valueSize, root.body.length) < FIXED_INFO_SIZE) return undefined
  const fixed = root.body
  if (fixed.readUInt32LE(0) !== FIXED_INFO_SIGNATURE) return undefined
  const parts = childrenOf(root)
  return {
    fileVersion: formatVersion(fixed.readUInt32LE(8), fixed.readUInt32LE(12)),
    productVersion: formatVersion(fixed.readUInt32LE(16), fixed.readUInt32LE(20)),
    languages: parseLanguages(parts),
    tables: parseTables(parts),
  }
}

/** @internal */
export function inFirstLanguage({ languages, tables, ...numbers }: VersionResource): FileVersion {
  // Many files declare a language that they have no table for.
  return { ...numbers, strings: tables.get(languages[0] ?? '') ?? tables.values().next().value ?? {} }
}

export async function readFileVersion(source: RandomAccess): Promise<FileVersion | undefined> {
  const resource = await readVersionResource(source)
  return resource && inFirstLanguage(resource)
}
